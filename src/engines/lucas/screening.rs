//! Finds the few primes q < √B that can be roots of a Baillie–PSW pseudoprime, for all discriminants at once.
//!
//! Let ℓ be the order of the base and ω the rank, so that gcd(ℓ, ω) ≤ 2. Where (D/q) = −1, a root has ω ≤ 2B/(q·ℓ), and ω
//! divides q + 1. Where (D/q) = 1, ω divides 2(q − 1)/ℓ. So ω divides one of two numbers, which are short and do not
//! depend on D. The lanes hold the pairs, and share q and the index. Sieving for q ± 1 takes as long as they do.

use super::case::Case;
use super::neighbours::PrimeWithNeighbours;
use crate::arith::{jacobi, made_even};
use crate::engines::powers::{ExponentRule, PowerTests};
use crate::simd::{
    Kernel, Lanes, MAX_LANES, Mask, Modulus, Register, SameIndex, Simd, exact_powers, most_lucas_modulus,
    vectorized,
};

pub struct RankScreen {
    simd: Simd,
    base: u64,
    bound: u128,
    cases: usize,
    /// P and Q of each case, and its exact powers of α. Each column is padded to whole vectors.
    pairs: [Vec<f64>; 2],
    powers: Vec<[Vec<f64>; 2]>,
    /// For each k of those powers, a limit on the primes of U_2k in all cases.
    largest_primes: Vec<u64>,
    /// The lanes take primes up to this.
    most: u128,
}

