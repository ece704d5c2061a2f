//! Recomputes random units on the plain exact path, and compares them with a table.
//!
//! Proving each row cannot show that a row is missing. This can, for the units that it draws.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Job;
use super::options::SpeedOptions;
use super::pool::Pool;
use crate::error::Result;
use crate::search::{Coverage, Engine, Path, Row, Search, Spec, Unit};

pub struct Audit {
    search: Arc<dyn Search>,
    units: Vec<Unit>,
    keys: Coverage,
    /// The table's rows in those units.
    listed: BTreeSet<Row>,
}

impl Audit {
    /// Draws `count` units of the table's job, or all if it has no more.
    pub fn new(spec: &Spec, count: u64, seed: u64) -> Result<Self> {
        let search = Job::of_table(spec.clone(), Engine::default(), &SpeedOptions::default())?.search();
        let (mut rng, mut units, mut seen) = (fastrand::Rng::with_seed(seed), Vec::new(), 0);
        // Reservoir sampling.
        search.units(&mut |unit| {
            seen += 1;
            if seen <= count {
                units.push(unit);
            } else if let Some(place) = units.get_mut(rng.u64(..seen) as usize) {
                *place = unit;
            }
        });
        let keys = Coverage::new(units.iter().map(|unit| &unit.span));
        Ok(Self { search, units, keys, listed: BTreeSet::new() })
    }

    pub fn units(&self) -> usize {
        self.units.len()
    }

    /// Takes each valid row of the table.
    pub fn observe(&mut self, row: &Row) {
        if self.keys.multiplicity(&self.search.owner(row)) > 0 {
            self.listed.insert(row.clone());
        }
    }

    /// Passes on each difference, and returns the number of rows recomputed.
    pub fn finish(mut self, threads: u64, mut fault: impl FnMut(String)) -> Result<u64> {
        let (mut pool, mut count) = (Pool::start(&self.search, self.units, Path::Plain, threads)?, 0);
        while !pool.is_done() {
            for row in pool.poll()?.into_iter().flat_map(|finished| finished.sink.rows) {
                count += 1;
                if !self.listed.remove(&row) {
                    fault(format!("audit: the table lacks {row}"));
                }
            }
        }
        self.listed.iter().for_each(|row| fault(format!("audit: the plain search does not find {row}")));
        Ok(count)
    }
}
