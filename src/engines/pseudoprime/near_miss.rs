//! The near misses of the descending engine, as `docs/pseudoprimes.md` defines them.
//!
//! The plain search applies these definitions to every candidate, and the engine to those that its kernels leave.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use super::keys;
use super::order_bound::OrderBound;
use crate::arith::{self, Progression, big};
use crate::engines::bases::Bases;
use crate::search::{NearMiss, Span};
use crate::spec::{Row, Spec};

/// Near misses are compared from this many independent bases on. With fewer, a table has rows enough.
const FEWEST_BASES: usize = 3;

/// The largest (r − 1)/(q − 1) of a pair.
const MOST_RATIO: u128 = 1 << 16;

/// Rays may serve lower powers of 3, 5 and 7 as indices, and then screening does not test those.
pub const SMOOTH_POWERS: [u64; 3] = [27, 25, 49];

/// The sorts of near miss in which the first one or two bases are ℓ-th powers modulo q.
const POWERS: [&str; 2] = ["where the first base is a power", "where the first two bases are powers"];

pub struct NearMissDefinition {
    bases: Bases,
    bound: u128,
    orders: OrderBound,
    has_pairs: bool,
}

impl NearMissDefinition {
    pub fn new(spec: &Spec, bound: u128) -> Option<Self> {
        let bases = Bases::new(spec);
        (bases.independent.len() >= FEWEST_BASES).then(|| Self {
            orders: OrderBound::new(&bases.independent, bound),
            bases,
            bound,
            has_pairs: spec.factors().contains(2),
        })
    }

    /// The numbers r that may make a pair with q.
    pub fn partners(&self, q: u64) -> Progression {
        let (q, step) = (u128::from(q), u128::from(q - 1));
        let last = ((self.bound - 1) / q).min(self.orders.largest_prime(step)).min(1 + MOST_RATIO * step);
        Progression { start: q + step, step, last: if self.has_pairs { last } else { 0 } }
    }

    /// Two primes q and r = 1 + k·(q − 1), where every base has (base/r) = (base/q)^k, and q·r passes Fermat's test to
    /// the first base. Their product must belong to the span.
    pub fn pair(&self, q: u64, r: u128, span: &Span) -> Option<NearMiss> {
        let is_pair = q > 2
            && self.partners(q).contains(r)
            && big::power_is_one(self.bases.list[0], (q - 1).into(), r)
            && self.bases.list.iter().all(|&base| has_symbols_of_a_pair(base, q, r))
            && arith::is_prime(q)
            && big::is_prime(r)
            && span.contains(&keys::of(&Row::new([q.into(), r])));
        is_pair.then_some(NearMiss { sort: "a pair of primes", numbers: [q.into(), r] })
    }

    /// A prime q ≡ 1 (mod 4) modulo which every base is a square.
    pub fn square(&self, q: u64) -> Option<NearMiss> {
        let is_square = q % 4 == 1 && self.bases.list.iter().all(|&base| arith::jacobi(base, q) == 1);
        is_square.then_some(NearMiss { sort: "where every base is a square", numbers: [q.into(), 2] })
    }

    /// A prime q modulo which the first few bases are ℓ-th powers, for an ℓ that its index could have. ℓ is a prime from
    /// 11 up, or one of [`SMOOTH_POWERS`].
    pub fn power(&self, q: u64, ell: u64, bases: usize) -> Option<NearMiss> {
        let is_power = |&base: &u64| big::power_is_one(base, ((q - 1) / ell).into(), q.into());
        let is_near = (q - 1).is_multiple_of(ell)
            && u128::from(ell) * self.orders.least_order(q.into()) < u128::from(q)
            && self.bases.list[..bases].iter().all(is_power)
            && self.bases.admit(q)
            && arith::is_prime(q);
        is_near.then_some(NearMiss { sort: POWERS.get(bases - 1)?, numbers: [q.into(), ell.into()] })
    }
}

fn has_symbols_of_a_pair(base: u64, q: u64, r: u128) -> bool {
    let modulo_q = i32::from(arith::jacobi(base, q));
    let is_ratio_odd = (r - 1) / u128::from(q - 1) % 2 == 1;
    modulo_q != 0 && rug::Integer::from(base).jacobi(&r.into()) == if is_ratio_odd { modulo_q } else { 1 }
}

/// What the engine meets in one span.
pub struct Log<'a> {
    pub definition: &'a NearMissDefinition,
    span: &'a Span,
    found: RefCell<BTreeSet<NearMiss>>,
    /// The roots whose orders it computed one by one, as the plain search does. There is no screening to check.
    unscreened: RefCell<Vec<Range<u64>>>,
}

impl<'a> Log<'a> {
    pub fn new(definition: &'a NearMissDefinition, span: &'a Span) -> Self {
        Self { definition, span, found: RefCell::default(), unscreened: RefCell::default() }
    }

    /// Notes a cofactor c of M that has passed the test to the first base.
    pub fn note_cofactor(&self, m: u128, c: u128) {
        let pair = u64::try_from(m).ok().and_then(|q| self.definition.pair(q, c, self.span));
        self.found.borrow_mut().extend(pair);
    }

    /// Notes a prime that screening has kept.
    pub fn note_exception(&self, q: u64) {
        self.found.borrow_mut().extend(self.definition.square(q));
    }

    /// For the numbers q, each with (q − 1)/ℓ, that have passed screening to so many bases.
    pub fn note_powers(&self, passed: &[(u128, u64)], bases: usize) {
        for &(q, exponent) in passed.iter().filter(|_| bases <= POWERS.len()) {
            let tested = (q as u64 - 1) / exponent;
            let ell = SMOOTH_POWERS.into_iter().find(|power| power.is_multiple_of(tested)).unwrap_or(tested);
            self.found.borrow_mut().extend(self.definition.power(q as u64, ell, bases));
        }
    }

    pub fn note_unscreened(&self, roots: &Range<u64>) {
        self.unscreened.borrow_mut().push(roots.clone());
    }

    pub fn finish(self) -> (BTreeSet<NearMiss>, Vec<Range<u64>>) {
        (self.found.into_inner(), self.unscreened.into_inner())
    }
}
