//! The settings of a search for the numbers P·q·r whose preproduct P is at least the crossover X. The paper calls them the
//! *large case*. Both engines search it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::divisor::Divisor;
use super::kernels::Kernels;
use crate::arith::{self, OddPrimes, PrimeTable, Sign, big};
use crate::engines::allowed::AllowedPrimes;
use crate::engines::bases::OrderSignature;
use crate::search::Sink;
use crate::shared_table::{Ingredients, SharedTable};
use crate::spec::{FactorCounts, Row, Spec};

/// The largest bound for which the kernels' ranges are proved.
pub const MAX_BOUND: u128 = 10u128.pow(27);

/// The first entry of a key. The ascending engine's sections are its numbers of factors, from 3 up.
pub const SMALL: u64 = 0;
pub const DESCENDING: u64 = 1;

type PrimesBySignature = BTreeMap<OrderSignature, Vec<u32>>;

/// The large case: n < B with P ≥ X. Without a crossover, that is the whole table.
pub struct LargeCase {
    pub sign: Sign,
    pub bound: u128,
    pub crossover: u64,
    pub factors: FactorCounts,
    /// The divisor m of every row, if there is one. The letters p, q and r then name primes of n/m.
    pub divisor: Option<Divisor>,
    pub kernels: Kernels,
    /// Holds every prime p below q, since m·p³ < m·p·q·r < B.
    pub primes: PrimeTable,
    pub allowed: AllowedPrimes,
    /// The primes of the table that the conditions leave, by their signatures.
    selected: SharedTable<PrimesBySignature, Vec<(OrderSignature, u32)>>,
}

/// q is less than this times P². For ε = 1 that is Theorem 4 of Shallue and Webster; otherwise q < 2P(P + 1).
pub fn q_over_p_squared(sign: Sign) -> u64 {
    if sign == Sign::Plus { 2 } else { 3 }
}

impl LargeCase {
    /// The case of the multiples of m. It is None if the congruences show that there are none.
    pub fn new(spec: &Spec, m: u128, crossover: u64, kernels: Kernels) -> Option<Self> {
        let bound = spec.narrow_bound().expect("a large case has a bound");
        let sign = spec.kind.family().sign().expect("the kind has a sign");
        assert!((1..=MAX_BOUND).contains(&bound));
        let may_have_crossover = sign == Sign::Plus && m == 1;
        assert!(crossover == 0 || may_have_crossover);
        let divisor = if m > 1 { Some(Divisor::new(m, sign, bound)?) } else { None };
        let allowed = AllowedPrimes::new(spec);
        let primes = PrimeTable::new(arith::root(bound / m, 3).min(*allowed.range().end()) as u64);
        let factors = spec.factors();
        Some(Self {
            sign,
            bound,
            crossover,
            factors,
            divisor,
            kernels,
            primes,
            allowed,
            selected: SharedTable::default(),
        })
    }

    /// The divisor m, or 1.
    pub fn m(&self) -> u128 {
        self.divisor.as_ref().map_or(1, |divisor| divisor.value)
    }

    pub fn primes_of_m(&self) -> &[u128] {
        self.divisor.as_ref().map_or(&[], |divisor| &divisor.primes)
    }

    /// The primes that the descent offers below a root with some signature.
    pub fn offered(&self, signature: OrderSignature) -> &[u32] {
        if !self.selects_primes() {
            return self.primes.within(0..u64::MAX);
        }
        let source =
            Ingredients { name: "allowed primes", range: 0..self.primes.limit() + 1, piece_width: 1 << 22 };
        let select = |piece: Range<u64>| -> Vec<(OrderSignature, u32)> {
            let fits_divisor = |p: u64| self.divisor.as_ref().is_none_or(|m| m.allows(p, self.sign));
            let primes = self.primes.within(piece).iter().filter(|&&p| fits_divisor(p.into()));
            primes.filter_map(|&p| Some((self.allowed.signature(p.into())?, p))).collect()
        };
        let lists = self.selected.get(source, BTreeMap::new, select, |lists, primes| {
            primes.into_iter().for_each(|(signature, p)| lists.entry(signature).or_default().push(p));
        });
        lists.get(&signature).map_or(&[], Vec::as_slice)
    }

    /// Whether the descent is offered only some of the primes.
    pub fn selects_primes(&self) -> bool {
        self.divisor.is_some() || !self.allowed.are_all()
    }

    /// Every q is below this: P·q² < B, and q < k·P² gives q⁵ < k·B².
    pub fn q_limit(&self) -> u64 {
        let fewest_primes = (self.factors.least.max(3) as usize - 2).saturating_sub(self.primes_of_m().len());
        let least_p =
            OddPrimes::new(0..2000).take(fewest_primes).fold(self.m(), |n, p| n.saturating_mul(p.into()));
        let by_crossover = (self.bound / least_p.max(self.crossover.into())).isqrt();
        let by_theorem = (rug::Integer::from(self.bound).square() * q_over_p_squared(self.sign)).root(5);
        by_crossover.min(by_theorem.to_u128_wrapping()).min(*self.allowed.range().end()) as u64 + 1
    }

    /// Records `product`·r if r is the last prime and the number belongs to the large case, given that it satisfies
    /// Korselt's congruences. `factor` gives the primes of `product`/m, and is seldom needed.
    pub fn offer(&self, product: u128, r: u128, factor: impl FnOnce() -> Vec<u128>, sink: &mut Sink) {
        let Some(n) = product.checked_mul(r).filter(|&n| n < self.bound && big::is_prime(r)) else { return };
        if self.divisor.is_some() && arith::gcd(n / self.m(), self.m()) > 1 {
            return;
        }
        let primes = factor();
        if primes.iter().all(|&p| p < r) {
            self.record(
                Row::new(primes.into_iter().chain([r]).chain(self.primes_of_m().iter().copied())),
                sink,
            );
        }
    }

    /// Works as [`Self::offer`] does, for a caller that knows no prime of the product.
    pub fn offer_unfactored(&self, product: u128, r: u128, sink: &mut Sink) {
        self.offer(product, r, || big::factor_fully(product / self.m()), sink);
    }

    /// Records a number of the table's kind, if it belongs to the large case.
    pub fn record(&self, row: Row, sink: &mut Sink) {
        if row.preproduct() >= u128::from(self.crossover) && self.factors.contains(row.factors.len()) {
            sink.rows.push(row);
        }
    }
}
