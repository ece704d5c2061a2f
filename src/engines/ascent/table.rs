//! The primes that the ascent chooses from: every prime of a row but its last.

use std::collections::BTreeMap;
use std::ops::Range;

use super::ahead::{Ahead, PrimeList};
use super::question::{Question, Signatures};
use super::rule::Factor;

/// A table ends here at the latest. Its primes and moduli then fit the lanes, and half a gigabyte.
pub const MAX_END: u64 = 1 << 30;

/// A short table starts with the primes in a range of this width, and grows by this factor.
const FIRST_WIDTH: u64 = 1 << 10;
const GROWTH: u64 = 4;

/// A short table stops growing once a list has this many primes, or at this width.
const ENOUGH_PRIMES: usize = 1 << 12;
const MOST_WIDTH: u64 = 1 << 22;

/// A lower limit on a product counts the conflicts of the primes below this, among so many primes.
const CONFLICTS_END: u32 = 50;
const CONFLICTS_WIDTH: usize = 512;

pub struct FactorTable {
    /// A list for each signature. A row takes its primes from one of them.
    pub lists: BTreeMap<Signatures, PrimeList>,
    /// The lists have every prime below this.
    pub end: u64,
}

/// A table that is quick to make, and long enough for a model of the search's time.
pub struct ShortTable {
    pub table: FactorTable,
    /// The search needs the primes below this. It may be far beyond [`MAX_END`].
    pub needed_end: u64,
}

/// The factors of a range.
pub type FactorsOfRange = Vec<(Factor, Signatures)>;

pub fn piece(question: &Question, range: Range<u64>) -> FactorsOfRange {
    assert!(range.end <= MAX_END);
    let mut piece = Vec::new();
    question.for_each_factor(range, &mut |factor, signatures| piece.push((factor, signatures)));
    piece
}

impl FactorTable {
    /// A table that is still to get its pieces, in order.
    pub fn empty(end: u64) -> Self {
        Self { lists: BTreeMap::new(), end }
    }

    pub fn join(&mut self, piece: FactorsOfRange) {
        for (factor, signatures) in piece {
            let list = self.lists.entry(signatures).or_default();
            list.primes.push(factor.prime as u32);
            list.moduli.push(factor.modulus as u32);
        }
    }

    /// The second largest prime q of every row is below this, since P·q² ≤ n.
    fn q_end(&self, question: &Question) -> u64 {
        let count = question.counts.least - 2;
        let least_beyond = u128::from(self.end).max(*question.allowed.range().start());
        // A row may have no prime in the table at all.
        let mut least: f64 = std::iter::repeat_n(least_beyond as f64, count as usize).product();
        least = least.min(question.top);
        for list in self.lists.values() {
            lower_product(&mut least, 1.0, count, list.padded(self.end as u32).ahead());
        }
        // The rounding of `top` covers that of the product and the root.
        let by_room = ((question.top / least).sqrt() as u64).saturating_add(1);
        by_room.min(question.q_end())
    }
}

/// Lowers `least` to at most `taken` times any product of `count` primes of a list that can stand in one row.
fn lower_product(least: &mut f64, taken: f64, count: u32, mut ahead: Ahead<'_>) {
    let ignoring_conflicts = taken * ahead.product(0, count);
    if ignoring_conflicts >= *least {
        return;
    }
    let p = ahead.primes[0];
    if count == 0 || p >= CONFLICTS_END || ahead.len() == 0 {
        *least = ignoring_conflicts;
        return;
    }
    let mut rest = ahead.skip(1);
    rest.without_multiples(p, CONFLICTS_WIDTH, |rest| {
        lower_product(least, taken * f64::from(p), count - 1, rest)
    });
    lower_product(least, taken, count, rest);
}

impl ShortTable {
    pub fn new(question: &Question) -> Self {
        let start = question.allowed.least().min(MAX_END - MOST_WIDTH);
        let mut table = FactorTable::empty(0);
        let mut width = FIRST_WIDTH;
        loop {
            table.join(piece(question, table.end..start + width));
            table.end = start + width;
            let needed_end = table.q_end(question);
            let is_long =
                width >= MOST_WIDTH || table.lists.values().any(|list| list.primes.len() >= ENOUGH_PRIMES);
            if needed_end <= table.end || is_long {
                return Self { table, needed_end };
            }
            width *= GROWTH;
        }
    }

    pub fn is_whole(&self) -> bool {
        self.needed_end <= self.table.end
    }
}
