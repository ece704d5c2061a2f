//! Who is at work in a run directory, as any node can see it from the [beacons](super::beacon).
//!
//! The clocks of nodes may differ, so no time is compared. A process is alive if its beacon changes while it is watched.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

pub const BEACONS: &str = "running";

/// The extension of an empty file beside a beacon, which asks its process to stop.
pub const REQUEST_TO_LEAVE: &str = "leave";

/// No beacon of any release pauses for longer.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(10);

/// A report calls a process silent when it has missed this many signs.
const MISSED_SIGNS: u32 = 4;

const LOOKS_IN_A_PAUSE: u32 = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    #[default]
    Starting,
    Searching,
    Merging,
}

/// What a run is doing. Shares are of the whole job's cost.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Activity {
    pub stage: Stage,
    /// The time for which the run has been searching.
    pub seconds: u64,
    pub share_per_second: f64,
    /// Finished, but not yet in a shard.
    pub share_unsaved: f64,
    /// What this run has yet to do.
    pub share_left: f64,
    pub ranks: Vec<RankActivity>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RankActivity {
    pub host: String,
    pub threads: u64,
    pub share_done: f64,
    pub share_per_second: f64,
    /// The time since the root last heard from the rank.
    pub silent_seconds: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Process {
    pub host: String,
    pub pid: u32,
    /// The pid means something only within this namespace of the host.
    namespace: PathBuf,
    /// Whether it excludes all others.
    pub(super) is_sole: bool,
    /// How often it has written its beacon, and the longest that it pauses.
    pub(super) signs: u64,
    pause: Option<Duration>,
    /// The SLURM job of the process, and how often that had been requeued.
    start: Option<(String, u64)>,
    #[serde(flatten)]
    pub activity: Activity,
}

impl Process {
    pub(super) fn this(is_sole: bool, pause: Duration) -> Self {
        let restarts = std::env::var("SLURM_RESTART_COUNT").ok().and_then(|count| count.parse().ok());
        Self {
            host: host(),
            pid: std::process::id(),
            namespace: namespace(),
            is_sole,
            signs: 0,
            pause: Some(pause),
            start: std::env::var("SLURM_JOB_ID").ok().map(|job| (job, restarts.unwrap_or(0))),
            activity: Activity::default(),
        }
    }

    /// Whether it is a later start of the other's SLURM job.
    pub(super) fn replaces(&self, other: &Self) -> bool {
        let starts = self.start.as_ref().zip(other.start.as_ref());
        starts.is_some_and(|(this, other)| this.0 == other.0 && this.1 > other.1)
    }

    /// Whether the system can say if it runs. Without `/proc`, no process is known to be here.
    pub(super) fn is_here(&self) -> bool {
        self.host == host() && self.namespace == namespace() && self.namespace != Path::new("")
    }

    /// The system's report on it, unless it has ended, or another program has got its pid.
    fn status_here(&self) -> Option<String> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.pid)).ok()?;
        let own = fs::read_to_string("/proc/self/status").ok()?;
        (!status.contains("(zombie)") && status.lines().next() == own.lines().next()).then_some(status)
    }

    pub(super) fn is_alive_here(&self) -> bool {
        self.is_here() && self.pid != std::process::id() && self.status_here().is_some()
    }

    fn is_gone(&self) -> bool {
        let status = || fs::read_to_string(format!("/proc/{}/status", self.pid));
        self.is_here() && !status().is_ok_and(|status| !status.contains("(zombie)"))
    }

    fn is_running_here(&self) -> bool {
        self.is_here() && self.status_here().is_some_and(|status| !status.contains("stop"))
    }

    fn pause(&self) -> Duration {
        self.pause.unwrap_or(LONGEST_PAUSE).min(LONGEST_PAUSE)
    }
}

pub fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

fn namespace() -> PathBuf {
    fs::read_link("/proc/self/ns/pid").unwrap_or_default()
}

fn read(path: &Path) -> Option<Process> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

/// The beacons in a folder of them, alive or not.
pub(super) fn beacons(folder: &Path) -> Vec<(PathBuf, Process)> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.filter_map(|path| read(&path).map(|process| (path, process))).collect()
}

#[derive(Default)]
pub struct Presence {
    pub live: Vec<Process>,
    /// The processes that gave no sign, and are not known to have ended.
    pub silent: Vec<Process>,
}

impl Presence {
    pub fn extend(&mut self, other: Self) {
        self.live.extend(other.live);
        self.silent.extend(other.silent);
    }
}

pub fn of_folder(folder: &Path) -> Presence {
    watch(beacons(&folder.join(BEACONS)), MISSED_SIGNS)
}

/// Watches each beacon until it changes, goes, or has missed so many signs.
pub(super) fn watch(mut watched: Vec<(PathBuf, Process)>, missed_signs: u32) -> Presence {
    let mut presence = Presence::default();
    let started = Instant::now();
    loop {
        watched.retain(|(path, first)| {
            match read(path).filter(|latest| !latest.is_gone()) {
                None => {}
                Some(latest) if latest.signs != first.signs || latest.is_running_here() => {
                    presence.live.push(latest)
                }
                Some(latest) if started.elapsed() > latest.pause() * missed_signs => {
                    presence.silent.push(latest)
                }
                Some(_) => return true,
            }
            false
        });
        let Some((path, process)) = watched.first() else { return presence };
        thread::sleep(process.pause() / LOOKS_IN_A_PAUSE);
        // Listing a folder makes NFS forget what it knew of its files.
        let _ = path.parent().map(fs::read_dir);
    }
}

/// Waits until the beacons have gone, for at most so many of their pauses.
pub(super) fn await_departure(leaving: &[(PathBuf, Process)], pauses: u32) {
    let started = Instant::now();
    for (path, process) in leaving {
        while path.exists() && !process.is_gone() && started.elapsed() < process.pause() * pauses {
            thread::sleep(process.pause() / LOOKS_IN_A_PAUSE);
        }
    }
}
