//! The sign of life that a process keeps in a run directory while it writes there.
//!
//! A *beacon* is a small file in `running/`, which a thread rewrites every second or so, and removes at the end.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::presence::{self, Activity, BEACONS, LONGEST_PAUSE, Process, REQUEST_TO_LEAVE};
use crate::json::to_json;

/// The pause between signs doubles from this, so that a short run shows its rate too.
const FIRST_PAUSE: Duration = Duration::from_millis(100);

/// The parts of a job pause for longer where they would write more beacons than this in a second.
const MOST_SIGNS: u64 = 100;

/// A process is taken for dead, and its folder is taken over, when it has missed this many signs.
const MISSED_SIGNS: u32 = 9;

/// A beacon that cannot be written, as on a full disk, does not stop the work.
pub struct Beacon {
    path: PathBuf,
    process: Process,
    shared: Arc<Shared>,
    /// Dropping the sender ends the thread.
    keeper: Option<(Sender<()>, JoinHandle<()>)>,
}

#[derive(Default)]
struct Shared {
    activity: Mutex<Activity>,
    is_replaced: AtomicBool,
}

impl Beacon {
    /// Lights the beacon of one of so many parts, or else of a process that excludes all others.
    pub fn light(folder: &Path, parts: Option<u64>) -> Self {
        let _ = fs::create_dir_all(folder.join(BEACONS));
        let path = folder.join(BEACONS).join(format!("{:016x}.json", fastrand::u64(..)));
        let longest_pause = Duration::from_secs(parts.unwrap_or(1).div_ceil(MOST_SIGNS)).min(LONGEST_PAUSE);
        let process = Process::this(parts.is_none(), longest_pause);
        let shared = Arc::<Shared>::default();

        let mut signer = Signer { path: path.clone(), process: process.clone(), shared: Arc::clone(&shared) };
        signer.sign();
        let (stop, stopped) = mpsc::channel();
        let keeper = thread::Builder::new().spawn(move || {
            let mut pause = FIRST_PAUSE;
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) && !signer.leaves_if_asked() {
                signer.sign();
                pause = (2 * pause).min(longest_pause);
            }
        });
        Self { path, process, shared, keeper: keeper.ok().map(|keeper| (stop, keeper)) }
    }

    pub fn report(&self, activity: Activity) {
        if let Ok(mut latest) = self.shared.activity.lock() {
            *latest = activity;
        }
    }

    /// Whether SLURM has started this job again elsewhere, so that this process should stop.
    pub fn is_replaced(&self) -> bool {
        self.shared.is_replaced.load(Ordering::Relaxed)
    }

    /// A live process with which this one may not share the folder. An earlier start of the same SLURM job, which
    /// a cut link can leave running, is asked to leave instead. If there is no rival, the dead beacons are cleared away.
    pub fn rival(&self) -> Option<Process> {
        let folder = self.path.parent()?;
        let mut others = presence::beacons(folder);
        others.retain(|(path, other)| {
            *path != self.path && (self.process.is_sole || other.is_sole || self.process.replaces(other))
        });
        let (earlier, others): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|(_, other)| self.process.replaces(other));
        for (path, Process { pid, host, .. }) in &earlier {
            log::warn!("taking over from process {pid} on {host}, an earlier start of this job");
            let _ = fs::write(path.with_extension(REQUEST_TO_LEAVE), "");
        }
        presence::await_departure(&earlier, MISSED_SIGNS);

        if let Some(stopped) = others.iter().find(|(_, other)| other.is_alive_here()) {
            return Some(stopped.1.clone());
        }
        if let Some((_, Process { pid, host, .. })) = others.iter().find(|(_, other)| !other.is_here()) {
            log::info!("waiting to see whether process {pid} on {host} is still at work in this folder");
        }
        let cleared: Vec<PathBuf> = others.iter().chain(&earlier).map(|(path, _)| path.clone()).collect();
        let rival = presence::watch(others, MISSED_SIGNS).live.into_iter().next();
        if rival.is_none() {
            cleared.iter().for_each(|path| remove(path));
        }
        rival
    }
}

impl Drop for Beacon {
    fn drop(&mut self) {
        if let Some((stop, keeper)) = self.keeper.take() {
            drop(stop);
            let _ = keeper.join();
        }
        remove(&self.path);
    }
}

/// What the thread of a beacon holds.
struct Signer {
    path: PathBuf,
    process: Process,
    shared: Arc<Shared>,
}

impl Signer {
    fn sign(&mut self) {
        self.process.signs += 1;
        if let Ok(latest) = self.shared.activity.lock() {
            self.process.activity = latest.clone();
        }
        let draft = self.path.with_extension("new");
        let _ = fs::write(&draft, to_json(&self.process)).and_then(|()| fs::rename(&draft, &self.path));
    }

    fn leaves_if_asked(&self) -> bool {
        let is_asked = self.path.with_extension(REQUEST_TO_LEAVE).exists();
        if is_asked {
            log::warn!("this job has been started again elsewhere, so this process stops");
            self.shared.is_replaced.store(true, Ordering::Relaxed);
            remove(&self.path);
        }
        is_asked
    }
}

/// Removes a beacon with the files beside it.
fn remove(path: &Path) {
    for extension in ["new", "json", REQUEST_TO_LEAVE] {
        let _ = fs::remove_file(path.with_extension(extension));
    }
}
