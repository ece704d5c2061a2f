//! The ranks of a run: MPI under a launcher, and otherwise this process alone.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::machine::cores;
use crate::error::{Error, Result};
use crate::json::to_json;
use crate::store::host;
use crate::words::counted;

mod launcher;
#[cfg(feature = "mpi")]
#[path = "mpi.rs"]
mod link;
#[cfg(not(feature = "mpi"))]
#[path = "absent.rs"]
mod link;

pub use launcher::launcher_rank;

pub struct World {
    pub rank: u64,
    pub size: u64,
    link: Option<link::Link>,
}

impl World {
    /// Joins the other ranks. Tasks that were started together but cannot see each other would each
    /// do the whole job, so that is an error unless the user has `divided` the job among them.
    pub fn join(divided: bool) -> Result<Self> {
        // Starting MPI without a launcher is slow, and fails on some machines.
        let link = launcher_rank().and_then(|_| link::Link::connect());
        let (rank, size) = link.as_ref().map_or((0, 1), link::Link::place);
        let tasks = launcher::tasks();
        if size == 1 && tasks > 1 && !divided {
            return Err(Error::input(format!(
                "{tasks} tasks were started, but each is rank 0 of 1: {}",
                link::ADVICE
            )));
        }
        Ok(Self { rank, size, link })
    }

    /// This process by itself, whatever started it.
    pub fn alone() -> Self {
        Self { rank: 0, size: 1, link: None }
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// Runs `step` on the root alone, and gives every rank its result.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(link) = &self.link else { return step() };
        let message = link.broadcast(if self.is_root() { to_json(&step()).into_bytes() } else { Vec::new() });
        serde_json::from_slice(&message)
            .map_err(|error| Error::failure(format!("the ranks run different programs: {error}")))?
    }

    /// Gives the root the blocks of all ranks, and the others none.
    pub fn gather(&self, blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        match &self.link {
            Some(link) => link.gather(blocks),
            None => blocks,
        }
    }

    /// Every rank's value, once all have arrived here.
    pub fn exchange(&self, value: u64) -> Vec<u64> {
        self.link.as_ref().map_or(vec![value], |link| link.exchange(value))
    }

    /// Ends the whole job if this rank alone has failed, since the others would wait for it for ever.
    pub fn or_abort<T>(&self, result: Result<T>) -> Result<T> {
        if let (Err(error), Some(link)) = (&result, &self.link) {
            log::error!("{error}");
            link.abort(error.exit_code());
        }
        result
    }

    /// The threads that this rank should run. Ranks that may use the same cores divide them.
    pub fn threads(&self, wanted: Option<u64>) -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let allowed = status.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap_or_default();
        let place = xxhash_rust::xxh3::xxh3_64(format!("{} {allowed}", host()).as_bytes());
        let sharers = self.exchange(place).into_iter().filter(|&other| other == place).count() as u64;
        let cores = cores();
        let threads = wanted.unwrap_or((cores / sharers).max(1));
        if threads > cores {
            let advice =
                if self.link.is_some() { "; use mpirun --bind-to none, or srun --cpus-per-task" } else { "" };
            log::warn!("this rank has {threads} threads but is bound to {}{advice}", counted(cores, "core"));
        }
        threads
    }
}
