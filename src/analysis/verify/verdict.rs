//! What the verifier found.

use serde::Serialize;

use crate::search::Spec;

/// Further faults are counted but not described.
const FAULTS_SHOWN: usize = 50;

#[derive(Default, Serialize)]
pub struct Verdict {
    pub spec: Spec,
    pub count: u64,
    pub sha256: String,
    /// How many published counts were compared, and the largest bound among them.
    pub counts_compared: u64,
    pub compared_up_to: Option<String>,
    pub fault_count: u64,
    pub faults: Vec<String>,
}

impl Verdict {
    pub fn add_fault(&mut self, fault: String) {
        self.fault_count += 1;
        if self.faults.len() < FAULTS_SHOWN {
            self.faults.push(fault);
        }
    }
}
