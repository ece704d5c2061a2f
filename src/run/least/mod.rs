//! The least rows of a table that has no bound.
//!
//! It searches below a small bound, and raises the bound in [steps] until there are rows enough. Each step is an
//! ordinary job with its own cheapest engine, so the answer is as complete as any table.

mod steps;

use std::sync::Arc;

use ethnum::U256;

use super::claim::remaining;
use super::control::Control;
use super::pool::Pool;
use super::progress::Meter;
use super::{machine, memory};
use crate::error::{Error, ErrorKind, Result};
use crate::job::{Job, JobOptions, Part};
use crate::search::{Coverage, Engine, Path, Searcher, Span, Unit};
use crate::spec::{FactorCounts, Row, Spec};
use crate::words::{counted, human_time, roughly};
use steps::GrowingRanges;

/// A step starts again below a row that it has found, if it has this many modelled seconds left.
const RESTART_SECONDS: f64 = 0.3;

/// The least rows of one table.
pub struct Answer {
    /// Their number of factors, if each number of a range was asked for by itself.
    pub factors: Option<u32>,
    /// The rows, ascending. They are fewer than were wanted only if the table has no more below its bound.
    pub rows: Vec<Row>,
    /// The table, with the bound that the user gave.
    pub spec: Spec,
}

/// Gives an answer with `wanted` rows for the job's table, or for each number of factors if the job has a range of factors.
pub fn least(
    options: &JobOptions,
    wanted: u64,
    control: &Control<'_>,
    mut take: impl FnMut(Answer) -> Result<()>,
) -> Result<()> {
    let whole = options.table.build()?;
    options.check(&whole)?;
    let mut meter = Meter::new(control.watcher);
    for (factors, spec) in questions(whole) {
        let wanted = usize::try_from(wanted).unwrap_or(usize::MAX);
        let mut search = LeastRows { options, wanted, rows: Vec::new(), control, meter: &mut meter };
        search.run(&spec)?;
        let rows = search.rows;
        meter.aside(|| take(Answer { factors, rows, spec }))?;
    }
    Ok(())
}

/// A range of factors with two ends asks for a table for each number that the kind can have.
fn questions(spec: Spec) -> Vec<(Option<u32>, Spec)> {
    let FactorCounts { least, most } = spec.factors();
    let fewest = spec.kind.family().fewest_factors() as u32;
    if most == FactorCounts::ANY.most || most < fewest {
        return vec![(None, spec)];
    }
    let with_count = |count: u32| spec.clone().with_factors(FactorCounts { least: count, most: count });
    (least.max(fewest)..=most).map(|count| (Some(count), with_count(count))).collect()
}

struct LeastRows<'a, 'm> {
    options: &'a JobOptions,
    wanted: usize,
    /// The least rows that have been found, ascending.
    rows: Vec<Row>,
    control: &'a Control<'a>,
    meter: &'a mut Meter<'m>,
}

impl LeastRows<'_, '_> {
    fn run(&mut self, spec: &Spec) -> Result<()> {
        let mut steps = GrowingRanges::new(self.options, spec);
        while self.rows.len() < self.wanted {
            let Some(job) = steps.next_job()? else { break };
            let (search, units) = units_left(&job, &[]);
            let seconds = cost_of(&units);
            if steps.accepts(seconds) {
                log::debug!("a step of {seconds:.3} modelled seconds: {}", job.identity);
                memory::check_room(search.table_bytes(), 1)?;
                self.run_step(job, search, units)?;
                steps.finish(seconds);
            }
        }
        Ok(())
    }

    fn run_step(&mut self, mut job: Job, mut search: Arc<dyn Searcher>, mut units: Vec<Unit>) -> Result<()> {
        let mut done = Vec::new();
        while let Some(lower) = self.run_units(&job, &search, units, &mut done)? {
            job.identity.spec.bound = Some(lower);
            (search, units) = units_left(&job, &done);
        }
        Ok(())
    }

    /// Runs units until they are done, or until it pays to go on below a lower bound, which it then returns.
    fn run_units(
        &mut self,
        job: &Job,
        search: &Arc<dyn Searcher>,
        units: Vec<Unit>,
        done: &mut Vec<Span>,
    ) -> Result<Option<U256>> {
        let all = cost_of(&units);
        let mut left = all;
        let threads = job.threads.unwrap_or_else(machine::cores);
        let pieces = units.into_iter().flat_map({
            let search = Arc::clone(search);
            move |unit| search.pieces(unit)
        });
        let mut pool = Pool::start(search, pieces, Path::Fast, threads)?;
        let mut spent = 0.0;
        while !pool.is_done() {
            if self.control.is_asked_to_stop() {
                return Err(Error::new(ErrorKind::Stop, "the search was stopped"));
            }
            let speed = if spent > 0.1 && left < all { (all - left) / spent } else { 1.0 };
            self.show(&job.identity.spec, 1.0 - left / all, left / speed / threads as f64);
            let Some(finished) = pool.poll()? else { continue };
            left -= finished.unit.cost;
            spent += finished.seconds;
            done.push(finished.unit.span);
            let has_rows = !finished.sink.rows.is_empty();
            self.keep(finished.sink.rows);
            // Only the ascending engine's keys mean the same below every bound.
            let may_restart = has_rows && job.identity.engine == Engine::Ascending && left > RESTART_SECONDS;
            if may_restart && self.rows.len() == self.wanted {
                return Ok(self.rows.last().map(|row| row.n));
            }
        }
        Ok(None)
    }

    fn keep(&mut self, found: Vec<Row>) {
        self.rows.extend(found);
        self.rows.sort();
        self.rows.truncate(self.wanted);
    }

    fn show(&mut self, spec: &Spec, share: f64, seconds_left: f64) {
        let FactorCounts { least, most } = spec.factors();
        let with_factors =
            if least == most { format!(" with {}", counted(least.into(), "factor")) } else { String::new() };
        let bound = roughly(spec.bound.unwrap_or_default());
        let time = human_time(seconds_left.max(0.0));
        self.meter
            .show(share, format!("searching below {bound}{with_factors}; about {time} left in this step"));
    }
}

/// The search of a job, and its units without the spans that are done.
fn units_left(job: &Job, done: &[Span]) -> (Arc<dyn Searcher>, Vec<Unit>) {
    let search = job.search();
    let mut units = Vec::new();
    remaining(&*search, Part::WHOLE, &Coverage::of(done), |_, left| units.extend(left));
    (search, units)
}

fn cost_of(units: &[Unit]) -> f64 {
    units.iter().map(|unit| unit.cost).sum()
}
