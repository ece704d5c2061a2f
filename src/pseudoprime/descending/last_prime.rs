//! The last prime r of n = M·r. It lies in the node's progression, and λ_r divides M − 1, which limits it.
//!
//! The whole progression can be sifted and tested. Or each divisor ℓ of M − 1 can be taken by itself as the even
//! order of r: then r ≡ 1 (mod ℓ), which lengthens the step, and the limit is lower. Where that still leaves too
//! many, r divides Φ_d(a) for the first base a and a divisor d of ℓ, and the gcd of that with b^(M−1) − 1 for the
//! other bases b leaves little to factor. The cheapest way is taken.

use rug::Integer;

use crate::arith::big::{self, Effort};
use crate::arith::{self, Progression};
use crate::pseudoprime::bases::Signature;
use crate::pseudoprime::kernels::factoring::factor;
use crate::pseudoprime::kernels::sifter;
use crate::pseudoprime::kernels::tables::Tables;
use crate::pseudoprime::kernels::trials::Trials;
use crate::simd::MAX_POWER_MODULUS;

/// Rough seconds for testing a term in the lanes and beyond them, and for starting a progression.
pub const TEST: f64 = 4e-9;
const WIDE_TEST: f64 = 15e-9;
const START: f64 = 3e-7;

/// Rough seconds for going through the divisors of M − 1.
pub const PLANNING: f64 = 1.5e-6;

/// No number with more bits than this is formed.
const MOST_BITS: f64 = (1u64 << 27) as f64;

/// Some of the last primes.
pub struct Task {
    order: u128,
    candidates: Progression,
    /// If so, they are those modulo which the first base has the order. If not, their even order divides it.
    pub by_gcd: bool,
    pub cost: f64,
}

pub fn find(m: u128, candidates: Progression, signature: Signature, trials: &mut Trials<'_>) {
    let tables = trials.tables;
    plan(tables, m, candidates, signature, |task| {
        match task.by_gcd.then(|| by_gcd(tables, m, &task)).flatten() {
            Some(primes) => primes.into_iter().for_each(|r| trials.settle(m, r)),
            None => trials.try_primes(m, task.candidates, task.order << (task.order % 2), signature),
        }
    });
}

/// For a progression of some length that ends at `last`.
pub fn stepping_cost(tables: &Tables, length: f64, last: f64) -> f64 {
    let test = if last < MAX_POWER_MODULUS { TEST } else { WIDE_TEST };
    START + sifter::cost(length) + length * tables.prime_share * test
}

/// For an order with the given totient. Two independent bases cost a gcd, about 0.1 s at a million bits.
/// One costs rho on the whole cyclotomic value.
pub fn gcd_cost(tables: &Tables, totient: f64) -> f64 {
    let bases = &tables.screen.bases;
    let bits = totient * libm::log2(bases.list[0] as f64);
    match bases.independent.len() {
        _ if bits > MOST_BITS => f64::INFINITY,
        1 => 5.0 * START + Effort::STEP_SECONDS * libm::exp2(bits / 4.0),
        _ => 5.0 * START + 5e-10 * libm::pow(bits, 1.4),
    }
}

/// Emits tasks that together find every last prime.
pub fn plan(
    tables: &Tables,
    m: u128,
    mut all: Progression,
    signature: Signature,
    mut emit: impl FnMut(Task),
) {
    // Every even order divides this.
    let multiple = (m - 1) << (1 - m % 2);
    all.last = all.last.min(tables.screen.orders.largest_prime(multiple));
    let stepping = |order: u128, candidates: Progression| Task {
        order,
        candidates,
        by_gcd: false,
        cost: stepping_cost(tables, candidates.len() as f64, candidates.last as f64),
    };
    let whole = stepping(multiple, all);
    // Where the step is M − 1 already, only gcds can help.
    if whole.cost < PLANNING || all.step == m - 1 && whole.cost < gcd_cost(tables, m as f64 / 8.0) {
        return emit(whole);
    }
    let (primes, mut divisors) = (factor(multiple, tables.screen.simd), Vec::with_capacity(256));
    arith::divisors(arith::prime_powers(&primes), all.last, &mut divisors);
    let primes = arith::distinct(&primes);
    let gcd_cost = |d: u128| {
        let shares = primes.iter().filter(|&&p| d.is_multiple_of(p)).map(|&p| 1.0 - 1.0 / p as f64);
        gcd_cost(tables, d as f64 * shares.product::<f64>())
    };
    let strong = tables.screen.bases.strong;
    let is_order =
        |&&order: &&u128| order % 2 == 0 && (!strong || order.trailing_zeros() == signature.top.max(1));
    // With r = 1 + k·ℓ and M − 1 = D·ℓ, M·r ≡ 1 (mod L) gives k ≡ −r·D modulo L/gcd(L, M − 1), with no inversion.
    let period = all.step / arith::gcd(all.step, m - 1);
    let opposite = period - all.start % period;
    let may_occur =
        |&&order: &&u128| multiple >= m || opposite * ((m - 1) / order) % period * order < all.last;
    let by_order = divisors.iter().filter(is_order).filter(may_occur).filter_map(|&order| {
        let last = all.last.min(tables.screen.orders.largest_prime(order));
        let candidates = (all.start <= last).then(|| Progression { last, ..all }.in_class(1, order))??;
        (candidates.start <= last).then(|| stepping(order, candidates))
    });
    let (long, mut tasks): (Vec<Task>, Vec<Task>) =
        by_order.partition(|task| task.cost > PLANNING && task.cost > 2.0 * gcd_cost(task.order));
    // The signature says whether the first base has the largest σ.
    let is_first_order = |&&d: &&u128| {
        (!strong || (d.trailing_zeros() == signature.top) == (signature.at_top & 1 == 1))
            && long.iter().any(|task| task.order.is_multiple_of(d))
    };
    tasks.extend(divisors.iter().filter(is_first_order).filter_map(|&order| {
        Some(Task { order, candidates: all.in_class(1, order)?, by_gcd: true, cost: gcd_cost(order) })
    }));
    match tasks.iter().map(|task| task.cost).sum::<f64>() < whole.cost {
        true => tasks.into_iter().for_each(emit),
        false => emit(whole),
    }
}

/// The task's primes, unless factoring proves harder than stepping.
fn by_gcd(tables: &Tables, m: u128, task: &Task) -> Option<Vec<u128>> {
    let bases = &tables.screen.bases;
    let mut part = big::cyclotomic(task.order as u32, bases.list[0]);
    for &base in &bases.independent[1..] {
        // Unlike GMP's own modular power, this pays little for the first steps, whose numbers are short.
        let step = |x: Integer, bit: u32| x.square() * if (m - 1) >> bit & 1 == 1 { base } else { 1 } % &part;
        if part != 1 {
            part = ((0..=m.ilog2()).rev().fold(Integer::from(1), step) - 1u8).gcd(&part);
        }
    }
    let seconds = stepping_cost(tables, task.candidates.len() as f64, task.candidates.last as f64);
    let factors = big::factor(&part, &mut Effort::of_seconds(seconds));
    // A prime too large to be a candidate must still be proven, or it might hide one.
    (factors.composites.is_empty() && factors.unproven.is_empty()).then(|| {
        factors.primes.iter().filter_map(Integer::to_u128).filter(|&r| task.candidates.contains(r)).collect()
    })
}