/// Takes a prime, and the index of a case in which it may be a root.
pub type Keep<'a> = &'a mut dyn FnMut(PrimeWithNeighbours<'_>, usize);

impl RankScreen {
    /// The screen for some cases, or None if they have no base.
    pub fn new(cases: &[Case], simd: Simd) -> Option<Self> {
        let first = cases.first()?;
        let column = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..cases.len().next_multiple_of(MAX_LANES))
                .map(|index| value(index.min(cases.len() - 1)))
                .collect()
        };
        let tables: Vec<_> = cases.iter().map(|case| exact_powers(case.pair.p, case.pair.q)).collect();
        let length = tables.iter().map(Vec::len).min()?;
        let largest_prime = |k: usize| {
            let terms = cases.iter().map(|case| case.pair.terms(&k.into(), None));
            terms
                .flat_map(|(u, v)| [u, v])
                .map(|term| term.abs().to_u64().unwrap_or(u64::MAX))
                .max()
                .unwrap_or(0)
        };
        Some(Self {
            simd,
            base: first.base?,
            bound: first.bound,
            cases: cases.len(),
            pairs: [column(&|index| cases[index].pair.p as f64), column(&|index| cases[index].pair.q as f64)],
            powers: (0..length).map(|k| [0, 1].map(|part| column(&|index| tables[index][k][part]))).collect(),
            largest_primes: (0..length).map(largest_prime).collect(),
            most: cases.iter().map(|case| most_lucas_modulus(case.pair.p, case.pair.q)).min()?,
        })
    }

    pub fn run(
        &self,
        primes: &[PrimeWithNeighbours<'_>],
        tests: &mut PowerTests<(u32, u64)>,
        keep: Keep<'_>,
    ) {
        let indices = self.index_multiples(primes, tests);
        self.simd.run(ScreeningKernel { screen: self, primes, indices: &indices, keep });
    }

    /// For each q, a divisor of q − 1 that (q − 1)/ℓ divides: all of each prime f for which the base is an f-th power.
    fn index_multiples(
        &self,
        primes: &[PrimeWithNeighbours<'_>],
        tests: &mut PowerTests<(u32, u64)>,
    ) -> Vec<u64> {
        let mut indices = Vec::with_capacity(primes.len());
        for (place, prime) in (0..).zip(primes) {
            let twos = (prime.q - 1).trailing_zeros();
            indices.push(if jacobi(self.base, prime.q) == -1 { 1 } else { 1 << twos });
            for copies in prime.below[twos as usize..].chunk_by(u64::eq) {
                tests.push(
                    prime.q.into(),
                    ExponentRule::Quotient(copies[0]),
                    (place, copies.iter().product()),
                );
            }
        }
        tests.flush();
        tests.passed.drain(..).for_each(|(_, (place, power))| indices[place as usize] *= power);
        indices
    }

    /// The cases of one vector in which q divides U at an even index.
    #[inline(always)]
    fn divides<R: Register>(&self, modulus: &Modulus<R>, index: u64, at: usize) -> Mask<R> {
        let index = SameIndex::new(index / 2, self.powers.len());
        let [p, q] = &self.pairs;
        let [x, y] = &self.powers[index.start()];
        index.test(
            modulus,
            [Lanes::load(&p[at..]), Lanes::load(&q[at..])],
            [Lanes::load(&x[at..]), Lanes::load(&y[at..])],
        )
    }

    fn is_large_enough(&self, index: u64, q: u64) -> bool {
        self.largest_primes.get(index as usize / 2).is_none_or(|&largest| largest >= q)
    }

    /// Of some cases whose rank divides an index, those in which it may be within a limit. Each prime power of the index
    /// without which q does not divide U is part of the rank.
    #[inline(always)]
    fn with_small_rank<R: Register>(
        &self,
        mut cases: u64,
        modulus: &Modulus<R>,
        prime: PrimeWithNeighbours<'_>,
        [index, most_rank]: [u64; 2],
        at: usize,
    ) -> u64 {
        let mut least_rank = Lanes::splat(1.0);
        for copies in
            prime.above.chunk_by(u64::eq).rev().filter(|copies| (3..=most_rank).contains(&copies[0]))
        {
            let is_spare = self.divides(modulus, index / copies[0], at);
            least_rank = is_spare.select(least_rank, least_rank * largest_power(copies, most_rank) as f64);
            cases &= least_rank.at_most(most_rank as f64).bits();
            if cases == 0 {
                break;
            }
        }
        cases
    }

    #[inline(always)]
    fn screen<R: Register>(&self, prime: PrimeWithNeighbours<'_>, index_multiple: u64, keep: Keep<'_>) {
        let q = prime.q;
        if u128::from(q) > self.most {
            return (0..self.cases).for_each(|case| keep(prime, case));
        }
        let least_order = (q - 1) / index_multiple;
        let most_rank =
            (2 * self.bound / (u128::from(q) * u128::from(least_order))).min(u64::MAX.into()) as u64;
        let inert_index: u64 =
            prime.above.chunk_by(u64::eq).map(|copies| largest_power(copies, most_rank.max(2))).product();
        let split_index = made_even(index_multiple);
        let has_inert = self.is_large_enough(inert_index, q);
        let has_split = self.is_large_enough(split_index, q);
        if !has_inert && !has_split {
            return;
        }
        let modulus = Modulus::<R>::splat(q as f64);
        for at in (0..self.cases).step_by(Lanes::<R>::COUNT) {
            let mut kept = if has_inert { self.divides(&modulus, inert_index, at).bits() } else { 0 };
            if kept != 0 && inert_index > most_rank {
                kept = self.with_small_rank(kept, &modulus, prime, [inert_index, most_rank], at);
            }
            if has_split {
                kept |= self.divides(&modulus, split_index, at).bits();
            }
            while kept != 0 {
                let case = at + kept.trailing_zeros() as usize;
                if case < self.cases {
                    keep(prime, case);
                }
                kept &= kept - 1;
            }
        }
    }
}

/// The largest product of some copies of a prime that is within a limit.
#[inline(always)]
fn largest_power(copies: &[u64], limit: u64) -> u64 {
    copies.iter().fold(1, |power, prime| if power * prime <= limit { power * prime } else { power })
}

struct ScreeningKernel<'a, 'b> {
    screen: &'a RankScreen,
    primes: &'a [PrimeWithNeighbours<'a>],
    indices: &'a [u64],
    keep: Keep<'b>,
}

impl Kernel for ScreeningKernel<'_, '_> {
    type Output = ();

    fn run<R: Register>(self) {
        vectorized!(
            R,
            for (&prime, &index) in self.primes.iter().zip(self.indices) {
                self.screen.screen::<R>(prime, index, self.keep);
            }
        );
    }
}
