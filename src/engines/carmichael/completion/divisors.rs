//! Divisors in a residue class, by the elementary methods of Shallue and Webster (2024), section 5.

use crate::arith::{self, Progression, big};

/// The problem: all divisors t of `of` with t ≡ `residue` (mod `modulus`) and `least` ≤ t ≤ `most`.
/// Each solver emits each of them once. `of` and `least` are positive.
#[derive(Clone, Copy, Debug)]
pub struct DivisorProblem {
    pub of: u128,
    pub residue: u128,
    pub modulus: u128,
    pub least: u128,
    pub most: u128,
}

impl DivisorProblem {
    /// Whether a known divisor is a solution.
    pub fn admits(&self, t: u128) -> bool {
        (self.least..=self.most).contains(&t) && t % self.modulus == self.residue
    }

    pub fn progression_steps(&self) -> u128 {
        self.most.min(self.of).saturating_sub(self.least) / self.modulus
    }

    /// g = gcd(residue, modulus) and the problem for t/g, whose residue is prime to its modulus;
    /// or nothing if there is no solution because g does not divide the number.
    pub fn reduced(&self) -> Option<(u128, Self)> {
        let g = arith::gcd(self.residue, self.modulus);
        let (of, residue, modulus) = (self.of / g, self.residue / g, self.modulus / g);
        self.of
            .is_multiple_of(g)
            .then(|| (g, Self { of, residue, modulus, least: self.least.div_ceil(g), most: self.most / g }))
    }

    /// Finds the divisors by stepping through their progression, as in section 5.1.
    pub fn by_progression(&self, emit: &mut dyn FnMut(u128)) {
        let class = Progression { start: self.residue, step: self.modulus, last: self.of };
        class.within(self.least, self.most).terms().filter(|&t| self.of.is_multiple_of(t)).for_each(emit);
    }

    /// Section 5.2: trial division finds the small cofactors, and the progression the rest.
    pub fn by_balanced_trial(&self, emit: &mut dyn FnMut(u128)) {
        self.at_both_ends((self.of / self.modulus).isqrt(), 0, 1, emit);
    }

    /// Section 5.3: once the problem is reduced, the cofactors lie in a class too.
    pub fn by_residue_classes(&self, emit: &mut dyn FnMut(u128)) {
        let Some((g, reduced)) = self.reduced() else { return };
        reduced.at_both_ends(reduced.of.isqrt(), reduced.cofactor_residue(), reduced.modulus, &mut |t| {
            emit(g * t)
        });
    }

    /// Finds the divisors by factoring, as in section 5.5.
    pub fn by_factoring(&self, emit: &mut dyn FnMut(u128)) {
        let Some((g, reduced)) = self.reduced() else { return };
        let mut list = Vec::new();
        arith::divisors(arith::prime_powers(&big::factor_fully(reduced.of)), reduced.most, &mut list);
        list.into_iter().filter(|&t| reduced.admits(t)).for_each(|t| emit(g * t));
    }

    /// The class of the cofactors, in a reduced problem.
    pub fn cofactor_residue(&self) -> u128 {
        arith::mul_mod(self.of, self.residue_inverse(), self.modulus)
    }

    pub fn residue_inverse(&self) -> u128 {
        arith::inverse(self.residue, self.modulus).expect("the problem is reduced")
    }

    /// Walks the cofactors up to `split` in their class, and the divisors whose cofactors are larger.
    fn at_both_ends(&self, split: u128, residue: u128, modulus: u128, emit: &mut dyn FnMut(u128)) {
        Self { most: self.most.min(self.of / (split + 1)), ..*self }.by_progression(emit);
        if self.most > 0 {
            let least = self.of.div_ceil(self.most);
            let most = split.min(self.of / self.least);
            Self { of: self.of, residue, modulus, least, most }.by_progression(&mut |cofactor| {
                if self.admits(self.of / cofactor) {
                    emit(self.of / cofactor);
                }
            });
        }
    }
}
