//! Chooses a rank's units among those that are not done.

use super::values::Part;
use super::world::World;
use crate::search::{Coverage, Search, Spans, Unit};

/// Emits each unit of a part with what is left of it, which may be nothing.
pub fn remaining(search: &dyn Search, part: Part, done: &Coverage, mut emit: impl FnMut(&Unit, Vec<Unit>)) {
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

/// A rank's share of the remaining units: those whose count is its rank modulo the world size.
pub struct Claim {
    spans: Spans,
    /// The index and the cost of each, shuffled so that the cost done so far predicts the time of the rest.
    order: Vec<(u32, f32)>,
    /// The model's seconds for the whole part, and for what all ranks have left of it.
    pub total: f64,
    pub left: f64,
}

impl Claim {
    pub fn new(search: &dyn Search, part: Part, done: &Coverage, world: &World) -> Self {
        let (mut claim, mut count) =
            (Self { spans: Spans::default(), order: Vec::new(), total: 0.0, left: 0.0 }, 0);
        remaining(search, part, done, |whole, pieces| {
            claim.total += whole.cost;
            for unit in pieces {
                claim.left += unit.cost;
                if count % world.size == world.rank {
                    claim.order.push((claim.spans.len() as u32, unit.cost as f32));
                    claim.spans.push(&unit.span);
                }
                count += 1;
            }
        });
        fastrand::Rng::with_seed(world.rank).shuffle(&mut claim.order);
        // A unit far above the usual cost goes first, or one thread would be left with it at the end.
        let heavy = 4.0 * claim.left / count as f64;
        claim.order.sort_by_key(|&(_, cost)| f64::from(cost) <= heavy);
        claim
    }

    /// The model's seconds for this rank.
    pub fn cost(&self) -> f64 {
        self.order.iter().map(|&(_, cost)| f64::from(cost)).sum()
    }

    pub fn units(self) -> impl Iterator<Item = Unit> {
        let Self { spans, order, .. } = self;
        order
            .into_iter()
            .map(move |(index, cost)| Unit { span: spans.get(index as usize), cost: cost.into() })
    }
}
