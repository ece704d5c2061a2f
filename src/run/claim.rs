//! Chooses the units that one process of a job starts with, among those that no shard covers yet.

use std::collections::VecDeque;
use std::sync::Arc;

use super::control::Control;
use super::world::{Seat, World};
use crate::error::Result;
use crate::job::{Job, Part};
use crate::search::{Coverage, Searcher, Spans, Unit};

/// Emits each unit of a part with what is left of it, which may be nothing.
pub fn remaining(search: &dyn Searcher, part: Part, done: &Coverage, mut emit: impl FnMut(&Unit, Vec<Unit>)) {
    let mut count = 0;
    search.units(&mut |unit| {
        if count % part.count == part.index {
            let gaps =
                done.gaps(&unit.span).map(|span| Unit { cost: unit.cost * unit.span.share_of(&span), span });
            emit(&unit, gaps.collect());
        }
        count += 1;
    });
}

/// A unit far above the usual cost goes first, or one thread would be left with it at the end.
pub fn is_heavy(cost: f64, mean_cost: f64) -> bool {
    cost > 4.0 * mean_cost
}

/// A sequence of units, in little memory.
#[derive(Default)]
pub struct Units {
    spans: Spans,
    /// The index of each unit's span, and its cost.
    order: VecDeque<(u32, f32)>,
    cost: f64,
}

impl Units {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn cost(&self) -> f64 {
        if self.order.is_empty() { 0.0 } else { self.cost.max(0.0) }
    }

    pub fn push_back(&mut self, unit: &Unit) {
        self.order.push_back((self.spans.len() as u32, unit.cost as f32));
        self.spans.push(&unit.span);
        self.cost += f64::from(unit.cost as f32);
    }

    pub fn pop_front(&mut self) -> Option<Unit> {
        self.order.pop_front().map(|entry| self.remove(entry))
    }

    pub fn pop_back(&mut self) -> Option<Unit> {
        self.order.pop_back().map(|entry| self.remove(entry))
    }

    /// Neighbours stay together in runs, so that a shard can record them as one span.
    fn shuffle(&mut self, seed: u64) {
        const MOST_RUNS: usize = 4096;
        let length = self.len().div_ceil(MOST_RUNS).max(1);
        let mut runs: Vec<_> = self.order.make_contiguous().chunks(length).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut runs);
        self.order = runs.concat().into();
    }

    fn remove(&mut self, (index, cost): (u32, f32)) -> Unit {
        self.cost -= f64::from(cost);
        Unit { span: self.spans.get(index as usize), cost: cost.into() }
    }
}

/// A rank's first share of the remaining units: those whose count is its rank modulo the world size.
pub struct Claim {
    /// Shuffled, so that the cost done so far predicts the time of the rest.
    pub units: Units,
    pub part: Part,
    /// The model's seconds for the whole part, and for what all ranks have left of it.
    pub total: f64,
    pub left: f64,
}

impl Claim {
    /// The search of a job, and this rank's claim. All ranks get theirs together, or none does if a stop comes first.
    pub fn of_job(
        job: &Job,
        part: Part,
        done: Coverage,
        control: &Control<'_>,
        world: &World,
    ) -> Result<Option<(Arc<dyn Searcher>, Self)>> {
        let (job, seat) = (job.clone(), world.seat());
        let listed = world.or_abort(control.unless_stopped(move || {
            let search = job.search();
            let claim = Self::new(&*search, part, &done, seat);
            (search, claim)
        }))?;
        let is_any_stopped = world.exchange(listed.is_none().into()).contains(&1);
        Ok(listed.filter(|_| !is_any_stopped))
    }

    fn new(search: &dyn Searcher, part: Part, done: &Coverage, seat: Seat) -> Self {
        let mut claim = Self { units: Units::default(), part, total: 0.0, left: 0.0 };
        let mut count = 0;
        remaining(search, part, done, |whole, pieces| {
            claim.total += whole.cost;
            for unit in pieces {
                claim.left += unit.cost;
                if count % seat.size == seat.rank {
                    claim.units.push_back(&unit);
                }
                count += 1;
            }
        });
        claim.units.shuffle(seat.rank);
        let order = claim.units.order.make_contiguous();
        order.sort_by_key(|&(_, cost)| !is_heavy(cost.into(), claim.left / count as f64));
        claim
    }
}
