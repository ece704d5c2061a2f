//! Iterates over a table. Another thread reads the next batch of rows while Python goes through the last.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::background::Background;
use super::convert::{self, PythonRow};
use super::forks::{self, Ticket};
use crate::analysis::Entry;
use crate::api::Table;
use crate::error::Result;

/// The rows that cross to Python at once.
const BATCH: usize = 4096;

/// More threads do not read a table sooner.
const MOST_THREADS: u64 = 4;

type EntryBatch = Result<Vec<Entry>>;

#[pyclass]
pub struct Batches {
    /// The reader, or None once the table has ended.
    reader: Option<BatchReader>,
    /// The process that has the thread which reads. A fork of it has none.
    process: u32,
}

struct BatchReader {
    batches: Background<EntryBatch>,
    /// Each ticket asks for one more batch, or after a stop for the file to be closed.
    requests: Sender<Ticket>,
}

impl Batches {
    pub fn of(table: Table) -> PyResult<Self> {
        forks::check_files_are_usable()?;
        let (requests, tickets) = mpsc::channel();
        let first = Ticket::new();
        let batches = Background::start(MOST_THREADS, move |sender, stop| {
            read(&table, first, &tickets, &sender, stop)
        })?;
        Ok(Self { reader: Some(BatchReader { batches, requests }), process: std::process::id() })
    }

    fn close(&mut self) {
        let Some(reader) = self.reader.take() else { return };
        if self.process == std::process::id() {
            reader.batches.stop();
            drop(reader.requests.send(Ticket::new()));
        } else {
            // The channels belong to a thread that this process lacks.
            std::mem::forget(reader);
        }
    }
}

/// Sends a batch for each ticket. An empty batch or an error is the last.
fn read(
    table: &Table,
    first: Ticket,
    tickets: &Receiver<Ticket>,
    sender: &Sender<EntryBatch>,
    stop: &AtomicBool,
) {
    // It is declared before the entries, so it outlives the closing of their file.
    let mut ticket = Some(first);
    let mut entries = table.clone().entries();
    while ticket.is_some() && !stop.load(Ordering::Relaxed) {
        let batch: EntryBatch = entries.by_ref().take(BATCH).collect();
        let has_more = batch.as_ref().is_ok_and(|rows| !rows.is_empty());
        if sender.send(batch).is_err() || !has_more {
            return;
        }
        drop(ticket.take());
        ticket = tickets.recv().ok();
    }
}

#[pymethods]
impl Batches {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Vec<PythonRow<'py>>>> {
        let Some(reader) = &self.reader else { return Ok(None) };
        if self.process != std::process::id() {
            return Err(PyRuntimeError::new_err(
                "an iterator cannot go on in a forked process; iterate the table anew",
            ));
        }
        let batch = reader.batches.next(py).and_then(|batch| Ok(batch?));
        match batch {
            Ok(entries) if !entries.is_empty() => {
                drop(reader.requests.send(Ticket::new()));
                convert::rows(py, entries).map(Some)
            }
            last => {
                self.close();
                last.map(|_| None)
            }
        }
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        self.close();
    }
}
