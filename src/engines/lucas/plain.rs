//! The same tables by plain arithmetic on n itself, for audits. It screens nothing, and uses no pattern and no lane.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::case::Case;
use super::keys::{BLOCK_BITS, LAST_PRIME};
use crate::arith::big::{self, Effort};
use crate::arith::lucas::{less, order, symbol};
use crate::arith::{OddPrimes, Progression, divisors, factor, gcd, lcm, prime_powers};
use crate::search::Window;

/// A node is expanded only if it has this many numbers for each prime that it would try.
const NUMBERS_PER_CHILD: u128 = 64;

/// A gcd is taken where its numbers have fewer bits than there are numbers to test, over this.
const NUMBERS_PER_BIT: u128 = 16;

/// Steps of rho for listing the primes of a rank.
const LISTING_EFFORT: u64 = 300_000;

/// Visits at least the terms whose symbols are 1 for all of some discriminants.
pub fn for_each_unrejected(numbers: Progression, discriminants: &[i128], visit: &mut dyn FnMut(u128)) {
    match discriminants.split_first() {
        Some((&d, others)) if numbers.len() > 4 * d.unsigned_abs() => {
            let turns = 4 * d.unsigned_abs() / gcd(numbers.step, 4 * d.unsigned_abs());
            for start in numbers.terms().take(turns as usize).filter(|&n| symbol(d, n) == 1) {
                for_each_unrejected(
                    Progression { start, step: numbers.step * turns, ..numbers },
                    others,
                    visit,
                );
            }
        }
        _ => numbers.terms().filter(|&n| discriminants.iter().all(|&d| symbol(d, n) == 1)).for_each(visit),
    }
}

/// The primes of a window on the descent whose squares are below the bound. The search's own end of the roots is not used.
pub fn roots(window: Window<'_>, bound: u128) -> impl Iterator<Item = u64> + use<> {
    let beyond_roots = 1 << (bound.ilog2() / 2 + 1);
    OddPrimes::new(window.children_below(beyond_roots)).take_while(move |&q| u128::from(q).pow(2) < bound)
}

/// The rank of a prime, and the order of the base.
type Periods = [u128; 2];

pub struct PlainLucas<'a> {
    case: &'a Case,
    periods: HashMap<u64, Option<Periods>>,
    ranks: HashMap<u64, Vec<u128>>,
    pub candidates: Vec<u128>,
}

/// A prime with what all cases share: the primes of p − 1 and p + 1, and the order of the base.
pub struct Facts {
    p: u64,
    neighbours: [Vec<u64>; 2],
    base_order: u64,
}

impl Facts {
    pub fn new(p: u64, base: Option<u64>) -> Self {
        let neighbours = [p - 1, p + 1].map(factor);
        let is_one = |k: u64| base.is_none_or(|base| big::power_is_one(base, k.into(), p.into()));
        Self { p, base_order: order(p - 1, &neighbours[0], is_one), neighbours }
    }

    fn periods(&self, case: &Case) -> Option<Periods> {
        let p = Some(self.p).filter(|&p| case.admits(p))?;
        let is_inert = symbol(case.pair.discriminant(), p.into()) == -1;
        let [below, above] = &self.neighbours;
        let rank = if is_inert { case.pair.rank(p, p + 1, above) } else { case.pair.rank(p, p - 1, below) };
        Some([rank, self.base_order].map(u128::from))
    }

    /// Whether gcd(ℓ, ω) ≤ 2 and p·lcm(2, ℓ, ω) < B, as for every root of a table with a base.
    pub fn is_near_miss(&self, case: &Case) -> bool {
        self.periods(case).is_some_and(|[rank, order]| {
            gcd(rank, order) <= 2 && lcm(lcm(2, rank), order) <= (case.bound - 1) / u128::from(self.p)
        })
    }
}

