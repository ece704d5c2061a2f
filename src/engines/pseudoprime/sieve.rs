//! The range sieve (Liu, 2017, Algorithms 1 and 2), for one base. It shares no logic with the general
//! search, which makes it the check on that. Memory traffic and the final tests set its speed.
//!
//! A power q of a prime p can divide a pseudoprime n only if the order of the base modulo q divides
//! n − 1. Each q with p ≤ √B marks its multiples, and where that holds it clears the mark again and adds
//! p to the number's smooth part M. A number without marks is M·r with r = 1 or a prime, and the order
//! modulo r must divide M − 1. The few that are left get the full test.
//!
//! A row's key is n.

use crate::arith::{self, OddPrimes};
use crate::engines::bases::Bases;
use crate::engines::cutting::Cutter;
use crate::search::{Key, Path, Searcher, Sink, Span, Unit};
use crate::shared_table::{Ingredients, SharedTable};
use crate::spec::{FactorCounts, Row, Spec};

const SECTION: u64 = 0;

/// Odd numbers in a segment, nine bytes each: it fits the second-level cache.
const SEGMENT: u64 = 1 << 16;

/// The seconds for each integer, on a Zen 5 core at 10^9.
const SECONDS: f64 = 4.5e-9;

pub struct RangeSieve {
    bound: u64,
    factors: FactorCounts,
    bases: Bases,
    powers: SharedTable<Vec<PrimePower>>,
}

/// A power q of an odd prime p ≤ √B.
struct PrimePower {
    p: u64,
    q: u64,
    /// q·m can be a pseudoprime only if m ≡ 1 modulo this even number, and never if there is none.
    period: Option<u64>,
}

impl RangeSieve {
    pub const MAX_BOUND: u128 = 10u128.pow(14);

    pub fn new(spec: &Spec) -> Self {
        let bound =
            spec.narrow_bound().filter(|&bound| bound <= Self::MAX_BOUND).expect("a sieve has a small bound");
        Self {
            bound: bound as u64,
            factors: spec.factors(),
            bases: Bases::new(spec),
            powers: SharedTable::default(),
        }
    }

    fn powers(&self) -> &[PrimePower] {
        let source = Ingredients {
            name: "primes with their orders",
            range: 0..self.bound.isqrt() + 1,
            piece_width: 1 << 16,
        };
        self.powers.list(source, |piece| {
            let mut powers = Vec::new();
            for p in OddPrimes::new(piece) {
                let kills = |exponent: u64, q: u64| self.bases.have_order_dividing(exponent.into(), q.into());
                let reduce =
                    |period: u64, prime: u64| if kills(period / prime, p) { period / prime } else { period };
                let period = arith::factor(p / 2).into_iter().fold(p - 1, reduce);
                // An order that p divides cannot divide n − 1. The first such power rules out the rest.
                let mut next = Some(p);
                while let Some(q) = next.filter(|&q| q < self.bound) {
                    let period = kills(period, q).then_some(period);
                    next = period.and(q.checked_mul(p));
                    powers.push(PrimePower { p, q, period });
                }
            }
            powers
        })
    }

    /// The composites that the orders allow among `length` odd numbers from `start`.
    fn survivors(&self, start: u64, length: usize) -> Vec<u64> {
        let (mut marks, mut smooth) = (vec![0u8; length], vec![1; length]);
        for &PrimePower { p, q, period } in self.powers() {
            // The positions of q·m with m ≡ 1 modulo a period, other than the prime itself.
            let least = start.div_ceil(q).max(if q == p { 2 } else { 1 });
            let positions = |period: u64| {
                let first = q.saturating_mul((least - 1).next_multiple_of(period) + 1);
                (((first - start) / 2) as usize..length).step_by(q.saturating_mul(period / 2) as usize)
            };
            positions(2).for_each(|position| marks[position] = marks[position].wrapping_add(1));
            for position in period.into_iter().flat_map(positions) {
                marks[position] -= 1;
                smooth[position] *= p;
            }
        }
        // Writing every position and keeping some avoids a branch that cannot be predicted.
        let mut unmarked = vec![0; length + 1];
        let mut count = 0;
        for (position, (&mark, &m)) in marks.iter().zip(&smooth).enumerate() {
            unmarked[count] = position;
            count += usize::from((mark == 0) & (m > 1));
        }
        let numbers =
            unmarked[..count].iter().map(|&position| (start + 2 * position as u64, smooth[position]));
        let allows =
            |&(n, m): &(u64, u64)| n == m || self.bases.have_order_dividing((m - 1).into(), (n / m).into());
        numbers.filter(allows).map(|(n, _)| n).collect()
    }
}

impl Searcher for RangeSieve {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut(emit, |cutter| cutter.add_range(&[SECTION], 1..self.bound, |_| SECONDS));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let Some(range) = span.window().child(SECTION).map(|window| window.leaves()) else { return };
        let end = range.end.min(self.bound);
        for start in (range.start.max(3) | 1..end).step_by(2 * SEGMENT as usize) {
            let length = (end - start).div_ceil(2).min(SEGMENT);
            let composites = match path {
                Path::Fast => self.survivors(start, length as usize),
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

    fn shared_with_audit(&self) -> &'static str {
        "the full test of a candidate"
    }

    fn table_bytes(&self) -> u64 {
        16 * arith::PrimeTable::new(self.bound.isqrt()).bytes()
    }
}
