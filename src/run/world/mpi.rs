//! Messages between ranks, over MPI. Only the main thread sends them.
//!
//! The root may keep the others waiting for hours while it merges. Every other wait is short, and is watched.

use std::cell::Cell;
use std::time::Duration;

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Root, Source};

use super::watchdog::Watchdog;

pub const ADVICE: &str = "launch with mpirun, or with srun and the --mpi that fits the MPI library";

/// The tag of single messages, which keeps them apart from the blocks of a gathering.
const MAIL: mpi::Tag = 1;

/// The room for messages that are on their way. Only the pages that they use take memory.
const OUTBOX_BYTES: usize = 1 << 26;

/// Thousands of ranks may take minutes to start.
const PATIENCE_TO_START: u32 = 4;

const TIME_TO_ABORT: Duration = Duration::from_secs(20);

pub struct Link {
    /// It is taken only to be finalized.
    universe: Option<Universe>,
    world: SimpleCommunicator,
    watchdog: Watchdog,
    patience: Duration,
    sent: Cell<u64>,
    received: Cell<u64>,
}

impl Link {
    pub fn connect(patience: Duration) -> Option<Self> {
        let watchdog = Watchdog::start();
        let start = || mpi::initialize_with_threading(mpi::Threading::Funneled);
        let (mut universe, _) = watchdog.watch("start", PATIENCE_TO_START * patience, start)?;
        universe.set_buffer_size(OUTBOX_BYTES);
        let world = universe.world();
        Some(Self {
            universe: Some(universe),
            world,
            watchdog,
            patience,
            sent: Cell::new(0),
            received: Cell::new(0),
        })
    }

    /// This rank, and the number of ranks.
    pub fn place(&self) -> (u64, u64) {
        (self.world.rank() as u64, self.world.size() as u64)
    }

    fn watched<T>(&self, call: impl FnOnce() -> T) -> T {
        self.watchdog.watch("reach the other ranks", self.patience, call)
    }

    /// A barrier that sleeps. MPI's own spins, and would take a core from the ranks that still work.
    fn wait_for_all(&self) {
        let wait = || {
            let mut barrier = self.world.immediate_barrier();
            while let Err(pending) = barrier.test() {
                barrier = pending;
                std::thread::sleep(Duration::from_millis(1));
            }
        };
        if self.world.rank() == 0 { self.watched(wait) } else { wait() }
    }

    pub fn broadcast(&self, mut message: Vec<u8>) -> Vec<u8> {
        self.wait_for_all();
        let root = self.world.process_at_rank(0);
        let mut length = message.len();
        self.watched(|| root.broadcast_into(&mut length));
        message.resize(length, 0);
        // MPI counts in 31 bits.
        message.chunks_mut(1 << 30).for_each(|chunk| self.watched(|| root.broadcast_into(chunk)));
        message
    }

    pub fn exchange(&self, value: u64) -> Vec<u64> {
        self.wait_for_all();
        let mut values = vec![0; self.world.size() as usize];
        self.watched(|| self.world.all_gather_into(&value, &mut values[..]));
        values
    }

    pub fn gather(&self, mut blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let counts = self.exchange(blocks.len() as u64);
        if self.world.rank() != 0 {
            blocks.drain(..).for_each(|block| self.world.process_at_rank(0).send(&block[..]));
            return blocks;
        }
        for (rank, count) in (0..).zip(counts).skip(1) {
            let sender = self.world.process_at_rank(rank);
            blocks.extend((0..count).map(|_| self.watched(|| sender.receive_vec_with_tag(0).0)));
        }
        blocks
    }

    pub fn send(&self, rank: u64, message: &[u8]) {
        self.sent.set(self.sent.get() + 1);
        self.watched(|| self.world.process_at_rank(rank as i32).buffered_send_with_tag(message, MAIL));
    }

    pub fn receive(&self) -> Option<(u64, Vec<u8>)> {
        // A probe that finds nothing may still have fetched a message from the network, for the next to find.
        let probe = || self.world.any_process().immediate_matched_probe_with_tag(MAIL);
        let (message, status) = self.watched(|| Some(probe().or_else(probe)?.matched_receive_vec()))?;
        self.received.set(self.received.get() + 1);
        Some((status.source_rank() as u64, message))
    }

    /// No rank sends once it is here, so the messages are gone when as many have been received as were sent.
    pub fn discard_messages(&self) {
        loop {
            while self.receive().is_some() {}
            let balances = self.exchange(self.sent.get().wrapping_sub(self.received.get()));
            if balances.into_iter().fold(0, u64::wrapping_add) == 0 {
                return;
            }
        }
    }

    pub fn abort(&self, code: u8) {
        self.watchdog.watch("end the job", TIME_TO_ABORT, || self.world.abort(code.into()))
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        // Finalizing waits for all ranks, which a panic on one of them would turn into a hang.
        if std::thread::panicking() {
            self.abort(1);
        }
        self.wait_for_all();
        let universe = self.universe.take();
        self.watched(|| drop(universe));
    }
}
