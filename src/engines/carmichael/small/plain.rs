//! The CD, DΔ and hybrid methods as printed (Shallue and Webster, 2024, sections 4.1 to 4.3).

use std::ops::Range;

use super::preproduct::CyclicPreproduct;
use crate::arith;
use crate::engines::carmichael::kernels::Method;

/// Emits (D, Δ) for every D of a range and every Δ that can give a Carmichael number.
pub fn search(preproduct: &CyclicPreproduct, ds: Range<u64>, method: Method, emit: &mut dyn FnMut(u64, u64)) {
    if method == Method::Cd {
        return ds.for_each(|d| loop_on_c(preproduct, d, emit));
    }
    let p = preproduct.p;
    // q − 1 is even, so Δ divides half the product.
    let primes_of_half = arith::factor((p - 1) / 2);
    let (mut primes, mut deltas) = (Vec::new(), Vec::new());
    arith::for_each_factored(p + ds.start..p + ds.end, p + ds.end, |sum, primes_of_sum| {
        let d = sum - p;
        // D divides Pq − 1, so it is prime to P, and then also to Δ.
        if preproduct.primes.iter().any(|&prime| d.is_multiple_of(prime)) {
            return;
        }
        primes.clear();
        primes.extend(
            primes_of_half.iter().chain(primes_of_sum).copied().filter(|&prime| !d.is_multiple_of(prime)),
        );
        primes.sort_unstable();

        let (least, most) = preproduct.deltas(d, d);
        let divisors: u64 =
            arith::prime_powers(&primes).map(|(_, exponent)| u64::from(exponent) + 1).product();
        if method == Method::Hybrid && most.saturating_sub(least) / d < divisors {
            return loop_on_c(preproduct, d, emit);
        }
        arith::divisors(arith::prime_powers(&primes), most, &mut deltas);
        deltas
            .iter()
            .filter(|&&delta| delta >= least && (p * p + delta).is_multiple_of(d))
            .for_each(|&delta| emit(d, delta));
    });
}

fn loop_on_c(preproduct: &CyclicPreproduct, d: u64, emit: &mut dyn FnMut(u64, u64)) {
    let square = preproduct.p.pow(2);
    let (least, most) = preproduct.deltas(d, d);
    for c in (square + least).div_ceil(d)..=(square + most) / d {
        if preproduct.product(d).is_multiple_of(c * d - square) {
            emit(d, c * d - square);
        }
    }
}
