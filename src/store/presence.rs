//! Who is at work in a run directory, as any node can see it.
//!
//! The process that opens a folder for writing keeps a *beacon* in `running/`: a small file that it rewrites every few
//! seconds and removes when it ends. A beacon that has fallen silent is that of a crash.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::json::to_json;

const BEACONS: &str = "running";

/// The pause between signs doubles from the first of these to the second, so that a short run shows its rate too.
const PAUSES: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(10));

/// Longer than the minute for which NFS may keep a file's old time.
const SILENCE: Duration = Duration::from_secs(90);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    #[default]
    Starting,
    Searching,
    Merging,
}

/// What a run is doing. Shares are of the whole job's cost, and stand for all its ranks.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Activity {
    pub stage: Stage,
    pub share_per_second: f64,
    /// Finished, but not yet in a shard.
    pub share_unsaved: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Process {
    pub host: String,
    pub pid: u32,
    /// The pid means something only within this namespace of the host.
    namespace: PathBuf,
    /// Whether it excludes all others.
    is_sole: bool,
    /// How often it has written its beacon.
    signs: u64,
    #[serde(flatten)]
    pub activity: Activity,
}

impl Process {
    fn this(is_sole: bool) -> Self {
        let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
        Self {
            host: host(),
            pid: std::process::id(),
            namespace,
            is_sole,
            signs: 0,
            activity: Activity::default(),
        }
    }

    /// Only a process on this machine can be known to be gone.
    fn is_gone(&self) -> bool {
        let here = Self::this(false);
        let is_running = || {
            let status = fs::read_to_string(format!("/proc/{}/status", self.pid));
            status.is_ok_and(|status| !status.contains("(zombie)"))
        };
        (&self.host, &self.namespace) == (&here.host, &here.namespace)
            && self.namespace != Path::new("")
            && !is_running()
    }
}

pub fn host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// Each file among the beacons, with its process unless that is dead.
fn beacons(folder: &Path) -> impl Iterator<Item = (PathBuf, Option<Process>)> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| {
        let path = entry.path();
        let read = || {
            let file = fs::File::open(&path).ok()?;
            let silence = file.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
            let process: Process = serde_json::from_reader(std::io::BufReader::new(file)).ok()?;
            (silence < SILENCE && !process.is_gone() && path.extension()? == "json").then_some(process)
        };
        let process = read();
        (path, process)
    })
}

pub fn running(folder: &Path) -> Vec<Process> {
    beacons(&folder.join(BEACONS)).filter_map(|(_, process)| process).collect()
}

/// A beacon that cannot be written, as on a full disk, does not stop the work.
pub struct Beacon {
    path: PathBuf,
    is_sole: bool,
    activity: Arc<Mutex<Activity>>,
    /// Dropping the sender ends the thread.
    keeper: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Beacon {
    pub fn light(folder: &Path, is_sole: bool) -> Self {
        let _ = fs::create_dir_all(folder.join(BEACONS));
        let path = folder.join(BEACONS).join(format!("{:016x}.json", fastrand::u64(..)));
        let (activity, (stop, stopped)) = (Arc::<Mutex<Activity>>::default(), mpsc::channel());
        let (mut process, target, latest) = (Process::this(is_sole), path.clone(), Arc::clone(&activity));
        let mut sign = move || {
            process.signs += 1;
            process.activity = latest.lock().map_or(process.activity, |latest| *latest);
            let draft = target.with_extension("new");
            let _ = fs::write(&draft, to_json(&process)).and_then(|()| fs::rename(&draft, &target));
        };
        sign();
        let keeper = thread::Builder::new().spawn(move || {
            let mut pause = PAUSES.0;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                sign();
                pause = (2 * pause).min(PAUSES.1);
            }
        });
        Self { path, is_sole, activity, keeper: keeper.ok().map(|keeper| (stop, keeper)) }
    }

    pub fn report(&self, activity: Activity) {
        if let Ok(mut latest) = self.activity.lock() {
            *latest = activity;
        }
    }

    /// A live process with which this one may not share the folder. One that is in doubt is watched until it gives a
    /// new sign or falls silent. If there is none, a sole process clears the other beacons away.
    pub fn rival(&self) -> Option<Process> {
        let (folder, started, mut first_signs) = (self.path.parent()?, Instant::now(), BTreeMap::new());
        let others = || beacons(folder).filter(|(path, _)| path.file_stem() != self.path.file_stem());
        // The limit serves where the clocks differ, so that a dead beacon looks fresh.
        while started.elapsed() < SILENCE {
            let live = others().filter_map(|(path, process)| Some((path, process?)));
            let rivals: Vec<_> = live.filter(|(_, process)| self.is_sole || process.is_sole).collect();
            let Some((_, Process { pid, host, .. })) = rivals.first() else { break };
            if first_signs.is_empty() {
                log::info!("waiting to see whether process {pid} on {host} is still at work in this folder");
            }
            for (path, process) in rivals {
                if *first_signs.entry(path).or_insert(process.signs) != process.signs {
                    return Some(process);
                }
            }
            thread::sleep(2 * PAUSES.0);
        }
        if self.is_sole {
            others().for_each(|(path, _)| drop(fs::remove_file(path)));
        }
        None
    }
}

impl Drop for Beacon {
    fn drop(&mut self) {
        if let Some((stop, keeper)) = self.keeper.take() {
            drop(stop);
            let _ = keeper.join();
        }
        for path in [self.path.with_extension("new"), self.path.clone()] {
            let _ = fs::remove_file(path);
        }
    }
}
