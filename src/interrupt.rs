//! Ends long work whose caller has stopped waiting for it, as after Ctrl-C in Python.
//!
//! The threads that do such work watch a flag. Loops that can run for long ask whether it is set.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, ErrorKind, Result};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// From now on, the work of this thread may end once the flag is set.
#[cfg(feature = "python")]
pub fn watch(flag: Arc<AtomicBool>) {
    FLAG.with(|watched| drop(watched.set(flag)));
}

pub fn is_requested() -> bool {
    FLAG.with(|watched| watched.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}

pub fn check() -> Result<()> {
    if is_requested() { Err(Error::new(ErrorKind::Stop, "the work was interrupted")) } else { Ok(()) }
}
