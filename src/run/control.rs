//! What the caller of a run can do meanwhile: watch it, stop it, or limit its time.

use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use nix::sys::signal::{SigSet, Signal};

use super::handshake;
use super::world::{ROOT, launcher_rank};
use crate::error::{Error, Result};

/// After a signal, a run gets this long to stop by itself.
const TIME_TO_NOTICE: Duration = Duration::from_millis(1200);

/// How often a caller that waits looks at its flag.
const POLL: Duration = Duration::from_millis(20);

static UNSAVED_RUNS: AtomicU32 = AtomicU32::new(0);

/// What a run tells a caller that shows the progress itself.
#[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only Python watches"))]
pub enum Notice {
    /// How long the run may take, in words, and whether that is long enough to be worth saying unasked.
    Forecast { text: String, is_long: bool },
    /// The share that is done, from 0 to 1, and that with the time left in words.
    Progress { share: f64, text: String },
}

pub type Watcher<'a> = &'a (dyn Fn(Notice) + Sync);

#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub started: Instant,
    pub max_time: Option<Duration>,
    /// The caller that shows the progress. Without one, progress goes to the log or the terminal.
    pub watcher: Option<Watcher<'a>>,
    pub(super) stop: &'a AtomicBool,
}

impl Control<'static> {
    /// The control of a run that goes on until it is done.
    pub fn none() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self::until(&NEVER)
    }

    /// From now on SIGINT, SIGTERM, SIGUSR1 and a request of the batch script ask for a stop instead of ending the
    /// process. No thread may have been started yet.
    ///
    /// The signals are blocked and waited for, so no handler ever runs. MPICH installs one for SIGUSR1, which takes it
    /// for the death of a rank.
    pub fn by_signals() -> Result<Self> {
        static SIGNALLED: AtomicBool = AtomicBool::new(false);
        let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGUSR1]);
        signals.thread_block().map_err(Error::failure)?;
        let wait = move || signals.wait().map(|_| stop_process(&SIGNALLED));
        std::thread::Builder::new().spawn(wait).map_err(Error::failure)?;
        handshake::on_request_to_stop(|| stop_process(&SIGNALLED));
        Ok(Self::until(&SIGNALLED))
    }
}

/// Sets the flag of the process's run. A run that is starting or merging may not look at it for a while. It then has
/// no work to save, so the process ends without it.
fn stop_process(flag: &AtomicBool) {
    flag.store(true, Ordering::Relaxed);
    loop {
        std::thread::sleep(TIME_TO_NOTICE);
        if UNSAVED_RUNS.load(Ordering::Relaxed) == 0 {
            let stop = Error::stop();
            if launcher_rank().unwrap_or(ROOT) == ROOT {
                // With standard error closed, the exit code is all that is left.
                let _ = writeln!(std::io::stderr(), "korselt: {stop}");
            }
            handshake::note_exit_code(stop.exit_code());
            std::process::exit(stop.exit_code().into());
        }
    }
}

/// While one of these lives, some rank may hold work that is not saved, and a signal does not end the process.
pub struct UnsavedWork(());

impl UnsavedWork {
    pub fn begin() -> Self {
        UNSAVED_RUNS.fetch_add(1, Ordering::Relaxed);
        Self(())
    }
}

impl Drop for UnsavedWork {
    fn drop(&mut self) {
        UNSAVED_RUNS.fetch_sub(1, Ordering::Relaxed);
    }
}

impl<'a> Control<'a> {
    /// The control of a run that stops soon after a flag is set.
    pub fn until(stop: &'a AtomicBool) -> Self {
        Self { started: Instant::now(), max_time: None, watcher: None, stop }
    }

    pub fn is_asked_to_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// The error of a stop, if one is asked for.
    pub fn check(&self) -> Result<()> {
        if self.is_asked_to_stop() { Err(Error::stop()) } else { Ok(()) }
    }

    /// Does some work on another thread. It gives None as soon as a stop is asked for, and leaves that thread behind.
    pub fn unless_stopped<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let (sender, result) = mpsc::channel();
        std::thread::Builder::new().spawn(move || drop(sender.send(work()))).map_err(Error::failure)?;
        while !self.is_asked_to_stop() {
            match result.recv_timeout(POLL) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::failure("a thread failed; please report the message above"));
                }
            }
        }
        Ok(None)
    }

    pub fn is_out_of_time(&self) -> bool {
        self.max_time.is_some_and(|allowed| self.started.elapsed() >= allowed)
    }
}
