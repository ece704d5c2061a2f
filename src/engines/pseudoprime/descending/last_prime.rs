//! The last prime r of n = M·r. It lies in the node's progression, and λ_r divides M − 1, which limits it.
//!
//! The whole progression can be sifted and tested. Or each divisor ℓ of M − 1 can be taken by itself as the even
//! order of r: then r ≡ 1 (mod ℓ), which lengthens the step, and the limit is lower. Where that still leaves too
//! many, r divides Φ_d(a) for the first base a and a divisor d of ℓ, and the gcd of that with b^(M−1) − 1 for the
//! other bases b leaves little to factor. The cheapest way is taken.

use rug::Integer;

use crate::arith::big::{self, Effort};
use crate::arith::{self, Progression};
use crate::engines::bases::OrderSignature;
use crate::engines::pseudoprime::candidates::trials::Trials;
use crate::engines::pseudoprime::factoring::factor;
use crate::engines::pseudoprime::tables::Tables;
use crate::engines::sifting;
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
pub struct LastPrimeTask {
    order: u128,
    candidates: Progression,
    /// Whether a gcd finds the primes. If so, they are those modulo which the first base has this order. If not, their
    /// even order divides it.
    pub by_gcd: bool,
    pub cost: f64,
}

/// Finds the last primes of M among some candidates. It returns whether it stepped through the progression as a whole.
pub fn find(m: u128, candidates: Progression, signature: OrderSignature, trials: &mut Trials<'_>) -> bool {
    let tables = trials.tables;
    plan(tables, m, candidates, signature, |task| {
        let listed = if task.by_gcd { by_gcd(tables, m, &task) } else { None };
        match listed {
            Some(primes) => primes.into_iter().for_each(|r| trials.settle(m, r)),
            None => step_through(m, &task, signature, trials),
        }
    })
}

/// Every even order of a last prime divides this.
fn multiple_of_orders(m: u128) -> u128 {
    if m % 2 == 1 { m - 1 } else { 2 * (m - 1) }
}

fn step_through(m: u128, task: &LastPrimeTask, signature: OrderSignature, trials: &mut Trials<'_>) {
    // Sifting needs a multiple of every base's order, and a task for a gcd knows only that of the first.
    let order = if task.by_gcd { multiple_of_orders(m) } else { task.order };
    trials.try_primes(m, task.candidates, order, signature);
}

/// The cost of stepping through a progression of some length that ends at `last`.
pub fn stepping_cost(tables: &Tables, length: f64, last: f64) -> f64 {
    let test = if last < MAX_POWER_MODULUS { TEST } else { WIDE_TEST };
    START + sifting::cost(length) + length * tables.prime_share * test
}

/// The cost of a gcd for an order with the given totient. With two independent bases it is about 0.1 s at a million bits.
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

/// Emits tasks that together find every last prime. Returns whether that is one task for the whole progression.
pub fn plan(
    tables: &Tables,
    m: u128,
    mut all: Progression,
    signature: OrderSignature,
    mut emit: impl FnMut(LastPrimeTask),
) -> bool {
    let multiple = multiple_of_orders(m);
    all.last = all.last.min(tables.screen.orders.largest_prime(multiple));
    let stepping = |order: u128, candidates: Progression| LastPrimeTask {
        order,
        candidates,
        by_gcd: false,
        cost: stepping_cost(tables, candidates.len() as f64, candidates.last as f64),
    };
    let whole = stepping(multiple, all);
    // Where the step is M − 1 already, only gcds can help.
    let beats_any_gcd = || all.step == m - 1 && whole.cost < gcd_cost(tables, m as f64 / 8.0);
    if whole.cost < PLANNING || beats_any_gcd() {
        emit(whole);
        return true;
    }
    let primes = factor(multiple, tables.screen.simd);
    let mut divisors = Vec::with_capacity(256);
    arith::divisors(arith::prime_powers(&primes), all.last, &mut divisors);
    let primes = arith::distinct(&primes);
    let gcd_cost = |d: u128| {
        let shares = primes.iter().filter(|&&p| d.is_multiple_of(p)).map(|&p| 1.0 - 1.0 / p as f64);
        gcd_cost(tables, d as f64 * shares.product::<f64>())
    };
    let strong = tables.screen.bases.strong;
    let is_order =
        |&&order: &&u128| order % 2 == 0 && (!strong || order.trailing_zeros() == signature.largest.max(1));
    // With r = 1 + k·ℓ and M − 1 = D·ℓ, M·r ≡ 1 (mod L) gives k ≡ −r·D modulo L/gcd(L, M − 1), with no inversion.
    let period = all.step / arith::gcd(all.step, m - 1);
    let opposite = period - all.start % period;
    let least_k = |order: u128| opposite * ((m - 1) / order) % period;
    let divides_m_less_one = multiple < m;
    let may_occur = |&&order: &&u128| !divides_m_less_one || least_k(order) * order < all.last;
    let by_order = divisors.iter().filter(is_order).filter(may_occur).filter_map(|&order| {
        let last = all.last.min(tables.screen.orders.largest_prime(order));
        if all.start > last {
            return None;
        }
        let candidates = Progression { last, ..all }.in_class(1, order)?;
        (candidates.start <= last).then(|| stepping(order, candidates))
    });
    let (long, mut tasks): (Vec<LastPrimeTask>, Vec<LastPrimeTask>) =
        by_order.partition(|task| task.cost > PLANNING && task.cost > 2.0 * gcd_cost(task.order));
    // The signature says whether the first base has the largest σ.
    let is_first_order = |&&d: &&u128| {
        (!strong || (d.trailing_zeros() == signature.largest) == (signature.at_largest & 1 == 1))
            && long.iter().any(|task| task.order.is_multiple_of(d))
    };
    tasks.extend(divisors.iter().filter(is_first_order).filter_map(|&order| {
        Some(LastPrimeTask {
            order,
            candidates: all.in_class(1, order)?,
            by_gcd: true,
            cost: gcd_cost(order),
        })
    }));
    let is_split = tasks.iter().map(|task| task.cost).sum::<f64>() < whole.cost;
    if is_split {
        tasks.into_iter().for_each(emit)
    } else {
        emit(whole)
    }
    !is_split
}

/// The task's primes, unless factoring proves harder than stepping.
fn by_gcd(tables: &Tables, m: u128, task: &LastPrimeTask) -> Option<Vec<u128>> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::pseudoprime::tests::spec;
    use crate::search::Sink;
    use crate::simd::Simd;
    use crate::spec::{Kind, Row};

    #[test]
    fn a_gcd_that_does_not_split_loses_no_prime_whose_other_orders_are_larger() {
        // 2 has the order 11 modulo 89, and 7 is not a square.
        let tables = Tables::new(&spec(Kind::Fermat, &[2, 7], 10u128.pow(12)), Simd::best());
        let candidates = Progression { start: 67, step: 22, last: 100_000 };
        let task = LastPrimeTask { order: 11, candidates, by_gcd: true, cost: 0.0 };
        let (mut trials, mut sink) = (Trials::new(&tables, &|_| true), Sink::default());
        step_through(3 * 5 * 47, &task, OrderSignature::default(), &mut trials);
        trials.finish(&[], &mut sink);
        assert_eq!(sink.rows, [Row::new([3u8, 5, 47, 89])]);
    }
}
