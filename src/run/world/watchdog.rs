//! Ends a rank that is stuck inside MPI, which has no time limits of its own.

use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use crate::store::host;
use crate::words::human_time;

/// Time is counted in ticks, so that it stands still while the process is suspended.
const TICK: Duration = Duration::from_millis(500);

/// A call that is being watched.
struct Call {
    purpose: &'static str,
    allowed: Duration,
    waited: Duration,
}

pub struct Watchdog(Arc<Mutex<Option<Call>>>);

impl Watchdog {
    pub fn start() -> Self {
        let call = Arc::default();
        let watched = Arc::downgrade(&call);
        // A rank that cannot start this thread cannot start its workers either, and says so then.
        let _ = thread::Builder::new().spawn(move || while tick(&watched).is_some() {});
        Self(call)
    }

    /// Runs a call, and ends the process if that takes longer than is allowed. The launcher then ends the other ranks.
    pub fn watch<T>(&self, purpose: &'static str, allowed: Duration, call: impl FnOnce() -> T) -> T {
        self.set(Some(Call { purpose, allowed, waited: Duration::ZERO }));
        let result = call();
        self.set(None);
        result
    }

    fn set(&self, call: Option<Call>) {
        if let Ok(mut watched) = self.0.lock() {
            *watched = call;
        }
    }
}

/// None once the watchdog is gone.
fn tick(watched: &Weak<Mutex<Option<Call>>>) -> Option<()> {
    thread::sleep(TICK);
    if let Some(call) = watched.upgrade()?.lock().ok()?.as_mut() {
        call.waited += TICK;
        if call.waited > call.allowed {
            log::error!(
                "on {}: MPI has taken over {} to {}: a rank is stuck, or the network is cut; \
                 run the job again, or set KORSELT_PATIENCE to wait longer",
                host(),
                human_time(call.allowed.as_secs_f64()),
                call.purpose
            );
            std::process::exit(1);
        }
    }
    Some(())
}
