//! The children of nodes, in lanes. The pairs p < q are the children of the roots.
//!
//! A child's cofactors are c₀ + j·L with c₀ = R·p⁻¹ mod L, for those j with e + j·d ≡ 0 modulo p's
//! modulus, where e = M·c₀ − 1 and d = M·L, since p ≡ n ≡ ε there.
//! Most children have none below the bound. The [`ChildPicker`] discards nearly all of
//! those for a few multiplications each, and [`super::solve`] spends Euclid's algorithm on the rest.

use std::ops::Range;

use super::filter::ChildFilter;
use super::node::{Nodes, SOLVED};
use super::quotients::{self, Slot};
use super::rule::{DescentRule, class};
use super::steps::{CHUNK, PrimeSteps, of_parents};
use crate::simd::{Lanes, MAX_LANES, Mask, Register, Stack};

/// Children that may have a cofactor: the parent's x, y and L, then c₀, the parent's depth, p, and p's modulus
/// if the rule has moduli.
pub type Sifted = Stack<7, { (SOLVED + 1) * MAX_LANES + 8 }>;

/// The children of one chunk.
pub struct ChildPicker<R: Register> {
    slots: [Slot<R>; CHUNK],
    filter: ChildFilter<R>,
    /// The steps with children that passed the filter, and their lanes.
    survivors: [(usize, Mask<R>); CHUNK],
    /// The survivors that are yet to be pushed.
    waiting: Range<usize>,
}

impl<R: Register> ChildPicker<R> {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            slots: [Slot { p: 1.0.into(), c: 1.0.into() }; CHUNK],
            filter: ChildFilter::new(),
            survivors: [(0, Mask::first(0)); CHUNK],
            waiting: 0..0,
        })
    }

    /// Finds the children that may have a cofactor, for 1 to [`CHUNK`] steps.
    #[inline(always)]
    pub fn sift<'a, T: DescentRule<'a>, const SPREAD: bool>(
        &mut self,
        parents: &Nodes<Lanes<R>>,
        steps: PrimeSteps<'_, SPREAD>,
    ) {
        let (parents, slots) = (in_registers::<R, SPREAD>(parents), &mut self.slots[..steps.count::<R>()]);
        quotients::fill(slots, steps, parents.cofactor, parents.lambda);
        self.waiting = 0..self.filter.apply::<T, SPREAD>(&parents, steps, slots, &mut self.survivors);
    }

    /// Pushes those children, each to the stack of its class. It pauses to name a class that has enough to be solved.
    #[inline(always)]
    pub fn push<'a, T: DescentRule<'a>, const SPREAD: bool>(
        &mut self,
        parents: &Nodes<Lanes<R>>,
        steps: PrimeSteps<'_, SPREAD>,
        sifted: &mut [Box<Sifted>],
    ) -> Option<usize> {
        let Nodes { x, y, lambda, top, limit, depth, .. } = in_registers::<R, SPREAD>(parents);
        let mut class = class::<T>(steps.largest::<R>(self.survivors[self.waiting.clone().next()?].0) - 2);
        for index in &mut self.waiting {
            let (step, passed) = self.survivors[index];
            let Slot { p, c } = self.slots[step];
            let c = c.add_where(c.less(0.0), lambda);
            let alive = passed & p.above(1.0) & p.at_most(limit) & (c * p).at_most(top);
            if !alive.any() {
                continue;
            }
            let p = if SPREAD { p } else { Lanes::splat(steps.least::<R>(step).into()) };
            let columns = [x, y, lambda, c, depth, p, steps.moduli::<R, T>(step, p).value];
            while T::CLASS_ENDS.get(class).is_some_and(|&end| end + 2 <= steps.largest::<R>(step)) {
                class += 1;
            }
            // The lanes share their parent and differ in their primes, or the other way round. Their cofactors always differ.
            let same_parent = SPREAD;
            let same_prime = !SPREAD;
            let is_uniform =
                [same_parent, same_parent, same_parent, false, same_parent, same_prime, same_prime];
            let without_modulus = &columns[..columns.len() - 1];
            let needed = if T::HAS_MODULI { &columns[..] } else { without_modulus };
            sifted[class].push_uniform(alive, needed, is_uniform);
            if sifted[class].len() >= SOLVED * Lanes::<R>::COUNT {
                return Some(class);
            }
        }
        None
    }
}

#[inline(always)]
fn in_registers<R: Register, const SPREAD: bool>(parents: &Nodes<Lanes<R>>) -> Nodes<Lanes<R>> {
    let mut columns = parents.columns();
    for column in &mut columns {
        *column = of_parents::<R, SPREAD>(*column);
    }
    Nodes::from_columns(columns)
}
