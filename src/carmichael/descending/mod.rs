//! The descending engine: start from q, the second largest prime, and go downward.
//!
//! A [`Node`] is a product M of primes, the largest q and the smallest b, with L = λ(M) and R = M⁻¹ mod L.
//! It stands for every Carmichael number M·S·r below B with S made of primes below b and r a prime
//! above q. Its cofactors c = S·r lie in the progression R, R + L, ... A node is finished in either of
//! two ways, with the same result:
//!
//! - *Scan*: give each c a quick test, and factor the survivors.
//! - *Expand*: find those with S = 1 by the last-prime kernel, and make a child M·p for each prime p < b.
//!
//! A row's key is its primes from q downward. `docs/algorithms.md` has the proofs.

mod children;
mod cost;
mod filter;
mod lanes;
mod plain;
mod scan;
mod three_factors;

use std::ops::Range;

pub(super) use cost::describe;

use super::completion::Preproduct;
use super::{DESCENDING, Large};
use crate::arith;
use crate::search::{Path, Sink, Window};

#[derive(Clone, Copy, Debug)]
struct Node {
    product: Preproduct,
    /// No prime of S is above this.
    limit: u64,
}

impl Node {
    fn root(q: u64, large: &Large) -> Self {
        let product = Preproduct { m: q.into(), q, lambda: (q - 1).into(), inverse: 1 };
        Self::new(product, q - 1, large)
    }

    /// A node whose S has no prime above `limit`, nor one too large to leave room for r.
    fn new(product: Preproduct, limit: u64, large: &Large) -> Self {
        let room = (large.bound - 1) / product.m / u128::from(product.q);
        Self { product, limit: room.min(limit.into()) as u64 }
    }

    fn is_root(&self) -> bool {
        self.product.m == u128::from(self.product.q)
    }

    /// The largest cofactor below the bound.
    fn top(&self, large: &Large) -> u128 {
        (large.bound - 1) / self.product.m
    }

    /// The child for an odd prime p ≤ `limit`, if it has a cofactor below the bound.
    fn child(&self, p: u64, large: &Large) -> Option<Self> {
        let Preproduct { m, q, lambda, .. } = self.product;
        let limit = if m / u128::from(q) < large.last_parent() { p - 1 } else { 0 };
        let (m, lambda) = (m * u128::from(p), arith::lcm(lambda, (p - 1).into()));
        let inverse = arith::inverse(m, lambda)?;
        let child = Self::new(Preproduct { m, q, lambda, inverse }, limit, large);
        (inverse <= child.top(large)).then_some(child)
    }

    /// The primes of a range that may give a child.
    fn primes<'a>(&self, range: Range<u64>, large: &'a Large) -> &'a [u32] {
        large.primes.within(range.start..range.end.min(self.limit + 1))
    }
}

impl Large {
    /// A node with P at least this has no grandchildren with few enough factors for the table.
    fn last_parent(&self) -> u128 {
        match self.factors.most {
            ..=3 => 1,
            4 => 2,
            _ => u128::MAX,
        }
    }
}

/// The q of a range that can occur.
fn roots(range: Range<u64>, large: &Large) -> arith::OddPrimes {
    arith::OddPrimes::new(range.start..range.end.min(large.q_limit()))
}

pub(super) fn run(large: &Large, sections: Window<'_>, path: Path, sink: &mut Sink) {
    let Some(window) = sections.child(DESCENDING) else { return };
    match path {
        Path::Fast => large.kernels.simd.run(lanes::Descent { large, window, sink }),
        Path::Plain => {
            for q in roots(window.children(), large) {
                plain::visit(&Node::root(q, large), window.child(q).expect("q is a child"), large, sink);
            }
        }
    }
}
