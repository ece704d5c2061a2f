//! The children of nodes, in lanes. The pairs p < q are the children of the roots.
//!
//! A child's cofactors are c₀ + j·L with c₀ = R·p⁻¹ mod L, for those j with e + j·d ≡ 0 modulo p's
//! modulus, where e = M·c₀ − 1 and d = M·L, since p ≡ n ≡ ε there.
//! Most children have none below the bound. [`sift`] discards nearly all of
//! those for a few multiplications each, and [`solve`] spends Euclid's algorithm on the rest.
//!
//! Exact for halves of M below 2^50, L below 2^48 and p below 2^31.

use super::filter::Filter;
use super::node::Nodes;
use super::primes::Primes;
use super::rule::{Rule, class};
use crate::simd::{self, Lanes, MAX_LANES, Mask, Modulus, Register, SHORT, Stack, TrialPrime, vectorized};

/// The vectors of children that share one inversion. Their scratch space fits the first-level cache.
pub const CHUNK: usize = 64;

/// A chunk of primes above this seldom holds a divisor of L.
const LARGE_PRIME: u32 = 1000;

/// Makes up for seven roundings.
const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 50) as f64;

/// Children that may have a cofactor: the parent's x, y and L, then c₀, the parent's depth, p, and p's modulus
/// if the rule has moduli.
pub type Sifted = Stack<7, { (CHUNK + 2) * MAX_LANES + 8 }>;

pub struct Scratch<R: Register> {
    /// For each step, its p where that does not divide L and 1 elsewhere, and the product of the earlier
    /// ones modulo L, which c₀ then replaces.
    slots: Box<[[Lanes<R>; 2]; CHUNK]>,
    /// The steps with children that passed the filter: their index, largest p, and lanes.
    survivors: Box<[(usize, u32, Mask<R>); CHUNK]>,
}

impl<R: Register> Scratch<R> {
    pub fn new() -> Self {
        Self {
            slots: Box::new([[Lanes::splat(1.0); 2]; CHUNK]),
            survivors: Box::new([(0, 0, Mask::first(0)); CHUNK]),
        }
    }

    /// Fills a slot for each step and returns the inverse of the whole product, from which the inverse
    /// of every p follows (Montgomery, 1987). `is_short` says whether L·p is below [`SHORT`].
    #[inline(always)]
    fn invert<const SPREAD: bool>(
        &mut self,
        primes: &[u32],
        lambda: &Modulus<R>,
        is_short: bool,
    ) -> Lanes<R> {
        // Large divisors of L are looked for only once the inversion has failed.
        let mut is_careful = !SPREAD || primes[0] < LARGE_PRIME;
        loop {
            let mut product = Lanes::splat(1.0);
            for (step, slot) in steps::<R, SPREAD>(primes).zip(self.slots.iter_mut()) {
                let mut p = if SPREAD { Lanes::load_integers(step, 1) } else { Lanes::splat(step[0].into()) };
                if is_careful {
                    let divides = match SPREAD {
                        true => Modulus::new(p).divides(lambda.value),
                        false => TrialPrime::new(step[0]).divides(lambda.value),
                    };
                    p = divides.select(1.0, p);
                }
                *slot = [p, product];
                product = lambda.mul_as(is_short, product, p);
            }
            let (g, inverse) = simd::bezout(lambda.value, product);
            if is_careful || g.largest() == 1.0 {
                return inverse;
            }
            is_careful = true;
        }
    }
}

/// A step takes a vector of primes if `SPREAD`, and otherwise one prime for all lanes.
#[inline(always)]
fn steps<R: Register, const SPREAD: bool>(primes: &[u32]) -> std::slice::Chunks<'_, u32> {
    primes.chunks(if SPREAD { Lanes::<R>::COUNT } else { 1 })
}

/// The moduli of the primes p of a step.
#[inline(always)]
fn moduli<'a, R: Register, T: Rule<'a>, const SPREAD: bool>(
    chunk: Primes<'_>,
    step: usize,
    p: Lanes<R>,
    sign: f64,
) -> Lanes<R> {
    match chunk.moduli.filter(|_| T::HAS_MODULI) {
        Some(moduli) if SPREAD => Lanes::load_integers(&moduli[step * Lanes::<R>::COUNT..], 2),
        Some(moduli) => Lanes::splat(moduli[step].into()),
        None if SPREAD => p - sign,
        None => Lanes::splat(f64::from(chunk.primes[step]) - sign),
    }
}

