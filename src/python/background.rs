//! Work runs on other threads, while the caller waits without the interpreter's lock and looks out for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::{Error, Result};
use crate::interrupt;
use crate::run::{Control, Notice, cores};

const POLL: Duration = Duration::from_millis(50);

/// Work that sends messages as it goes. Dropping it asks the work to stop.
pub struct Background<T> {
    messages: Mutex<Receiver<T>>,
    stop: Arc<AtomicBool>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(
        most_threads: u64,
        work: impl FnOnce(Sender<T>, &AtomicBool) + Send + 'static,
    ) -> Result<Self> {
        crate::cli::start_logging(true);
        let (sender, messages) = mpsc::channel();
        let stop = Arc::<AtomicBool>::default();
        let [watched, flag] = [&stop; 2].map(Arc::clone);
        // A pool of its own still works after a fork, where the global one would hang. After a panic the sender is
        // gone, which the caller notices.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(cores().min(most_threads) as usize)
            .start_handler(move |_| interrupt::watch(Arc::clone(&watched)))
            .panic_handler(drop);
        pool.build().map_err(Error::failure)?.spawn(move || work(sender, &flag));
        Ok(Self { messages: Mutex::new(messages), stop })
    }

    /// Waits for the next message, or for an exception from a signal.
    pub fn next(&self, py: Python<'_>) -> PyResult<T> {
        loop {
            py.check_signals()?;
            match py
                .detach(|| self.messages.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL))
            {
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("the work failed; please report the message above"));
                }
            }
        }
    }
}

impl<T> Background<T> {
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.stop();
    }
}

/// What becomes of work after Ctrl-C has asked it to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Abandon,
    /// The work has something to save, so the exception waits for it. A second Ctrl-C does not wait.
    Await,
}

enum Event<T> {
    Notice(Notice),
    Result(Result<T>),
}

/// Runs some work, and passes its notices to the methods of a `display`.
pub fn watch<T: Send + 'static>(
    py: Python<'_>,
    display: Option<&Bound<'_, PyAny>>,
    ending: Ending,
    work: impl FnOnce(&Control<'_>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let background = Background::start(u64::MAX, |sender, stop| {
        // Nobody may be listening any more.
        let watcher = |notice: Notice| drop(sender.send(Event::Notice(notice)));
        let mut control = Control::until(stop);
        control.watcher = Some(&watcher);
        drop(sender.send(Event::Result(work(&control))));
    })?;
    let follow = |display: Option<&Bound<'_, PyAny>>| -> PyResult<Result<T>> {
        loop {
            match (background.next(py)?, display) {
                (Event::Result(result), _) => return Ok(result),
                (Event::Notice(notice), Some(display)) => show(notice, display)?,
                (Event::Notice(_), None) => {}
            }
        }
    };
    match follow(display) {
        Ok(result) => Ok(result?),
        Err(exception) => {
            background.stop();
            if ending == Ending::Await {
                drop(follow(None));
            }
            Err(exception)
        }
    }
}

fn show(notice: Notice, display: &Bound<'_, PyAny>) -> PyResult<()> {
    match notice {
        Notice::Forecast { text, is_long } => display.call_method1("forecast", (text, is_long))?,
        Notice::Progress { share, text } => display.call_method1("update", (share, text))?,
    };
    Ok(())
}

pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    watch(py, None, Ending::Abandon, |_| work())
}
