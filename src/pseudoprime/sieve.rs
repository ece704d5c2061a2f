//! The range sieve (Liu, 2017, Algorithms 1 and 2), for one base. It shares no logic with the general
//! search, which makes it the check on that. Memory traffic and the final tests set its speed.
//!
//! A prime p can divide a pseudoprime n only if the order of the base modulo p divides n − 1. Each
//! p ≤ √B marks its multiples, and clears the mark where that holds. The composites left without a
//! mark get the full test, which stands in for Liu's sieving by prime powers and by primes above √B.
//!
//! A row's key is n.

use std::sync::OnceLock;

use super::bases::Bases;
use crate::arith::{self, OddPrimes};
use crate::search::{Cutter, FactorCounts, Key, Path, Row, Search, Sink, Span, Spec, Unit};

const SECTION: u64 = 0;

/// Odd numbers in a segment, a byte each: it fits the second-level cache.
const SEGMENT: u64 = 1 << 18;

/// In a number's byte, above the count of its marks: some prime has cleared its own mark.
const COMPOSITE: u8 = 0x80;

/// For each integer, on a Zen 5 core at 10^9.
const SECONDS: f64 = 4e-9;

pub struct RangeSieve {
    bound: u64,
    factors: FactorCounts,
    bases: Bases,
    /// Each odd p ≤ √B with the even period of the m for which p·m can be a pseudoprime, if any can.
    primes: OnceLock<Vec<(u64, Option<u64>)>>,
}

impl RangeSieve {
    pub const MAX_BOUND: u128 = 10u128.pow(14);

    pub fn new(spec: &Spec) -> Self {
        let bound = spec.bound.filter(|&bound| bound <= Self::MAX_BOUND).expect("a sieve has a small bound");
        Self { bound: bound as u64, factors: spec.factors, bases: Bases::new(spec), primes: OnceLock::new() }
    }

    fn primes(&self) -> &[(u64, Option<u64>)] {
        let period = |p: u64| {
            let is_period = |period: u64| self.bases.have_order_dividing(period.into(), p.into());
            let reduce =
                |period: u64, prime: u64| if is_period(period / prime) { period / prime } else { period };
            is_period(p - 1).then(|| arith::factor(p / 2).into_iter().fold(p - 1, reduce))
        };
        self.primes
            .get_or_init(|| OddPrimes::new(0..self.bound.isqrt() + 1).map(|p| (p, period(p))).collect())
    }

    /// The composites that the primes allow among `length` odd numbers from `start`.
    fn survivors(&self, start: u64, length: u64) -> Vec<u64> {
        let mut marks = vec![0u8; length as usize];
        for &(p, period) in self.primes() {
            // The positions of p·m for m > 1 with m ≡ 1 modulo a period.
            let positions = |period: u64| {
                let m = (start.div_ceil(p).max(2) - 1).next_multiple_of(period) + 1;
                (((p * m - start) / 2) as usize..length as usize).step_by((p * period / 2) as usize)
            };
            positions(2).for_each(|position| marks[position] = marks[position].wrapping_add(1));
            for position in period.into_iter().flat_map(positions) {
                marks[position] = (marks[position] - 1) | COMPOSITE;
            }
        }
        let (mut survivors, mut count) = (vec![0; length as usize + 1], 0);
        for (n, mark) in (start..).step_by(2).zip(marks) {
            survivors[count] = n;
            count += usize::from(mark == COMPOSITE);
        }
        survivors.truncate(count);
        survivors
    }
}

impl Search for RangeSieve {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut(emit, |cutter| cutter.add_range(&[SECTION], 1..self.bound, |_| SECONDS));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let Some(range) = span.window().child(SECTION).map(|window| window.leaves()) else { return };
        let end = range.end.min(self.bound);
        for start in (range.start.max(3) | 1..end).step_by(2 * SEGMENT as usize) {
            let length = (end - start).div_ceil(2).min(SEGMENT);
            let composites = match path {
                Path::Fast => self.survivors(start, length),
                Path::Plain => {
                    (start..).step_by(2).take(length as usize).filter(|&n| !arith::is_prime(n)).collect()
                }
            };
            sink.count("Fermat tests", composites.len() as u64);
            let rows = composites
                .into_iter()
                .filter(|&n| self.bases.are_fooled_by(n.into()))
                .map(|n| Row::new(arith::factor(n)));
            sink.rows.extend(rows.filter(|row| self.factors.contains(row.factors.len())));
        }
    }

    fn owner(&self, row: &Row) -> Key {
        vec![SECTION, row.n.as_u64()]
    }

    fn section_name(&self, _section: u64) -> String {
        "range sieve".into()
    }

    fn prepare(&self) {
        self.primes();
    }

    fn table_bytes(&self) -> u64 {
        6 * arith::PrimeTable::new(self.bound.isqrt()).bytes()
    }
}