/// Pushes the children that may have a cofactor, for at most [`CHUNK`] steps, each to the stack of its
/// class. If `SPREAD`, all lanes hold the same parent.
pub fn sift<'a, R: Register, T: Rule<'a>, const SPREAD: bool>(
    parents: &Nodes<Lanes<R>>,
    chunk: Primes<'_>,
    sign: f64,
    scratch: &mut Scratch<R>,
    sifted: &mut [Box<Sifted>],
) {
    vectorized!(R, sift_inline::<R, T, SPREAD>(parents, chunk, sign, scratch, sifted))
}

#[inline(always)]
fn sift_inline<'a, R: Register, T: Rule<'a>, const SPREAD: bool>(
    parents: &Nodes<Lanes<R>>,
    chunk: Primes<'_>,
    sign: f64,
    scratch: &mut Scratch<R>,
    sifted: &mut [Box<Sifted>],
) {
    let primes = chunk.primes;
    let Some(&largest_p) = primes.last() else { return };
    let mut columns = parents.columns();
    if SPREAD {
        // This tells the compiler that one register holds each column.
        for column in &mut columns {
            *column = Lanes::splat(column.lane(0));
        }
    }
    let Nodes { x, y, lambda, cofactor, top, limit, depth } = Nodes::from_columns(columns);
    let (modulo_lambda, largest_lambda) = (Modulus::new(lambda), lambda.largest());
    assert!(largest_lambda < simd::MAX_TRIAL_DIVIDEND);
    let short_by_p = largest_lambda * f64::from(largest_p) < SHORT;
    let short_by_lambda = largest_lambda * largest_lambda < SHORT;
    let filter = Filter::new([x, y], lambda, (top / lambda).largest() * ROUND_UP, largest_p);

    let mut quotient =
        modulo_lambda.mul(scratch.invert::<SPREAD>(primes, &modulo_lambda, short_by_p), cofactor);
    // Steps with survivors are only noted at first, since a branch on that would be mispredicted.
    let (Scratch { slots, survivors }, mut count) = (scratch, 0);
    for (index, (step, [p, c])) in steps::<R, SPREAD>(primes).zip(slots.iter_mut()).enumerate().rev() {
        if SPREAD {
            Lanes::<R>::prefetch_integers(step.as_ptr().wrapping_add(CHUNK * Lanes::<R>::COUNT));
        }
        *c = modulo_lambda.mul_as(short_by_lambda, quotient, *c);
        quotient = modulo_lambda.mul_as(short_by_p, quotient, *p);
        let passed = filter.test::<SPREAD>(moduli::<R, T, SPREAD>(chunk, index, *p, sign), step[0], *c);
        survivors[count] = (index, step[step.len() - 1], passed);
        count += usize::from(passed.any());
    }
    for &(index, most_p, passed) in &survivors[..count] {
        let [p, c] = slots[index];
        let c = modulo_lambda.least(c);
        let alive = passed & p.above(1.0) & p.at_most(limit) & (c * p).at_most(top);
        let columns = [x, y, lambda, c, depth, p, moduli::<R, T, SPREAD>(chunk, index, p, sign)];
        sifted[class::<T>(most_p - 2)].push(alive, &columns[..6 + usize::from(T::HAS_MODULI)]);
    }
}

/// The nodes of a vector of [`Sifted`] children.
#[inline(always)]
pub fn solve<'a, R: Register, T: Rule<'a>>(
    [x, y, lambda, c, depth, p, modulus]: [Lanes<R>; 7],
    bound: f64,
    least_q: f64,
    rule: &T,
) -> Nodes<Lanes<R>> {
    let sign = f64::from(rule.sign());
    let modulus = Modulus::new(if T::HAS_MODULI { modulus } else { p - sign });
    let m = modulus.mul(modulus.reduce(x), y);
    let (e, d) = (modulus.mul(m, c) - 1.0, modulus.mul(m, lambda));
    // The gcd g of L and the modulus divides e, so the least j is the residue of −e·z, divided by g.
    let (g, z) = simd::bezout(modulus.value, d);
    let j_times_g = modulus.least(modulus.mul(Lanes::splat(0.0) - e, z));
    let lambda_over_g = lambda / g;

    let top = Lanes::splat(bound * ROUND_UP) / (x * y * p);
    let mut nodes = Nodes {
        x: x.min(y) * p,
        y: x.max(y),
        lambda: lambda_over_g * modulus.value,
        cofactor: j_times_g.mul_add(lambda_over_g, c),
        top,
        limit: rule.limit_after(p).min(top * (ROUND_UP / least_q)),
        depth: depth + 1.0,
    };
    rule.prune(&mut nodes);
    nodes
}