impl<'a> PlainLucas<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self { case, periods: HashMap::new(), ranks: HashMap::new(), candidates: Vec::new() }
    }

    pub fn visit_root(&mut self, root: &Facts, window: Window<'_>) {
        let q = u128::from(root.p);
        let multiples = Progression { start: q * q, step: 2 * q, last: self.case.bound - 1 };
        if let Some(numbers) = root.periods(self.case).and_then(|periods| self.narrowed(multiples, periods)) {
            self.visit(q, root.p, numbers, window);
        }
    }

    fn narrowed(&self, numbers: Progression, [rank, order]: Periods) -> Option<Progression> {
        let numbers =
            numbers.in_class(less(rank, -self.case.epsilon) % rank, rank)?.in_class(1 % order, order)?;
        (numbers.len() > 0).then_some(numbers)
    }

    fn visit(&mut self, m: u128, least: u64, numbers: Progression, window: Window<'_>) {
        if window.is_whole() && numbers.len() < NUMBERS_PER_CHILD * u128::from(least) {
            return self.test_each(m, numbers);
        }
        if let Some(blocks) = window.child(LAST_PRIME).map(Window::children) {
            let [first, end] =
                [blocks.start, blocks.end].map(|block| (u128::from(block) << BLOCK_BITS).saturating_mul(m));
            self.find_last_primes(m, numbers.within(first.min(self.case.bound), end));
        }
        for p in OddPrimes::new(window.children_below(least + 1)) {
            let case = self.case;
            let periods = *self.periods.entry(p).or_insert_with(|| Facts::new(p, case.base).periods(case));
            let product = m.saturating_mul(p.into());
            let multiples = if product < case.bound { numbers.in_class(0, product) } else { None };
            if let Some(numbers) =
                periods.zip(multiples).and_then(|(periods, multiples)| self.narrowed(multiples, periods))
                && (p < least || case.admits_power(p, u128::from(p).pow(2)))
            {
                self.visit(product, p, numbers, window.child(p).expect("the window has this child"));
            }
        }
    }

    fn test_each(&mut self, m: u128, numbers: Progression) {
        let case = self.case;
        for_each_unrejected(numbers, &case.earlier, &mut |n| {
            let passes = || match case.base {
                Some(base) => big::power_is_one(base, n - 1, n / m),
                None => case.pair.may_divide(n / m, less(n, case.epsilon)),
            };
            if n > m && symbol(case.pair.discriminant(), n) == case.epsilon && passes() {
                self.candidates.push(n);
            }
        });
    }

    /// The rank d of r divides M − (D/M), and r ≡ (D/r) = ε·(D/M) modulo d.
    fn find_last_primes(&mut self, m: u128, numbers: Progression) {
        let symbol = symbol(self.case.pair.discriminant(), m);
        let Ok(index) = u64::try_from(less(m, symbol)) else { return self.test_each(m, numbers) };
        let mut ranks = Vec::new();
        divisors(prime_powers(&factor(index)), index, &mut ranks);
        let mut tested = Vec::new();
        for d in ranks.into_iter().map(u128::from) {
            let of_rank = numbers.in_class(m * (less(d, -self.case.epsilon * symbol) % d), m * d);
            let Some(of_rank) = of_rank.filter(|terms| !tested.contains(&(terms.start, terms.step))) else {
                continue;
            };
            if let Some(primes) = self.primes_of_rank(m, d as u64, of_rank.len()) {
                self.candidates.extend(
                    primes.into_iter().filter_map(|r| r.checked_mul(m)).filter(|&n| of_rank.contains(n)),
                );
            } else {
                self.test_each(m, of_rank);
                tested.push((of_rank.start, of_rank.step));
            }
        }
    }

    /// The primes that may have the rank d. It gives None where testing so many `numbers` is cheaper than listing the
    /// primes.
    fn primes_of_rank(&mut self, m: u128, d: u64, numbers: u128) -> Option<Vec<u128>> {
        let pair = self.case.pair;
        let bits = u128::from(d) * u128::from((pair.p.unsigned_abs() + pair.q.unsigned_abs()).ilog2() + 1);
        if bits >= (numbers / NUMBERS_PER_BIT).min(1 << 30) {
            return None;
        } else if let Some(base) = self.case.base {
            return Some(pair.primes_shared(d, base, m - 1));
        } else if let Entry::Vacant(place) = self.ranks.entry(d) {
            place.insert(pair.primes_of_rank(d, Effort(numbers.min(LISTING_EFFORT.into()) as u64))?);
        }
        self.ranks.get(&d).cloned()
    }
}
