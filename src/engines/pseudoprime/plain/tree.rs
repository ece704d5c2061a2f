//! The nodes of the plain search, and the tests of their cofactors.

use super::characters::PlainCharacters;
use super::minkowski::Minkowski;
use crate::arith::{self, Progression, big};
use crate::engines::bases::Bases;
use crate::spec::{FactorCounts, Row, Spec};

/// Testing this many cofactors costs as much as a signature with a wheel.
pub const COFACTORS_PER_NODE: u128 = 8;

pub struct PlainTree {
    pub bound: u128,
    pub factors: FactorCounts,
    pub bases: Bases,
    pub minkowski: Minkowski,
    pub characters: PlainCharacters,
}

#[derive(Clone, Copy)]
pub struct OrderedPrime {
    pub p: u32,
    pub order: u32,
    pub most_copies: u8,
}

/// It stands for the pseudoprimes M·S·r with no prime of S above `smallest`, and r ≥ q.
#[derive(Clone, Copy)]
pub struct PlainNode {
    pub m: u128,
    q: u64,
    /// The least prime of M, its exponent, and the number of primes of M with repeats.
    smallest: u64,
    copies: u8,
    pub depth: u32,
    /// The c = S·r ≥ q with M·c < B and M·c ≡ 1 modulo 2 and every λ_p of M.
    pub cofactors: Progression,
}

#[derive(Clone, Copy)]
pub enum CofactorSort {
    /// Every S·r of the node.
    Any,
    /// The cofactor is a prime r, and λ_r divides this order.
    Prime { order: u128 },
}

impl PlainTree {
    pub fn new(spec: &Spec, bound: u128) -> Self {
        let bases = Bases::new(spec);
        let (minkowski, characters) = (Minkowski::new(&bases.independent), PlainCharacters::new(&bases));
        Self { bound, factors: spec.factors(), bases, minkowski, characters }
    }

    pub fn root(&self, q: u64, order: u64) -> PlainNode {
        let all = Progression { start: 1, step: order.into(), last: (self.bound - 1) / u128::from(q) };
        PlainNode {
            m: q.into(),
            q,
            smallest: q,
            copies: 1,
            depth: 1,
            cofactors: all.within(q.into(), u128::MAX),
        }
    }

    /// The node of 2^s·q, or of 2^s alone if q is 2, given an odd λ_q.
    pub fn even_root(&self, twos: u32, q: u64, order: u64) -> Option<PlainNode> {
        let (m, depth) = if q == 2 { (1 << twos, twos) } else { (u128::from(q) << twos, twos + 1) };
        let cofactors =
            cofactors(m, (2 * order).into(), (self.bound - 1) / m)?.within(q.max(3).into(), u128::MAX);
        Some(PlainNode { m, q, smallest: q, copies: 1, depth, cofactors })
    }

    /// The child for a prime, if it has a cofactor below the bound.
    pub fn child(&self, node: &PlainNode, prime: OrderedPrime) -> Option<PlainNode> {
        let p = u64::from(prime.p);
        let copies = if p == node.smallest { node.copies + 1 } else { 1 };
        let order = if node.m.is_multiple_of(2) {
            self.bases.odd_order(p, prime.order.into())?
        } else {
            prime.order.into()
        };
        let m = node.m * u128::from(p);
        let step = arith::lcm(node.cofactors.step, order.into());
        let all = cofactors(m, step, node.cofactors.last / u128::from(p))?;
        let cofactors = (all.start <= all.last && copies <= prime.most_copies)
            .then(|| all.within(node.q.into(), u128::MAX))?;
        Some(PlainNode { m, q: node.q, smallest: p, copies, depth: node.depth + 1, cofactors })
    }

    /// No child has a prime above this.
    pub fn child_limit(&self, node: &PlainNode) -> u64 {
        let room = node.cofactors.last / u128::from(node.q);
        if node.depth + 2 > self.factors.most { 0 } else { room.min(node.smallest.into()) as u64 }
    }

    /// Adds the rows M·c for the c of a progression that are of the wanted sort.
    pub fn try_cofactors(
        &self,
        node: &PlainNode,
        candidates: Progression,
        wanted: CofactorSort,
        rows: &mut Vec<Row>,
    ) {
        for c in candidates.terms() {
            let exponent = if let CofactorSort::Prime { order } = wanted { order } else { node.m * c - 1 };
            if big::power_is_one(self.bases.list[0], exponent, c) {
                rows.extend(self.row(node, c, wanted));
            }
        }
    }

    /// M·c, if it is a pseudoprime that belongs to the node.
    pub fn row(&self, node: &PlainNode, c: u128, wanted: CofactorSort) -> Option<Row> {
        if !self.bases.are_fooled_by(node.m * c) {
            return None;
        }
        let mut primes = big::factor_fully(c);
        let (&r, rest) = primes.split_last()?;
        let limit = if let CofactorSort::Any = wanted { node.smallest } else { 0 };
        let has_shape = r >= u128::from(node.q) && rest.iter().all(|&p| p <= u128::from(limit));
        primes.extend(big::factor_fully(node.m));
        (has_shape && self.factors.contains(primes.len())).then(|| Row::new(primes))
    }
}

/// The odd c up to `last` with M·c ≡ 1 modulo an even step, or modulo half of it if M is even.
fn cofactors(m: u128, step: u128, last: u128) -> Option<Progression> {
    let modulus = if m.is_multiple_of(2) { step / 2 } else { step };
    let inverse = arith::inverse(m, modulus)?;
    Some(Progression { start: if inverse % 2 == 1 { inverse } else { inverse + modulus }, step, last })
}
