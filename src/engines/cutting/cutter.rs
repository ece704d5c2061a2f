//! Cuts a search's keys into units of about equal cost.
//!
//! Cost models use `libm`, whose results are the same on every machine, so all ranks cut alike.

use std::ops::Range;

use super::cost_grid::prime_density;
use crate::arith::is_prime;
use crate::search::{Key, Span, Unit};

/// Below this many seconds, starting and draining a unit's kernels is more than a few percent of it.
const SHORTEST_UNIT: f64 = 0.04;

/// Enough units to balance thousands of ranks, and few enough to list in about a second.
const MOST_UNITS: f64 = 1e6;

/// Even a tiny job has about this many, so that every rank has work.
const FEWEST_UNITS: f64 = 16.0;

/// Below this, primes are too few for a density to describe them.
const SPARSE_PRIMES: u64 = 16;

/// A unit with this share of its cost is not topped up.
const FULL: f64 = 0.75;

/// A density is taken as constant over less than one part in this many of its argument.
const SHORT_STRIDE: u64 = 64;

pub struct Cutter<'a> {
    target: f64,
    /// The keys that no unit has yet.
    left: Span,
    cost: f64,
    emit: &'a mut dyn FnMut(Unit),
}

impl<'a> Cutter<'a> {
    /// Emits the units of a job. `describe` passes the job's work to the cutter in the order of its
    /// keys. It is first called with no limit on a unit, to find the total cost.
    pub fn cut(emit: &'a mut dyn FnMut(Unit), describe: impl Fn(&mut Cutter<'_>)) {
        Self::cut_into(|_| MOST_UNITS, emit, describe);
    }

    /// Like [`Self::cut`], for a search that wants no more than `most_units` for a job of some seconds.
    pub fn cut_into(
        most_units: fn(f64) -> f64,
        emit: &'a mut dyn FnMut(Unit),
        describe: impl Fn(&mut Cutter<'_>),
    ) {
        let mut total = 0.0;
        Cutter::pass(Span::everything(), f64::INFINITY, &mut |unit| total += unit.cost, &describe);
        let target = (total / most_units(total).clamp(FEWEST_UNITS, MOST_UNITS))
            .max(SHORTEST_UNIT.min(total / FEWEST_UNITS));
        Cutter::pass(Span::everything(), target.max(1e-6), emit, &describe);
    }

    /// Cuts a unit as finely as is efficient. `describe` passes at least the unit's work. The costs add up to the unit's.
    pub fn cut_finely(unit: &Unit, describe: impl Fn(&mut Cutter<'_>)) -> Vec<Unit> {
        let mut pieces = Vec::new();
        Cutter::pass(unit.span.clone(), 2.0 * SHORTEST_UNIT, &mut |piece| pieces.push(piece), &describe);
        let total = pieces.iter().map(|piece| piece.cost).sum::<f64>();
        let count = pieces.len() as f64;
        for piece in &mut pieces {
            piece.cost = unit.cost * if total > 0.0 { piece.cost / total } else { 1.0 / count };
        }
        pieces
    }

    fn pass(span: Span, target: f64, emit: &mut dyn FnMut(Unit), describe: &impl Fn(&mut Cutter<'_>)) {
        let mut cutter = Cutter { target, left: span, cost: 0.0, emit };
        describe(&mut cutter);
        (cutter.emit)(Unit { span: cutter.left, cost: cutter.cost });
    }

    /// Whether work of this cost should be passed in smaller pieces.
    pub fn is_heavy(&self, cost: f64) -> bool {
        cost > self.target
    }

    /// Into how many pieces to cut work of this cost, so that each is a part of a unit.
    pub fn pieces(&self, cost: f64) -> u64 {
        (2.0 * cost / self.target) as u64 + 1
    }

    /// Adds the work from the key `prefix` + `x` up to the key of the next call.
    pub fn add(&mut self, prefix: &[u64], x: u64, cost: f64) {
        let section = prefix.first().copied().unwrap_or(x);
        if section != self.left.section() {
            self.close(vec![section]);
        } else if self.cost > 0.0 && self.cost + cost / 2.0 > self.target {
            self.close(prefix.iter().copied().chain([x]).collect());
        }
        self.cost += cost;
    }

    /// Adds the keys `prefix` + x for x in a range, where `density` is the smooth cost of one x.
    pub fn add_range(&mut self, prefix: &[u64], range: Range<u64>, density: impl Fn(f64) -> f64) {
        let mut x = range.start;
        while x < range.end {
            x = self.add_stride(prefix, x..range.end, density(x as f64), &density);
        }
    }

    /// Adds the keys `prefix` + x for x in a range, where each has the same cost.
    pub fn add_evenly(&mut self, prefix: &[u64], range: Range<u64>, cost: f64) {
        let stride = ((self.target / cost) as u64).max(1);
        for x in range.clone().step_by(stride as usize) {
            self.add(prefix, x, cost * stride.min(range.end - x) as f64);
        }
    }

    /// Adds the keys `prefix` + p for the odd primes of a range, where `cost` is that of a typical
    /// prime. A prime that may fill a unit by itself is left to `add_prime`, which can look closer.
    pub fn add_primes(
        &mut self,
        prefix: &[u64],
        range: Range<u64>,
        cost: impl Fn(f64) -> f64,
        mut add_prime: impl FnMut(&mut Self, u64),
    ) {
        let mut x = range.start.max(3);
        while x < range.end {
            let typical = cost(x as f64);
            if x >= SPARSE_PRIMES && !self.is_heavy(typical * 4.0) {
                let density = |x: f64| cost(x) * prime_density(x);
                x = self.add_stride(prefix, x..range.end, typical * prime_density(x as f64), &density);
            } else if let Some(p) = (x | 1..range.end).step_by(2).find(|&p| is_prime(p)) {
                add_prime(self, p);
                x = p + 1;
            } else {
                break;
            }
        }
    }

    /// Adds the start of a range, where the density is `first`: about what fills a unit, unless the density would
    /// vary too much over that. Returns its end.
    fn add_stride(
        &mut self,
        prefix: &[u64],
        range: Range<u64>,
        first: f64,
        density: &impl Fn(f64) -> f64,
    ) -> u64 {
        let x = range.start;
        let room = if self.cost < self.target * FULL { self.target - self.cost } else { self.target };
        let stride = ((room / first) as u64).min(x / 8).clamp(1, range.end - x);
        let mean =
            if stride < x / SHORT_STRIDE { first } else { density(x as f64 + (stride - 1) as f64 / 2.0) };
        self.add(prefix, x, mean * stride as f64);
        x + stride
    }

    fn close(&mut self, end: Key) {
        if self.left.start < end && end < self.left.end {
            let start = std::mem::replace(&mut self.left.start, end.clone());
            (self.emit)(Unit { span: Span { start, end }, cost: std::mem::take(&mut self.cost) });
        }
    }
}
