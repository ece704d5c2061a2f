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
const COST_GROWTH: f64 = 5.0;
const LEAST_SECONDS: f64 = 0.02;

/// A step is made shorter if it would cost this many times what it should.
const TOLERANCE: f64 = 2.0;

/// A step whose tree is empty counts as this many seconds.
const EMPTY_SECONDS: f64 = 1e-5;

/// The range grows by no more than this factor in one step, and the cost at least like this power of its width.
const MOST_GROWTH: f64 = 30.0;
const LEAST_EXPONENT: f64 = 0.3;

pub struct GrowingRanges<'a> {
    options: &'a JobOptions,
    /// The table, with the user's own start and bound.
    spec: &'a Spec,
    /// Every number below this has been searched.
    start: U256,
    /// The end of the step that is running, or else of the next one.
    end: U256,
    last: Option<FinishedStep>,
}

impl<'a> GrowingRanges<'a> {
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

    /// Whether a step that the model gives so many seconds should run. If not, the next job is a shorter one.
    pub fn accepts(&mut self, seconds: f64) -> bool {
        let step = FinishedStep { width: self.width_to(self.end), seconds };
        let Some(last) = self.last else { return true };
        if seconds < TOLERANCE * last.wanted_next() || step.width < 2.0 * last.width {
            return true;
        }
        self.widen(last.growth(exponent(last, step)).min((step.width / last.width).sqrt()));
        false
    }

    /// Notes that the step is done, and what the model says that it cost.
    pub fn finish(&mut self, seconds: f64) {
        let step = FinishedStep { width: self.width_to(self.end), seconds };
        let exponent = self.last.map_or(1.0, |last| exponent(last, step));
        self.last = Some(step);
        self.start = self.end;
        self.widen(step.growth(exponent));
    }

    fn origin(&self) -> U256 {
        self.spec.conditions.from.unwrap_or_default()
    }

    fn width_to(&self, end: U256) -> f64 {
        (end - self.origin()).as_f64()
    }

    /// Ends the next step where the range is wider by a factor than all that has been searched.
    fn widen(&mut self, growth: f64) {
        let sixteenths = U256::new((16.0 * growth) as u128 + 1);
        self.end =
            self.origin().saturating_add(((self.start - self.origin()) / 16 + 1).saturating_mul(sixteenths));
    }
}

#[derive(Clone, Copy)]
struct FinishedStep {
    /// The width of the range, counted from the user's start.
    width: f64,
    seconds: f64,
}

impl FinishedStep {
    /// The seconds that the next step should take.
    fn wanted_next(self) -> f64 {
        (COST_GROWTH * self.seconds).max(LEAST_SECONDS)
    }

    /// By what factor the next range should be wider, if the cost grows like a power of the width.
    fn growth(self, exponent: f64) -> f64 {
        (self.wanted_next() / self.seconds.max(EMPTY_SECONDS)).powf(1.0 / exponent).min(MOST_GROWTH)
    }
}

/// The power of the width like which the cost grows from one step to another.
fn exponent(first: FinishedStep, second: FinishedStep) -> f64 {
    let cost_ratio = second.seconds.max(EMPTY_SECONDS) / first.seconds.max(EMPTY_SECONDS);
    (cost_ratio.ln() / (second.width / first.width).ln()).max(LEAST_EXPONENT)
}
