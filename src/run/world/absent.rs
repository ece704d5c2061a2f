//! Takes the place of MPI in a build without it. No link can exist.

pub const ADVICE: &str = "this korselt was built without MPI";

pub enum Link {}

impl Link {
    pub fn connect(_patience: std::time::Duration) -> Option<Self> {
        None
    }

    pub fn place(&self) -> (u64, u64) {
        match *self {}
    }

    pub fn broadcast(&self, _message: Vec<u8>) -> Vec<u8> {
        match *self {}
    }

    pub fn exchange(&self, _value: u64) -> Vec<u64> {
        match *self {}
    }

    pub fn gather(&self, _blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        match *self {}
    }

    pub fn send(&self, _channel: u8, _rank: u64, _message: &[u8]) {
        match *self {}
    }

    pub fn receive(&self, _channel: u8) -> Option<(u64, Vec<u8>)> {
        match *self {}
    }

    pub fn abort(&self, _code: u8) {
        match *self {}
    }
}
