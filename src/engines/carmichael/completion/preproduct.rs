//! The last prime of one preproduct, by the kernel that the user chose or the cheapest.

use super::divisors::DivisorProblem;
use super::lenstra;
use crate::engines::carmichael::kernels::Completion;
use crate::engines::carmichael::large::LargeCase;
use crate::search::Sink;

/// A progression this short is walked whatever the completion: it is the paper's easy case.
const EASY_STEPS: u128 = 8;

/// M = P·q, with λ = λ(M) and M·inverse ≡ ε (mod λ).
#[derive(Clone, Copy, Debug)]
pub struct Preproduct {
    pub m: u128,
    /// M's largest prime, or a lower limit on it.
    pub q: u64,
    pub lambda: u128,
    pub inverse: u128,
}

impl Preproduct {
    /// Records every number M·r of the large case.
    pub fn complete(&self, large: &LargeCase, sink: &mut Sink) {
        let Self { m, q, lambda, inverse } = *self;
        let [residue, least, most] =
            [inverse, u128::from(q) + 1, ((large.bound - 1) / m).max(1)].map(|r| r - large.sign);
        let problem = DivisorProblem { of: m - 1, residue: residue % lambda, modulus: lambda, least, most };
        large.kernels.completion.solve(&problem, &mut |t| large.offer_unfactored(m, t + large.sign, sink));
    }
}

impl Completion {
    pub(in crate::engines::carmichael) fn solve(self, problem: &DivisorProblem, emit: &mut dyn FnMut(u128)) {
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
    fn cheapest(problem: &DivisorProblem) -> Self {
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
