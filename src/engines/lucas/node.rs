//! A node of the descent: the product M of a row's primes from the second largest down to some prime.

use super::case::Case;
use super::demand::Demand;
use crate::arith::{Progression, solve_congruence};

#[derive(Clone, Copy, Debug)]
pub struct LucasNode {
    /// The product M of the node's primes.
    pub product: u128,
    /// The first prime of M, and its last.
    pub root: u64,
    pub least: u64,
    /// The values of n/M that its primes allow. There is one at least, and each holds a prime from the root up.
    pub cofactors: Progression,
}

impl LucasNode {
    pub fn root(demand: Demand, bound: u128) -> Option<Self> {
        let Demand { p, residue, modulus } = demand;
        let cofactors = Progression { start: residue, step: modulus, last: (bound - 1) / u128::from(p) };
        Self { product: p.into(), root: p, least: p, cofactors }.with_room()
    }

    fn with_room(self) -> Option<Self> {
        let cofactors = self.cofactors.within(self.root.into(), u128::MAX);
        (cofactors.start <= cofactors.last).then_some(Self { cofactors, ..self })
    }

    /// The primes of its children are below this.
    pub fn children_end(&self) -> u64 {
        (self.cofactors.last / u128::from(self.root)).min(self.least.into()) as u64 + 1
    }

    /// The child for a smaller prime p. Its demand on n/p is one congruence on n.
    #[inline]
    pub fn child(&self, demand: &Demand) -> Option<Self> {
        let p = u128::from(demand.p);
        match p.checked_mul(demand.modulus).filter(|modulus| modulus >> 127 == 0) {
            Some(modulus) => self.narrowed(demand.p, self.product, p * demand.residue, modulus),
            None => self.narrowed(demand.p, 1, 0, p),
        }
    }

    /// The child for one more copy of its last prime.
    pub fn repeat(&self, case: &Case) -> Option<Self> {
        let p = u128::from(self.least);
        let powers = std::iter::successors(Some(p), |power| power.checked_mul(p));
        let power = powers.into_iter().find(|&power| !self.product.is_multiple_of(power))?;
        self.narrowed(self.least, 1, 0, p).filter(|_| case.admits_power(self.least, power))
    }

    /// The child whose cofactors are c/p, for the c with multiplier·c ≡ residue. That must imply p | c.
    #[inline]
    fn narrowed(&self, p: u64, multiplier: u128, residue: u128, modulus: u128) -> Option<Self> {
        let Progression { start, step, last } = self.cofactors;
        // With only one cofactor the step means nothing.
        let step = if step > last - start { 0 } else { step };
        let gap = residue + modulus - multiplier * start % modulus;
        let (skipped, period) = solve_congruence(multiplier * step, gap, modulus)?;
        let start = skipped.checked_mul(step).filter(|&distance| distance <= last - start)? + start;
        let step = step.checked_mul(period).filter(|step| (1..=last).contains(step));
        let divisor = u128::from(p);
        let last = last / divisor;
        let cofactors =
            Progression { start: start / divisor, step: step.map_or(last + 1, |step| step / divisor), last };
        Self { product: self.product * divisor, least: p, cofactors, ..*self }.with_room()
    }
}
