//! The ascent's rule for Carmichael and Lucas–Carmichael numbers: the modulus of each prime p is p − ε, and none repeats.

use std::ops::Range;

use ethnum::U256;

use crate::arith::{self, OddPrimes, Progression, Sign, big};
use crate::engines::ascent::{AscentRule, Factor};
use crate::engines::carmichael::completion::DivisorProblem;
use crate::engines::carmichael::kernels::Completion;
use crate::engines::carmichael::large::q_over_p_squared;
use crate::spec::Row;

/// Up to this many candidates for r are tried one by one.
const FEW_CANDIDATES: u128 = 16;

/// Rough seconds for a preproduct, and for each of its candidates.
const PREPRODUCT: f64 = 40e-9;
const CANDIDATE: f64 = 6e-9;

/// The last-prime kernels take no more steps than about this, however many candidates there are.
const MOST_STEPS: f64 = 1e4;

/// The rows P·q·r with P ≥ X.
pub struct KorseltModuli {
    sign: Sign,
    crossover: u64,
    /// Every q is below this.
    q_end: u64,
}

impl KorseltModuli {
    pub fn new(sign: Sign, bound: U256, crossover: u64) -> Self {
        let most_q = (big::from_u256(bound) / crossover.max(1)).sqrt().to_u64();
        Self { sign, crossover, q_end: most_q.map_or(u64::MAX, |most| most.saturating_add(1)) }
    }
}

impl AscentRule for KorseltModuli {
    fn sign(&self) -> Sign {
        self.sign
    }

    fn for_each_factor(&self, range: Range<u64>, visit: &mut dyn FnMut(Factor)) {
        for prime in OddPrimes::new(range) {
            visit(Factor { prime, modulus: prime - self.sign, signature: Default::default() });
        }
    }

    fn q_end(&self) -> u64 {
        self.q_end
    }

    fn q_end_after(&self, preproduct: u64) -> u64 {
        if preproduct < self.crossover {
            return 0;
        }
        preproduct.saturating_mul(preproduct).saturating_mul(q_over_p_squared(self.sign))
    }

    /// r − ε divides M − 1.
    fn last_primes(&self, m: U256, candidates: Progression, emit: &mut dyn FnMut(u128)) {
        let is_short =
            candidates.step.saturating_mul(FEW_CANDIDATES) > candidates.last.saturating_sub(candidates.start);
        // The kernels for divisors need a number below 2^127.
        let Some(of) = i128::try_from(m - 1).ok().filter(|_| !is_short) else {
            return candidates
                .terms()
                .filter(|&r| arith::wide_residue(m - 1, r - self.sign) == 0)
                .for_each(emit);
        };
        let [least, most] = [candidates.start, candidates.last.min(of as u128 + 1)].map(|r| r - self.sign);
        let modulus = candidates.step;
        let problem = DivisorProblem { of: of as u128, residue: least % modulus, modulus, least, most };
        Completion::Auto.solve(&problem, &mut |t| emit(t + self.sign));
    }

    fn last_prime_seconds(&self, candidates: f64) -> f64 {
        PREPRODUCT + CANDIDATE * candidates.min(MOST_STEPS)
    }

    fn is_row(&self, row: &Row) -> bool {
        row.meets_korselt_criterion(self.sign) && row.preproduct() >= u128::from(self.crossover)
    }
}
