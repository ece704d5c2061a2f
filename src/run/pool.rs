//! Runs units of a search on the threads of one process, and hands their rows back to it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::search::{Path, Searcher, Sink, Span, Unit};
use crate::shared_table::working_seconds;
use crate::store::{SectionTotals, Work};

/// The longest that the caller waits without a look at the clock, the signals and the other ranks.
const POLL: Duration = Duration::from_millis(10);

pub struct Finished {
    pub unit: Unit,
    pub sink: Sink,
    /// Processor time, which a busy machine does not inflate. It leaves out the tables that units share.
    pub seconds: f64,
}

impl Finished {
    pub fn work(&self, search: &dyn Searcher) -> Work {
        let totals =
            SectionTotals { units: 1, rows: self.sink.rows.len() as u64, core_seconds: self.seconds };
        Work {
            sections: [(search.section_name(self.unit.span.section()), totals)].into(),
            counters: self.sink.counters.iter().map(|(&name, &count)| (name.to_owned(), count)).collect(),
        }
    }
}

/// Units being run. Dropping it waits for nothing: each thread ends after its current unit.
pub struct Pool {
    results: Receiver<PoolEvent>,
    busy_threads: u64,
}

enum PoolEvent {
    Finished(Finished),
    NoMoreUnits,
    Panic,
}

impl Pool {
    pub fn start(
        search: &Arc<dyn Searcher>,
        units: impl Iterator<Item = Unit> + Send + 'static,
        path: Path,
        threads: u64,
    ) -> Result<Self> {
        let search = Arc::clone(search);
        Self::with_task(move |span, sink| search.run(span, path, sink), units, threads)
    }

    /// A pool that does any task for each unit.
    pub fn with_task(
        task: impl Fn(&Span, &mut Sink) + Send + Sync + 'static,
        units: impl Iterator<Item = Unit> + Send + 'static,
        threads: u64,
    ) -> Result<Self> {
        // The bound keeps rows from piling up while the caller writes a shard.
        let (sender, results) = mpsc::sync_channel(8 * threads as usize);
        let alarm = sender.clone();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads as usize);
        let pool = builder.panic_handler(move |_| drop(alarm.send(PoolEvent::Panic))).build();
        let pool =
            pool.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))?;
        let queue = Mutex::new(units.fuse());
        let next = move || queue.lock().ok()?.next();
        pool.spawn_broadcast(move |_| {
            while let Some(unit) = next() {
                let start = working_seconds();
                let mut sink = Sink::default();
                task(&unit.span, &mut sink);
                if sender
                    .send(PoolEvent::Finished(Finished { unit, sink, seconds: working_seconds() - start }))
                    .is_err()
                {
                    return;
                }
            }
            drop(sender.send(PoolEvent::NoMoreUnits));
        });
        Ok(Self { results, busy_threads: threads })
    }

    pub fn is_done(&self) -> bool {
        self.busy_threads == 0
    }

    /// The next finished unit, if one comes soon.
    pub fn poll(&mut self) -> Result<Option<Finished>> {
        match self.results.recv_timeout(POLL) {
            Ok(PoolEvent::Finished(Finished { unit, sink: Sink { fault: Some(fault), .. }, .. })) => {
                Err(Error::failure(format!(
                    "{} fails its own check: {fault}; this machine may be faulty",
                    unit.span
                )))
            }
            Ok(PoolEvent::Finished(finished)) => Ok(Some(finished)),
            Ok(PoolEvent::NoMoreUnits) => {
                self.busy_threads -= 1;
                Ok(None)
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            _ => Err(Error::failure("a unit failed; please report the message above")),
        }
    }
}
