//! The children of nodes, in lanes. The pairs p < q are the children of the roots.
//!
//! A child's cofactors are c₀ + j·L with c₀ = R·p⁻¹ mod L, for those j with e + j·d ≡ 0 (mod p − 1),
//! where e = M·c₀ − 1 and d = M·L. Most children have none below the bound. [`sift`] discards nearly all of
//! those for a few multiplications each, and [`solve`] spends Euclid's algorithm on the rest.
//!
//! Exact for P, q and L below 2^50 and p below 2^31.

use super::lanes::Record;
use crate::simd::{self, Lanes, MAX_LANES, Modulus, Register, Stack};

/// The vectors of children that share one inversion. Their scratch space fits the first-level cache.
pub const CHUNK: usize = 64;

/// Testing more values of j than this costs more than solving for j.
const MOST_FILTERED: f64 = 160.0;

/// Makes up for the three roundings of a division by reciprocal.
const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 50) as f64;

/// Children that may have a cofactor, as [P, q, L, c₀, top, p] with the parent's P, L and top.
pub type Births = Stack<6, { (CHUNK + 2) * MAX_LANES + 8 }>;

/// For each step, its p where that gives a child and 1 elsewhere, and the product of the earlier ones modulo L.
pub struct Scratch<R>(Vec<[Lanes<R>; 2]>);

impl<R> Scratch<R> {
    pub fn new() -> Self {
        Self(Vec::with_capacity(CHUNK))
    }
}

/// Pushes the children that may have a cofactor, for at most [`CHUNK`] steps, and returns how many were tried.
/// A step takes a vector of primes if `SPREAD`, and otherwise one prime for all lanes.
#[inline(always)]
pub fn sift<R: Register, const SPREAD: bool>(
    parents: &Record<Lanes<R>>,
    primes: &[u32],
    Scratch(scratch): &mut Scratch<R>,
    births: &mut Births,
) -> u64 {
    let [preproduct, q, lambda, inverse, top, limit] = *parents;
    let steps = primes.chunks(if SPREAD { Lanes::<R>::COUNT } else { 1 });
    let modulo_lambda = Modulus::new(lambda);

    // All the inverses of p come from one, through prefix products (Montgomery, 1987).
    scratch.clear();
    let mut product = Lanes::splat(1.0);
    for step in steps.clone() {
        let p = moduli::<R, SPREAD>(step, 0);
        let factor = (p.value.at_most(limit) & p.reduce(lambda).nonzero()).select(p.value, 1.0);
        scratch.push([factor, product]);
        product = modulo_lambda.mul(product, factor);
    }
    let mut quotient = modulo_lambda.mul(simd::bezout(lambda, product).1, inverse);

    let most_cofactors = (top / lambda).largest() * ROUND_UP;
    let mut tried = 0;
    for (step, &[factor, earlier]) in steps.zip(scratch.iter()).rev() {
        let c = modulo_lambda.least(modulo_lambda.mul(quotient, earlier));
        quotient = modulo_lambda.mul(quotient, factor);
        let is_child = factor.above(1.0);
        tried += is_child.count();

        let mut alive = is_child & (c * factor).at_most(top);
        let least_p = f64::from(step[0]);
        let last_j = most_cofactors / least_p;
        if last_j < MOST_FILTERED.min(least_p / 2.0) {
            let modulus = moduli::<R, SPREAD>(step, 1);
            let (e, d) = congruence(&modulus, preproduct, q, lambda, c);
            alive = alive & modulus.may_divide_progression(e, d, last_j as u32);
        }
        if alive.any() {
            births.push(alive, [preproduct, q, lambda, c, top, factor]);
        }
    }
    tried
}

/// The moduli p − `offset` for a step's primes. Spare lanes get a p above every limit.
#[inline(always)]
fn moduli<R: Register, const SPREAD: bool>(step: &[u32], offset: u32) -> Modulus<R> {
    match SPREAD {
        true => Modulus::new(Lanes::load_integers(step, i32::MAX as u32) - f64::from(offset)),
        false => Modulus::splat(f64::from(step[0] - offset)),
    }
}

/// e and d modulo p − 1.
#[inline(always)]
fn congruence<R: Register>(
    modulus: &Modulus<R>,
    preproduct: Lanes<R>,
    q: Lanes<R>,
    lambda: Lanes<R>,
    c: Lanes<R>,
) -> (Lanes<R>, Lanes<R>) {
    let m = modulus.mul(modulus.reduce(preproduct), q);
    (modulus.mul(m, c) - 1.0, modulus.mul(m, lambda))
}

/// The nodes of a vector of births. Those whose parent has P ≥ `last_parent` get no children.
#[inline(always)]
pub fn solve<R: Register>(
    [preproduct, q, lambda, c, top, p]: Record<Lanes<R>>,
    last_parent: f64,
) -> Record<Lanes<R>> {
    let modulus = Modulus::new(p - 1.0);
    let (e, d) = congruence(&modulus, preproduct, q, lambda, c);
    // g = gcd(L, p − 1) divides e, so the least j is (−e·x mod (p − 1))/g.
    let (g, x) = simd::bezout(modulus.value, d);
    let j_times_g = modulus.least(modulus.mul(Lanes::splat(0.0) - e, x));
    let lambda_over_g = lambda / g;

    let top = top / p * ROUND_UP;
    let room = top * q.rough_inverse() * 1.001;
    let limit = preproduct.less(last_parent).select(room.min(p - 2.0), 0.0);
    [preproduct * p, q, lambda_over_g * modulus.value, j_times_g.mul_add(lambda_over_g, c), top, limit]
}
