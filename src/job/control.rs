//! The reasons to stop early: a signal, or the end of the time allowed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};

use crate::error::{Error, Result};

pub struct Control {
    pub started: Instant,
    max_time: Option<Duration>,
    signalled: Arc<AtomicBool>,
}

impl Control {
    /// From now on SIGINT, SIGTERM and SIGUSR1 ask for a stop instead of ending the process.
    pub fn install(max_time: Option<Duration>) -> Result<Self> {
        let signalled = Arc::default();
        for signal in [SIGINT, SIGTERM, SIGUSR1] {
            signal_hook::flag::register(signal, Arc::clone(&signalled)).map_err(Error::failure)?;
        }
        Ok(Self { started: Instant::now(), max_time, signalled })
    }

    pub fn is_signalled(&self) -> bool {
        self.signalled.load(Ordering::Relaxed)
    }

    pub fn is_out_of_time(&self) -> bool {
        self.max_time.is_some_and(|allowed| self.started.elapsed() >= allowed)
    }
}
