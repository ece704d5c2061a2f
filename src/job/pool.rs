//! Chooses a rank's units and runs them on its threads.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::options::Part;
use super::world::World;
use crate::error::{Error, Result};
use crate::search::{Coverage, Path, Search, Sink, Unit};
use crate::store::{SectionTotals, Work};

/// The longest that the caller waits without a look at the clock and the signals.
const POLL: Duration = Duration::from_millis(25);

/// Emits what is left of each unit of a part, with a proportion of its cost. Returns the part's whole cost.
pub fn remaining(search: &dyn Search, part: Part, done: &Coverage, mut emit: impl FnMut(Unit)) -> f64 {
    let (mut count, mut total) = (0, 0.0);
    search.units(&mut |unit| {
        if count % part.count == part.index {
            total += unit.cost;
            let gaps = done.gaps(&unit.span);
            let cost = unit.cost / gaps.len() as f64;
            gaps.into_iter().for_each(|span| emit(Unit { span, cost }));
        }
        count += 1;
    });
    total
}

/// A rank's share of the remaining units: those whose count is its rank modulo the world size.
pub struct Claim {
    /// Shuffled, so that the cost done so far predicts the time of the rest.
    pub units: Vec<Unit>,
    /// The model's seconds for the whole part, and for what all ranks have left of it.
    pub total: f64,
    pub left: f64,
}

impl Claim {
    pub fn new(search: &dyn Search, part: Part, done: &Coverage, world: &World) -> Self {
        let (mut units, mut count, mut left) = (Vec::new(), 0, 0.0);
        let total = remaining(search, part, done, |unit| {
            left += unit.cost;
            if count % world.size == world.rank {
                units.push(unit);
            }
            count += 1;
        });
        fastrand::Rng::with_seed(world.rank).shuffle(&mut units);
        // A unit far above the usual cost goes first, or one thread would be left with it at the end.
        let heavy = 4.0 * left / count as f64;
        units.sort_by_key(|unit| unit.cost <= heavy);
        Self { units, total, left }
    }
}

pub struct Finished {
    pub unit: Unit,
    pub sink: Sink,
    /// Processor time, which a busy machine does not inflate.
    pub seconds: f64,
}

impl Finished {
    pub fn work(&self, search: &dyn Search) -> Work {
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
    /// None stands for a panic.
    results: Receiver<Option<Finished>>,
    outstanding: usize,
}

impl Pool {
    pub fn start(search: &Arc<dyn Search>, units: Vec<Unit>, path: Path, threads: u64) -> Result<Self> {
        // The bound keeps rows from piling up while the caller writes a shard.
        let (sender, results) = mpsc::sync_channel(64 * threads as usize);
        let alarm = sender.clone();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads as usize);
        let pool = builder.panic_handler(move |_| drop(alarm.send(None))).build();
        let pool =
            pool.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))?;
        let (search, outstanding, queue) = (Arc::clone(search), units.len(), Mutex::new(units.into_iter()));
        let next = move || queue.lock().ok()?.next();
        pool.spawn_broadcast(move |_| {
            while let Some(unit) = next() {
                search.prepare(path);
                let (start, mut sink) = (thread_seconds(), Sink::default());
                search.run(&unit.span, path, &mut sink);
                if sender.send(Some(Finished { unit, sink, seconds: thread_seconds() - start })).is_err() {
                    return;
                }
            }
        });
        Ok(Self { results, outstanding })
    }

    pub fn is_done(&self) -> bool {
        self.outstanding == 0
    }

    /// The next finished unit, if one comes soon.
    pub fn poll(&mut self) -> Result<Option<Finished>> {
        match self.results.recv_timeout(POLL) {
            Ok(Some(finished)) => {
                self.outstanding -= 1;
                Ok(Some(finished))
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            _ => Err(Error::failure("a unit failed; please report the message above")),
        }
    }
}

fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}
