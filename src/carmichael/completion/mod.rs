//! The last prime (Shallue and Webster, 2024, section 5).
//!
//! M·r satisfies Korselt's criterion when r ≡ M⁻¹ (mod λ(M)) and r − 1 divides M − 1. So each kernel
//! here finds the divisors t = r − 1 of M − 1 that lie in a residue class and a range.

mod divisors;
mod lanes;
mod lenstra;
#[cfg(test)]
mod tests;

use divisors::Divisors;
pub(super) use lanes::{Preproducts, complete_lanes, factor_halves};

use super::Large;
use crate::arith::big;
use crate::search::Sink;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Completion {
    /// The cheapest for each preproduct, in vector lanes where it can
    #[default]
    Auto,
    /// The plain progression (section 5.1), however long
    Progression,
    /// Pinch's balanced trial division (section 5.2)
    Pinch,
    /// Two progressions of divisors in residue classes (section 5.3)
    ResidueClass,
    /// Lenstra's algorithm, with a multiplier (section 5.4)
    Lenstra,
    /// Factoring M − 1 (section 5.5)
    Factoring,
}

/// A progression this short is walked whatever the completion: it is the paper's easy case.
const EASY_STEPS: u128 = 8;

/// M = P·q, with λ = λ(M) and M·inverse ≡ 1 (mod λ).
#[derive(Clone, Copy, Debug)]
pub(super) struct Preproduct {
    pub m: u128,
    /// M's largest prime, or a lower limit on it.
    pub q: u64,
    pub lambda: u128,
    pub inverse: u128,
}

impl Preproduct {
    /// Records every Carmichael number M·r of the large case.
    pub fn complete(&self, large: &Large, sink: &mut Sink) {
        let Self { m, q, lambda, inverse } = *self;
        let most = ((large.bound - 1) / m).saturating_sub(1);
        let problem = Divisors { of: m - 1, residue: inverse - 1, modulus: lambda, least: q.into(), most };
        large
            .kernels
            .completion
            .solve(&problem, &mut |t| large.offer(m, t + 1, || big::factor_fully(m), sink));
    }
}

impl Completion {
    fn solve(self, problem: &Divisors, emit: &mut dyn FnMut(u128)) {
        match self {
            _ if problem.progression_steps() <= EASY_STEPS => problem.by_progression(emit),
            Self::Auto => Self::cheapest(problem).solve(problem, emit),
            Self::Progression => problem.by_progression(emit),
            Self::Pinch => problem.by_balanced_trial(emit),
            Self::ResidueClass => problem.by_residue_classes(emit),
            Self::Lenstra => lenstra::divisors(problem, emit),
            Self::Factoring => problem.by_factoring(emit),
        }
    }

    /// Compares costs in trial divisions. Pinch's method never beats residue classes, so it is not a candidate.
    fn cheapest(problem: &Divisors) -> Self {
        /// Rough costs of one run of Lenstra's algorithm, and of factoring a smooth number.
        const LENSTRA: u128 = 2000;
        const FACTORING: u128 = 300;

        let Some((_, reduced)) = problem.reduced() else { return Self::ResidueClass };
        let classes = reduced.progression_steps().min(2 * reduced.of.isqrt() / reduced.modulus);
        if classes <= FACTORING {
            return Self::ResidueClass;
        }
        let costs = [
            (classes, Self::ResidueClass),
            (LENSTRA * lenstra::least_multiplier(&reduced), Self::Lenstra),
            (FACTORING + reduced.of.isqrt().isqrt(), Self::Factoring),
        ];
        costs.into_iter().min_by_key(|choice| choice.0).map_or(Self::ResidueClass, |choice| choice.1)
    }
}
