//! The kernels against each other and against trial division.

use super::divisors::DivisorProblem;
use super::lenstra;
use crate::engines::carmichael::Completion;
use crate::testing::rng;

fn solutions(problem: &DivisorProblem, solver: Solver) -> Vec<u128> {
    let mut found = Vec::new();
    solver(problem, &mut |t| found.push(t));
    found.sort_unstable();
    found
}

type Solver = fn(&DivisorProblem, &mut dyn FnMut(u128));

const SOLVERS: [Solver; 6] = [
    DivisorProblem::by_progression,
    DivisorProblem::by_balanced_trial,
    DivisorProblem::by_residue_classes,
    lenstra::divisors,
    DivisorProblem::by_factoring,
    |problem, emit| Completion::Auto.solve(problem, emit),
];

#[test]
fn every_kernel_equals_trial_division() {
    let rng = &mut rng();
    for _ in 0..4000 {
        let of = rng.u128(1..150) * rng.u128(1..150) * [1, 12][rng.usize(..2)];
        let (modulus, least) = (rng.u128(1..200), rng.u128(1..30));
        let problem =
            DivisorProblem { of, residue: rng.u128(..modulus), modulus, least, most: rng.u128(..2 * of) };
        let expected: Vec<u128> =
            (1..=of).filter(|&t| (of as u32).is_multiple_of(t as u32) && problem.admits(t)).collect();
        for solver in SOLVERS {
            assert_eq!(solutions(&problem, solver), expected, "{problem:?}");
        }
    }
}

#[test]
fn every_kernel_finds_a_planted_divisor_of_two_words() {
    let rng = &mut rng();
    for _ in 0..150 {
        let (modulus, cofactor) = (rng.u128(1 << 40..1 << 66) >> rng.u32(..8), rng.u128(1..1 << 12));
        let planted = rng.u128(1..modulus) + rng.u128(..3000) * modulus;
        let of = planted * cofactor * rng.u128(1..1 << 8);
        let problem =
            DivisorProblem { of, residue: planted % modulus, modulus, least: 1, most: 4000 * modulus };
        let expected = solutions(&problem, DivisorProblem::by_progression);
        assert!(expected.contains(&planted));
        // Factoring a random number of this size is slow, so it gets the smaller ones.
        for (_, solver) in SOLVERS.into_iter().enumerate().filter(|&(index, _)| index != 4 || of < 1 << 76) {
            assert_eq!(solutions(&problem, solver), expected, "{problem:?}");
        }
    }
}
