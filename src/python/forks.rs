//! Keeps a forked process from waiting for a lock that a thread of its parent held.
//!
//! HDF5 has one lock for the whole process. A fork first lets the short reads in other threads finish. If the lock is
//! held all the same, the child refuses to use tables.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A fork waits no longer than this for reads to finish.
const PATIENCE: Duration = Duration::from_secs(2);

static READS_UNDER_WAY: AtomicUsize = AtomicUsize::new(0);
static IS_LOCK_LOST: AtomicBool = AtomicBool::new(false);

/// A read counts as under way for as long as its ticket exists.
pub struct Ticket(());

impl Ticket {
    pub fn new() -> Self {
        READS_UNDER_WAY.fetch_add(1, Ordering::SeqCst);
        Self(())
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        READS_UNDER_WAY.fetch_sub(1, Ordering::SeqCst);
    }
}

#[pyfunction]
pub fn before_fork() {
    let deadline = Instant::now() + PATIENCE;
    while READS_UNDER_WAY.load(Ordering::SeqCst) > 0 && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[pyfunction]
pub fn after_fork_in_child() {
    READS_UNDER_WAY.store(0, Ordering::SeqCst);
    IS_LOCK_LOST.store(hdf5_metno_sys::LOCK.is_locked(), Ordering::SeqCst);
}

pub fn check_files_are_usable() -> PyResult<()> {
    if IS_LOCK_LOST.load(Ordering::SeqCst) {
        return Err(PyRuntimeError::new_err(
            "this process was forked while another thread was using a table; start processes with 'spawn'",
        ));
    }
    Ok(())
}
