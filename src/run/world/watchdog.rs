//! Ends a rank that is stuck inside MPI, which has no time limits of its own.

use std::fs::File;
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

use super::start::note_waiting;
use crate::store::host;
use crate::words::human_time;

/// Time is counted in ticks, so that it stands still while the process is suspended.
const TICK: Duration = Duration::from_millis(50);

/// What a call of MPI is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CallPurpose {
    Start,
    Messages,
    End,
}

/// A call that is being watched.
struct WatchedCall {
    purpose: CallPurpose,
    allowed: Duration,
    waited: Duration,
}

pub struct Watchdog(Arc<Mutex<Option<WatchedCall>>>);

impl Watchdog {
    pub fn start() -> Self {
        let call = Arc::default();
        let watched = Arc::downgrade(&call);
        // A rank that cannot start this thread cannot start its workers either, and says so then.
        let _ = thread::Builder::new().spawn(move || while tick(&watched).is_some() {});
        Self(call)
    }

    /// Runs a call, and ends the process if that takes longer than is allowed. The launcher then ends the other ranks.
    pub fn watch<T>(&self, purpose: CallPurpose, allowed: Duration, call: impl FnOnce() -> T) -> T {
        self.set(Some(WatchedCall { purpose, allowed, waited: Duration::ZERO }));
        let result = call();
        self.set(None);
        result
    }

    fn set(&self, call: Option<WatchedCall>) {
        if let Ok(mut watched) = self.0.lock() {
            *watched = call;
        }
    }
}

/// Looks at the call that is being watched. It gives None once the watchdog is gone.
fn tick(watched: &Weak<Mutex<Option<WatchedCall>>>) -> Option<()> {
    thread::sleep(TICK);
    check_open_files();
    if let Some(call) = watched.upgrade()?.lock().ok()?.as_mut() {
        let was_early = call.waited < call.allowed / 2;
        call.waited += TICK;
        if call.purpose == CallPurpose::Start && was_early && call.waited >= call.allowed / 2 {
            note_waiting();
        }
        if call.waited > call.allowed {
            give_up(&call.complaint());
        }
    }
    Some(())
}

impl WatchedCall {
    fn complaint(&self) -> String {
        let what = match self.purpose {
            CallPurpose::Start => "start",
            CallPurpose::Messages => "pass a message",
            CallPurpose::End => "end the job",
        };
        format!(
            "MPI has taken over {} to {what}: a rank other than this one is stuck, or the network is cut; \
             run the job again, or set KORSELT_PATIENCE to wait longer",
            human_time(self.allowed.as_secs_f64())
        )
    }
}

/// When Open MPI cannot open a connection, it logs that and tries again without end.
fn check_open_files() {
    if File::open("/dev/null").is_err_and(|error| Errno::from_io_error(&error) == Some(Errno::MFILE)) {
        give_up(&format!(
            "the rank on {} has reached its hard limit of {} open files, and over TCP it needs one for each other rank; \
             ask for a higher limit, or run fewer ranks with more threads each",
            host(),
            getrlimit(Resource::Nofile).current.unwrap_or(0)
        ));
    }
}

fn give_up(reason: &str) -> ! {
    log::error!("{reason}");
    std::process::exit(1)
}
