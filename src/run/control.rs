//! What the caller of a run can do meanwhile: watch it, stop it, or limit its time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::sys::signal::{SigSet, Signal};

use super::handshake;
use crate::error::{Error, Result};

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
    /// Without one, progress goes to the log or the terminal.
    pub watcher: Option<Watcher<'a>>,
    pub(super) stop: &'a AtomicBool,
}

impl Control<'static> {
    /// For a run that goes on until it is done.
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
        let wait = move || SIGNALLED.store(signals.wait().is_ok(), Ordering::Relaxed);
        std::thread::Builder::new().spawn(wait).map_err(Error::failure)?;
        handshake::on_request_to_stop(|| SIGNALLED.store(true, Ordering::Relaxed));
        Ok(Self::until(&SIGNALLED))
    }
}

impl<'a> Control<'a> {
    /// For a run that stops soon after a flag is set.
    pub fn until(stop: &'a AtomicBool) -> Self {
        Self { started: Instant::now(), max_time: None, watcher: None, stop }
    }

    pub fn is_asked_to_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn is_out_of_time(&self) -> bool {
        self.max_time.is_some_and(|allowed| self.started.elapsed() >= allowed)
    }
}
