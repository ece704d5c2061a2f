//! The squares that an enumeration meets. They give it an exact check that is not empty, though it finds no row.
//!
//! Each square below the bound that is prime to 2 and to the sifted primes must turn up once. Legendre's formula gives
//! their number in the whole search. The *marked* ones are few enough to list with their b, so each unit knows its own.

use std::ops::Range;
use std::sync::OnceLock;

use super::split::Split;
use crate::search::{KnownCount, Sink};

const COUNTER: &str = "squares met";

/// A square is marked if its root is 1 modulo a spacing. That is at least the first number, and leaves at most the second.
const LEAST_SPACING: u64 = 1 << 8;
const MOST_MARKS: u64 = 1 << 23;

pub struct Squares {
    /// The largest root of a square below the bound.
    last: u64,
    primes: Vec<u64>,
    spacing: u64,
    /// The b of each marked square, in ascending order.
    marked_places: OnceLock<Vec<u64>>,
}

impl Squares {
    pub fn new(bound: u128, odd_primes: &[u64]) -> Self {
        let last = (bound - 1).isqrt() as u64;
        let spacing = (last / MOST_MARKS).next_power_of_two().max(LEAST_SPACING);
        Self { last, primes: [&[2], odd_primes].concat(), spacing, marked_places: OnceLock::new() }
    }

    pub fn known_count(&self) -> KnownCount {
        KnownCount { counter: COUNTER, count: count_prime_to(self.last, &self.primes) }
    }

    pub fn tally(&self) -> Tally<'_> {
        Tally { squares: self, all: 0, marked: 0 }
    }

    fn marked_within(&self, split: &Split, places: Range<u64>) -> usize {
        let marked = self.marked_places.get_or_init(|| {
            let roots = (1..=self.last).step_by(self.spacing as usize);
            let roots = roots.filter(|root| self.primes.iter().all(|p| root % p != 0));
            let mut places: Vec<u64> = roots.map(|root| split.place(i128::from(root).pow(2))).collect();
            places.sort_unstable();
            places
        });
        let count_below = |end: u64| marked.partition_point(|&place| place < end);
        count_below(places.end).saturating_sub(count_below(places.start))
    }

    /// Under half of the marks are prime to the primes.
    pub fn table_bytes(&self) -> u64 {
        self.last / self.spacing / 2 * size_of::<u64>() as u64
    }
}

/// How many of the numbers from 1 to `last` no prime of an ascending list divides.
fn count_prime_to(last: u64, primes: &[u64]) -> u64 {
    let with_least_prime = |(index, p): (usize, &u64)| count_prime_to(last / p, &primes[..index]);
    last - primes.iter().take_while(|&&p| p <= last).enumerate().map(with_least_prime).sum::<u64>()
}

/// The squares that one unit has met.
pub struct Tally<'a> {
    squares: &'a Squares,
    all: u64,
    marked: usize,
}

impl Tally<'_> {
    /// Counts a number if it is a square, and tells whether it is.
    pub fn take_if_square(&mut self, number: i128) -> bool {
        let Some(root) = number.checked_isqrt().filter(|root| root * root == number) else { return false };
        self.all += 1;
        self.marked += usize::from(root as u64 & (self.squares.spacing - 1) == 1);
        true
    }

    /// Records the count, and a fault unless the unit has met exactly the marked squares of its places.
    pub fn check(self, split: &Split, places: Range<u64>, sink: &mut Sink) {
        sink.count(COUNTER, self.all);
        let expected = self.squares.marked_within(split, places);
        if self.marked != expected {
            sink.fault =
                Some(format!("it has met {} of the marked squares, and has {expected}", self.marked));
        }
    }
}
