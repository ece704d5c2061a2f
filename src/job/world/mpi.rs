//! Messages between ranks, over MPI. Only the main thread sends them.

use std::time::Duration;

use mpi::environment::Universe;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

pub const ADVICE: &str = "launch with mpirun, or with srun and the --mpi that fits the MPI library, or give each task its own --part";

pub struct Link(Universe);

impl Link {
    pub fn connect() -> Option<Self> {
        mpi::initialize_with_threading(mpi::Threading::Funneled).map(|(universe, _)| Self(universe))
    }

    /// This rank, and the number of ranks.
    pub fn place(&self) -> (u64, u64) {
        (self.0.world().rank() as u64, self.0.world().size() as u64)
    }

    /// A barrier that sleeps. MPI's own spins, and would take a core from the ranks that still work.
    fn wait_for_all(&self) {
        let mut barrier = self.0.world().immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    pub fn broadcast(&self, mut message: Vec<u8>) -> Vec<u8> {
        self.wait_for_all();
        let (world, mut length) = (self.0.world(), message.len());
        world.process_at_rank(0).broadcast_into(&mut length);
        message.resize(length, 0);
        // MPI counts in 31 bits.
        message.chunks_mut(1 << 30).for_each(|chunk| world.process_at_rank(0).broadcast_into(chunk));
        message
    }

    pub fn exchange(&self, value: u64) -> Vec<u64> {
        self.wait_for_all();
        let mut values = vec![0; self.0.world().size() as usize];
        self.0.world().all_gather_into(&value, &mut values[..]);
        values
    }

    pub fn gather(&self, mut blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let (world, counts) = (self.0.world(), self.exchange(blocks.len() as u64));
        if world.rank() != 0 {
            blocks.drain(..).for_each(|block| world.process_at_rank(0).send(&block[..]));
            return blocks;
        }
        for (rank, count) in (0..).zip(counts).skip(1) {
            blocks.extend((0..count).map(|_| world.process_at_rank(rank).receive_vec().0));
        }
        blocks
    }

    pub fn abort(&self, code: u8) {
        self.0.world().abort(code.into())
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        // Finalizing waits for all ranks, which a panic on one of them would turn into a hang.
        if std::thread::panicking() {
            self.abort(1);
        }
        self.wait_for_all();
    }
}
