//! The ranges in which the least rows are looked for, one after another.
//!
//! A tree cannot skip the numbers below a range, so each step repeats the work of the one before. The total is least
//! if each step costs a few times as much as the last. How fast the cost grows differs from table to table, so the
//! last two steps tell. Floats only choose where a step ends, and the next one starts exactly there.

use ethnum::U256;

use crate::error::Result;
use crate::job::{Job, JobOptions, engine_limits};
use crate::spec::Spec;
use crate::words::short;

const FIRST_WIDTH: u128 = 10_000;

/// A step should cost this many times as much as the one before, and at least so many seconds.
const COST_GROWTH: f64 = 4.0;
const LEAST_SECONDS: f64 = 0.02;

/// Below this many seconds, a step has found that its tree has hardly a node.
const EMPTY_SECONDS: f64 = 2e-5;

/// The most that the range grows in one step, after an empty step and after any other.
const EMPTY_GROWTH: f64 = 300.0;
const MOST_GROWTH: f64 = 100.0;

/// The cost is taken to grow like a power of the width between these.
const LEAST_EXPONENT: f64 = 0.3;
const MOST_EXPONENT: f64 = 1.5;

pub struct Steps<'a> {
    options: &'a JobOptions,
    /// The table, with the user's own start and bound.
    spec: &'a Spec,
    /// Every number below this has been searched.
    start: U256,
    /// Where the step that is running ends, or the next one should.
    end: U256,
    /// The width and the seconds of the step before. A width counts from the user's start.
    last: Option<(f64, f64)>,
}

impl<'a> Steps<'a> {
    pub fn new(options: &'a JobOptions, spec: &'a Spec) -> Self {
        let start = spec.conditions.from.unwrap_or_default();
        Self { options, spec, start, end: start.saturating_add(FIRST_WIDTH.into()), last: None }
    }

    /// The job of the next step. It is None once the table has ended, and an error once no engine goes further.
    pub fn next_job(&mut self) -> Result<Option<Job>> {
        let has_no_rows = (self.spec.factors().most as usize) < self.spec.kind.family().fewest_factors();
        if has_no_rows || self.spec.end().is_some_and(|end| end <= self.start) {
            return Ok(None);
        }
        // A step stops at an engine's limit, so that everything up to that limit is searched before any refusal.
        let limits = engine_limits(self.spec).filter(|&limit| limit > self.start);
        self.end = limits.chain(self.spec.end()).fold(self.end, U256::min);
        let mut step = self.spec.with_bound(self.end);
        step.conditions.from = Some(self.start).filter(|&start| start > 1);
        let has_begun = self.last.is_some();
        match Job::for_table(step, self.options) {
            Err(error) if has_begun => Err(error.at(format!("the search has reached {}", short(self.start)))),
            job => job.map(Some),
        }
    }

    /// Notes that the step is done, and what the model says that it cost.
    pub fn finish(&mut self, seconds: f64) {
        let origin = self.spec.conditions.from.unwrap_or_default();
        let width = self.end - origin;
        let growth = self.growth(width.as_f64(), seconds);
        self.last = Some((width.as_f64(), seconds));
        self.start = self.end;
        self.end =
            origin.saturating_add((width / 16 + 1).saturating_mul(U256::new((16.0 * growth) as u128 + 1)));
    }

    /// By what factor the next range should be wider.
    fn growth(&self, width: f64, seconds: f64) -> f64 {
        if seconds < EMPTY_SECONDS {
            return EMPTY_GROWTH;
        }
        let exponent = self.last.map_or(1.0, |(last_width, last_seconds)| {
            (seconds / last_seconds.max(EMPTY_SECONDS)).ln() / (width / last_width).ln()
        });
        let wanted = (COST_GROWTH * seconds).max(LEAST_SECONDS);
        (wanted / seconds).powf(1.0 / exponent.clamp(LEAST_EXPONENT, MOST_EXPONENT)).min(MOST_GROWTH)
    }
}
