//! The ranks of a run: MPI under a launcher, and otherwise this process alone.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::machine::cores;
use crate::error::{Error, Result};
use crate::fields::parse_duration;
use crate::json::to_json;
use crate::spelling::field;
use crate::store::host;
use crate::words::{abridged, counted};

mod launcher;
#[cfg(feature = "mpi")]
#[path = "mpi.rs"]
mod link;
#[cfg(not(feature = "mpi"))]
#[path = "absent.rs"]
mod link;
#[cfg(feature = "mpi")]
mod watchdog;

pub use launcher::launcher_rank;

pub const ROOT: u64 = 0;

/// Long enough for a file server to fail over.
const DEFAULT_PATIENCE: Duration = Duration::from_secs(300);

pub struct World {
    pub rank: u64,
    pub size: u64,
    /// How long a rank waits for an answer from another before it ends the job.
    pub patience: Duration,
    /// The root knows the hosts of all ranks, and the others only the root's.
    hosts: Vec<String>,
    link: Option<link::Link>,
}

/// That of `KORSELT_PATIENCE`, if it is set.
pub fn patience() -> Result<Duration> {
    let Some(text) = std::env::var("KORSELT_PATIENCE").ok().filter(|text| !text.is_empty()) else {
        return Ok(DEFAULT_PATIENCE);
    };
    let patience = parse_duration(&text).map_err(|error| error.at("KORSELT_PATIENCE"))?;
    Ok(patience.clamp(Duration::from_secs(5), Duration::from_secs(u32::MAX.into())))
}

fn decode<T: DeserializeOwned>(message: &[u8]) -> Result<T> {
    serde_json::from_slice(message)
        .map_err(|error| Error::failure(format!("the ranks run different programs: {error}")))
}

impl World {
    /// Joins the other ranks. Tasks that were started together but cannot see each other would each
    /// do the whole job, so that is an error unless the user has `divided` the job among them.
    pub fn join(divided: bool) -> Result<Self> {
        let patience = patience()?;
        // Starting MPI without a launcher is slow, and fails on some machines.
        let link = launcher_rank().and_then(|_| link::Link::connect(patience));
        let (rank, size) = link.as_ref().map_or((0, 1), link::Link::place);
        let tasks = launcher::tasks();
        if size == 1 && tasks > 1 && !divided {
            return Err(Error::input(format!(
                "{tasks} tasks were started, but each is rank 0 of 1, as here on {}: {}; each task may also get its own {}",
                host(),
                link::ADVICE,
                field("part")
            )));
        }
        let mut world = Self { rank, size, patience, hosts: Vec::new(), link };
        let hosts = world.collect(&host())?;
        let root_host = world.on_root(|| Ok(host()))?;
        world.hosts = if world.is_root() { hosts } else { vec![root_host] };
        Ok(world)
    }

    /// This process by itself, whatever started it.
    pub fn alone() -> Self {
        Self { rank: 0, size: 1, patience: DEFAULT_PATIENCE, hosts: vec![host()], link: None }
    }

    pub fn host_of(&self, rank: u64) -> &str {
        &self.hosts[rank as usize]
    }

    pub fn is_root(&self) -> bool {
        self.rank == ROOT
    }

    /// Runs `step` on the root alone, and gives every rank its result.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(link) = &self.link else { return step() };
        let message = link.broadcast(if self.is_root() { to_json(&step()).into_bytes() } else { Vec::new() });
        decode(&message)?
    }

    /// Runs `step` on every rank. If it fails on any, all get the first error, with the hosts that had it.
    pub fn on_each<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = step();
        let errors = self.collect(&result.as_ref().err().cloned())?;
        self.on_root(|| {
            let Some(first) = errors.iter().flatten().next() else { return Ok(()) };
            let ranks = (0..).zip(&errors).filter(|(_, error)| error.is_some());
            let mut hosts: Vec<&str> = ranks.map(|(rank, _)| self.host_of(rank)).collect();
            if hosts.len() == errors.len() {
                return Err(first.clone());
            }
            hosts.dedup();
            Err(first.clone().at(format!("on {}", abridged(&hosts))))
        })?;
        result
    }

    /// Gives the root every rank's value, and the others none.
    fn collect<T: Serialize + DeserializeOwned>(&self, value: &T) -> Result<Vec<T>> {
        let blocks = self.gather(vec![to_json(value).into_bytes()]);
        self.or_abort(blocks.iter().map(|block| decode(block)).collect())
    }

    /// Returns at once, whatever the other rank is doing.
    pub fn send(&self, rank: u64, message: &impl Serialize) {
        self.link.iter().for_each(|link| link.send(rank, to_json(message).as_bytes()));
    }

    /// A message that has come, with its sender.
    pub fn receive<T: DeserializeOwned>(&self) -> Result<Option<(u64, T)>> {
        let Some((sender, message)) = self.link.as_ref().and_then(link::Link::receive) else {
            return Ok(None);
        };
        Ok(Some((sender, decode(&message)?)))
    }

    /// Once all ranks have arrived here, no message is on its way.
    pub fn discard_messages(&self) {
        self.link.iter().for_each(link::Link::discard_messages);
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
            log::error!("on {}: {error}", host());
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
