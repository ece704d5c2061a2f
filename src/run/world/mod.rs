//! The ranks of a run: MPI under a launcher, and otherwise this process alone.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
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
mod meeting;
mod post;
#[cfg(feature = "mpi")]
mod start;
#[cfg(feature = "mpi")]
mod watchdog;

pub use launcher::launcher_rank;
pub use meeting::{Meeting, MeetingMessage};
pub use post::{Clock, Post, ROOT, Seat, Trouble};

/// The channels of the meetings, and of the sharing of work.
const MEETINGS: u8 = 1;
const SHARING: u8 = 2;

/// A rank that waits sleeps for this long between looks, since MPI's own waits would take a core from those that work.
const NAP: Duration = Duration::from_millis(1);

/// Long enough for a file server to fail over.
const DEFAULT_PATIENCE: Duration = Duration::from_secs(300);

pub struct World {
    pub rank: u64,
    pub size: u64,
    /// How long a rank waits for an answer from another before it ends the job.
    patience: Duration,
    /// The root knows the hosts of all ranks, and the others only the root's.
    hosts: Vec<String>,
    link: Option<link::Link>,
}

/// How long a rank waits for another. `KORSELT_PATIENCE` can set that.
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
        let root_host = world.on_root(|| Ok(host()))?;
        world.hosts = if world.is_root() { Vec::new() } else { vec![root_host] };
        let hosts = world.collect(&host())?;
        world.hosts.extend(hosts);
        Ok(world)
    }

    /// This process by itself, whatever started it.
    pub fn alone() -> Self {
        Self { rank: 0, size: 1, patience: DEFAULT_PATIENCE, hosts: vec![host()], link: None }
    }

    pub fn host_of(&self, rank: u64) -> &str {
        &self.hosts[rank as usize]
    }

    pub fn seat(&self) -> Seat {
        Seat { rank: self.rank, size: self.size, patience: self.patience }
    }

    pub fn is_root(&self) -> bool {
        self.rank == ROOT
    }

    /// Runs `step` on the root alone, and gives every rank its result. The others wait with their usual patience.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(link) = &self.link else { return step() };
        let message = if self.is_root() { to_json(&step()).into_bytes() } else { Vec::new() };
        self.meet();
        decode(&link.broadcast(message))?
    }

    /// Runs a step on the root that may take hours, such as a merge. The others wait for as long as the root is alive.
    pub fn on_root_at_length<T: Serialize + DeserializeOwned + Send>(
        &self,
        step: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        self.on_root(|| self.at_length(step))
    }

    /// On the root, runs a long step on another thread, and gives the other ranks signs of life meanwhile.
    pub fn at_length<T: Send>(&self, step: impl FnOnce() -> T + Send) -> T {
        if self.size == 1 {
            return step();
        }
        let (alive, end) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let worker = scope.spawn(move || {
                let _alive = alive;
                step()
            });
            let mail = Mail::new(self, MEETINGS);
            while end.recv_timeout(meeting::pause_between_signs(self.seat()))
                == Err(RecvTimeoutError::Timeout)
            {
                (1..self.size).for_each(|rank| mail.send(rank, MeetingMessage::Wait));
                // MPI sends only while it is called. No rank shares work now, so this takes no message.
                let _ = Post::<()>::receive(&self.mail());
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Waits until all ranks have arrived here. If one stays silent, it ends the job with that rank's name.
    pub fn meet(&self) {
        let mail = Mail::new(self, MEETINGS);
        let mut meeting = Meeting::arrive(self.seat(), &mail);
        let mut clock = Clock::start();
        loop {
            match meeting.poll(clock.read(), &mail) {
                Ok(true) => return,
                Ok(false) => thread::sleep(NAP),
                Err(trouble) => return self.abort(&self.error_of(trouble)),
            }
        }
    }

    pub fn error_of(&self, trouble: Trouble) -> Error {
        match trouble {
            Trouble::Silent(rank) => {
                post::silence_error(rank, self.hosts.get(rank as usize).map(String::as_str), self.patience)
            }
            Trouble::Failed(error) => error,
        }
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

    /// The post for one run of the protocol that shares work.
    pub fn mail(&self) -> Mail<'_> {
        Mail::new(self, SHARING)
    }

    /// Gives the root the blocks of all ranks, and the others none.
    pub fn gather(&self, blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let Some(link) = &self.link else { return blocks };
        self.meet();
        link.gather(blocks)
    }

    /// Every rank's value, once all have arrived here.
    pub fn exchange(&self, value: u64) -> Vec<u64> {
        self.meet();
        self.link.as_ref().map_or(vec![value], |link| link.exchange(value))
    }

    /// Ends the whole job if this rank alone has failed, since the others would wait for it.
    pub fn or_abort<T>(&self, result: Result<T>) -> Result<T> {
        result.inspect_err(|error| self.abort(error))
    }

    fn abort(&self, error: &Error) {
        if let Some(link) = &self.link {
            log::error!("{error} (reported from {})", host());
            link.abort(error.exit_code());
        }
    }

    /// How many ranks have the same name for some place as this one.
    fn sharers(&self, place: &str) -> u64 {
        let place = xxhash_rust::xxh3::xxh3_64(place.as_bytes());
        self.exchange(place).into_iter().filter(|&other| other == place).count() as u64
    }

    /// The ranks on this host, with this one.
    pub fn neighbours(&self) -> u64 {
        self.sharers(&host())
    }

    /// The threads that this rank should run. Ranks that may use the same cores divide them.
    pub fn threads(&self, wanted: Option<u64>) -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let allowed = status.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap_or_default();
        let sharers = self.sharers(&format!("{} {allowed}", host()));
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

impl Drop for World {
    fn drop(&mut self) {
        // MPI's end waits for all ranks, which a panic on one of them would turn into a hang.
        match &self.link {
            Some(link) if thread::panicking() => link.abort(1),
            _ => self.meet(),
        }
    }
}

/// The post of one protocol, over the link between the ranks.
pub struct Mail<'a> {
    world: &'a World,
    channel: u8,
    /// The messages that this rank has sent, less those that it has received.
    balance: Cell<u64>,
}

impl<'a> Mail<'a> {
    fn new(world: &'a World, channel: u8) -> Self {
        Self { world, channel, balance: Cell::new(0) }
    }

    fn receive_bytes(&self) -> Option<(u64, Vec<u8>)> {
        let received = self.world.link.as_ref()?.receive(self.channel)?;
        self.balance.set(self.balance.get().wrapping_sub(1));
        Some(received)
    }

    /// Waits until all ranks have arrived here, and drops every message that is on its way.
    ///
    /// No rank sends once it is here, so the messages are gone when as many have been received as were sent.
    pub fn discard_all(&self) {
        loop {
            while self.receive_bytes().is_some() {}
            if self.world.exchange(self.balance.get()).into_iter().fold(0, u64::wrapping_add) == 0 {
                return;
            }
        }
    }
}

impl<Message: Serialize + DeserializeOwned> Post<Message> for Mail<'_> {
    fn send(&self, rank: u64, message: Message) {
        self.balance.set(self.balance.get().wrapping_add(1));
        if let Some(link) = &self.world.link {
            link.send(self.channel, rank, to_json(&message).as_bytes());
        }
    }

    fn receive(&self) -> Result<Option<(u64, Message)>> {
        self.receive_bytes().map(|(sender, bytes)| Ok((sender, decode(&bytes)?))).transpose()
    }
}
