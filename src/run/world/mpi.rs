//! Bytes between ranks, over MPI. Only the main thread sends them.
//!
//! A call that needs all ranks is made only once they have met. So every call here is short, and is watched.

use std::time::Duration;

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Root, Source};

use super::start::allow_more_open_files;
use super::watchdog::{CallPurpose, Watchdog};

pub const ADVICE: &str = "launch with mpirun, or with srun and the --mpi that fits the MPI library";

/// The tag of the blocks of a gathering. Single messages have higher ones.
const BLOCKS: mpi::Tag = 0;

/// The room for messages that are on their way. Only the pages that they use take memory.
const OUTBOX_BYTES: usize = 1 << 26;

/// Thousands of ranks may take minutes to start.
const PATIENCE_TO_START: u32 = 4;

/// Under `srun`, the start of Open MPI 4.1 may return before another rank can take messages. A message then crashes
/// that rank. The ranks have met once by then, so the last of them is not far behind.
const TIME_TO_CATCH_UP: Duration = Duration::from_millis(500);

/// MPICH's launcher exits as soon as it hears of an abort, and drops the messages that it has not yet printed.
const TIME_TO_PRINT: Duration = Duration::from_secs(1);

const TIME_TO_ABORT: Duration = Duration::from_secs(20);

pub struct Link {
    /// MPI's universe. It is taken out only to be finalized.
    universe: Option<Universe>,
    world: SimpleCommunicator,
    watchdog: Watchdog,
    patience: Duration,
}

impl Link {
    pub fn connect(patience: Duration) -> Option<Self> {
        allow_more_open_files();
        let watchdog = Watchdog::start();
        let start = || mpi::initialize_with_threading(mpi::Threading::Funneled);
        let (mut universe, _) = watchdog.watch(CallPurpose::Start, PATIENCE_TO_START * patience, start)?;
        universe.set_buffer_size(OUTBOX_BYTES);
        let world = universe.world();
        if world.size() > 1 {
            std::thread::sleep(TIME_TO_CATCH_UP);
        }
        Some(Self { universe: Some(universe), world, watchdog, patience })
    }

    /// This rank, and the number of ranks.
    pub fn place(&self) -> (u64, u64) {
        (self.world.rank() as u64, self.world.size() as u64)
    }

    fn watched<T>(&self, call: impl FnOnce() -> T) -> T {
        self.watchdog.watch(CallPurpose::Messages, self.patience, call)
    }

    pub fn broadcast(&self, mut message: Vec<u8>) -> Vec<u8> {
        let root = self.world.process_at_rank(0);
        let mut length = message.len();
        self.watched(|| root.broadcast_into(&mut length));
        message.resize(length, 0);
        // MPI counts in 31 bits.
        message.chunks_mut(1 << 30).for_each(|chunk| self.watched(|| root.broadcast_into(chunk)));
        message
    }

    pub fn exchange(&self, value: u64) -> Vec<u64> {
        let mut values = vec![0; self.world.size() as usize];
        self.watched(|| self.world.all_gather_into(&value, &mut values[..]));
        values
    }

    pub fn gather(&self, mut blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let counts = self.exchange(blocks.len() as u64);
        if self.world.rank() != 0 {
            for block in blocks.drain(..) {
                self.watched(|| self.world.process_at_rank(0).send_with_tag(&block[..], BLOCKS));
            }
            return blocks;
        }
        for (rank, count) in (0..).zip(counts).skip(1) {
            let sender = self.world.process_at_rank(rank);
            blocks.extend((0..count).map(|_| self.watched(|| sender.receive_vec_with_tag(BLOCKS).0)));
        }
        blocks
    }

    /// A `channel` from 1 up keeps the messages of one protocol apart from those of another.
    pub fn send(&self, channel: u8, rank: u64, message: &[u8]) {
        self.watched(|| {
            self.world.process_at_rank(rank as i32).buffered_send_with_tag(message, channel.into())
        });
    }

    pub fn receive(&self, channel: u8) -> Option<(u64, Vec<u8>)> {
        // A probe that finds nothing may still have fetched a message from the network, for the next to find.
        let probe = || self.world.any_process().immediate_matched_probe_with_tag(channel.into());
        let (message, status) = self.watched(|| Some(probe().or_else(probe)?.matched_receive_vec()))?;
        Some((status.source_rank() as u64, message))
    }

    pub fn abort(&self, code: u8) {
        std::thread::sleep(TIME_TO_PRINT);
        self.watchdog.watch(CallPurpose::End, TIME_TO_ABORT, || self.world.abort(code.into()))
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let universe = self.universe.take();
        self.watchdog.watch(CallPurpose::End, self.patience, || drop(universe));
    }
}
