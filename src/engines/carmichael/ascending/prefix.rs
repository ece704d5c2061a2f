//! The prefixes of the paper's algorithm, which looks no further ahead than to the bound.

use std::ops::Range;

use crate::arith::{self, OddPrimes, Sign};
use crate::engines::carmichael::completion::Preproduct;
use crate::engines::carmichael::large::{LargeCase, q_over_p_squared};
use crate::search::{Sink, Window};

/// The product of the smallest primes of a number.
#[derive(Clone, Copy, Debug)]
pub struct Prefix {
    pub product: u128,
    pub lambda: u128,
    pub largest: u64,
    /// How many primes are still to come, q and r included.
    pub missing: u32,
}

impl Prefix {
    pub fn empty(d: u64) -> Self {
        Self { product: 1, lambda: 1, largest: 2, missing: d as u32 }
    }

    /// The prefix with the next prime p, if it is still cyclic.
    pub fn extend(&self, p: u64, sign: Sign) -> Option<Self> {
        let product = self.product * u128::from(p);
        let lambda = arith::lcm(self.lambda, (p - sign).into());
        (arith::gcd(self.product, (p - sign).into()) == 1).then_some(Self {
            product,
            lambda,
            largest: p,
            missing: self.missing - 1,
        })
    }

    /// The range of the next prime (Theorem 2). The last prime of P brings it to X.
    pub fn next_primes(&self, within: Range<u64>, large: &LargeCase) -> Range<u64> {
        let most = arith::root((large.bound - 1) / self.product, self.missing);
        let (least, most) = match self.missing {
            2 => (
                0,
                most.min(
                    self.product.saturating_mul(u128::from(q_over_p_squared(large.sign)) * self.product),
                ),
            ),
            3 => (u128::from(large.crossover).div_ceil(self.product) as u64, most),
            _ => (0, most),
        };
        within.start.max(least).max(self.largest + 1)..within.end.min(most as u64 + 1)
    }

    /// Records the numbers P·q·r, where this prefix is P.
    pub fn complete(&self, q: u64, large: &LargeCase, sink: &mut Sink) {
        let m = self.product * u128::from(q);
        let lambda = arith::lcm(self.lambda, (q - large.sign).into());
        // There is an inverse exactly when Pq is cyclic.
        if let Some(inverse) = large.sign.over(m, lambda) {
            Preproduct { m, q, lambda, inverse }.complete(large, sink);
        }
    }
}

/// The numbers of factors that are wanted and possible below the bound.
pub fn factor_counts(large: &LargeCase) -> impl Iterator<Item = u64> {
    let primorials =
        OddPrimes::new(0..100).scan(1u128, |n, p| n.checked_mul(p.into()).inspect(|&next| *n = next));
    let most = primorials.take_while(|&n| n < large.bound).count();
    (3..=most).filter(|&d| large.factors.contains(d)).map(|d| d as u64)
}

/// Calls `visit` with each P under a window, and its range of q.
pub fn for_each_preproduct(
    large: &LargeCase,
    sections: Window<'_>,
    visit: &mut dyn FnMut(&Prefix, Range<u64>),
) {
    fn walk(
        prefix: &Prefix,
        window: Window<'_>,
        large: &LargeCase,
        visit: &mut dyn FnMut(&Prefix, Range<u64>),
    ) {
        if prefix.missing == 2 {
            return visit(prefix, prefix.next_primes(window.leaves(), large));
        }
        for &p in large.primes.within(prefix.next_primes(window.children(), large)) {
            if let (Some(longer), Some(window)) =
                (prefix.extend(p.into(), large.sign), window.child(p.into()))
            {
                walk(&longer, window, large, visit);
            }
        }
    }
    for d in factor_counts(large) {
        if let Some(window) = sections.child(d) {
            walk(&Prefix::empty(d), window, large, visit);
        }
    }
}

/// The primes of a range: those in the table, and those beyond it, which only an X below B^(1/3) needs.
pub fn last_but_one(range: Range<u64>, large: &LargeCase) -> (&[u32], OddPrimes) {
    let beyond = range.start.max(large.primes.limit() + 1)..range.end;
    (large.primes.within(range), OddPrimes::new(beyond))
}
