//! Lists the numbers that get past the start of a rule, by Bernstein's doubly focused enumeration.
//!
//! Such a number is, up to its sign, a nonzero square modulo every odd prime up to the reach. [`split`] writes it as a
//! pair (a, b), so that the first primes can be imposed on a and b apart. [`list`] lists both, and [`block`] sifts the
//! pairs by the next 16 primes. True squares survive too, and [`squares`] counts them as a check.

mod block;
mod list;
mod plain;
mod residues;
mod split;
mod squares;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

use block::{BLOCK, MaskBlock, SquarePatterns};
use list::{AllowedList, ListedValues};
use residues::{SIEVE_PRIMES, SievePrimes, square_flags};
use split::Split;
use squares::Squares;

use super::keys::FOCUS;
use crate::arith::OddPrimes;
use crate::engines::cutting::Cutter;
use crate::search::{KnownCount, NearMiss, NearMisses, Path, Sink, Window};
use crate::simd::Simd;
use crate::spec::Parameters;

/// From this reach on, the symbols of every rule take the form that [`split`] expects.
const LEAST_REACH: u64 = 16;

/// Seconds on a Zen 3 core: to load a block, to sift it for one a, and to list one a or b.
const LOAD_SECONDS: f64 = 28e-6;
const SIFT_SECONDS: f64 = 12e-9;
const LIST_SECONDS: f64 = 10e-9;

/// Seconds for a survivor of the sieve, and for the full test of a number.
const SURVIVOR_SECONDS: f64 = 70e-9;
const TEST_SECONDS: f64 = 3e-6;

/// An audit compares the survivors in one part in so many of a unit.
const NEAR_MISS_PARTS: u64 = 16;

pub struct Focus {
    bound: u128,
    simd: Simd,
    split: Split,
    /// The primes of m₁ and m₂, and the sieve primes.
    sifted_primes: Vec<u64>,
    /// The other primes up to the reach, with their nonzero squares.
    last_primes: Vec<(u64, Vec<bool>)>,
    squares: Squares,
    tables: OnceLock<FocusTables>,
}

struct FocusTables {
    /// The lists of a and of b.
    lists: [AllowedList; 2],
    patterns: SquarePatterns,
}

impl Focus {
    /// The enumeration for a rule, unless the reach is too short for the bound.
    pub fn new(rule: Parameters, bound: u128, reach: u64, simd: Simd) -> Option<Self> {
        let split = Split::new(rule, bound);
        let mut sifted_primes: Vec<u64> = OddPrimes::new(0..reach + 1).collect();
        if reach < LEAST_REACH || sifted_primes.len() < split.prime_count() {
            return None;
        }
        let last_primes =
            sifted_primes.split_off(sifted_primes.len().min(split.prime_count() + SIEVE_PRIMES));
        Some(Self {
            bound,
            simd,
            split,
            last_primes: last_primes.into_iter().map(|p| (p, square_flags(p))).collect(),
            squares: Squares::new(bound, &sifted_primes),
            sifted_primes,
            tables: OnceLock::new(),
        })
    }

    /// The entry in the key of a row, which is its b.
    pub fn place(&self, n: u128) -> u64 {
        self.split.place(self.split.signed(n))
    }

    fn places(&self, window: Window<'_>) -> Range<u64> {
        let leaves = window.leaves();
        leaves.start..leaves.end.min(self.split.moduli[1].value())
    }

    /// Visits each n of a window that may get past the reach, and checks the squares that turn up on the way.
    pub fn for_each(&self, window: Window<'_>, path: Path, sink: &mut Sink, mut visit: impl FnMut(u128)) {
        let places = self.places(window);
        let mut tally = self.squares.tally();
        self.sift(places.clone(), path, &mut |number| {
            let is_square_modulo =
                |(p, flags): &(u64, Vec<bool>)| flags[number.rem_euclid((*p).into()) as usize];
            if !tally.take_if_square(number) && self.last_primes.iter().all(is_square_modulo) {
                visit(number.unsigned_abs());
            }
        });
        tally.check(&self.split, places, sink);
    }

    /// Visits each N with its b in a range that is a nonzero square modulo all the sifted primes.
    fn sift(&self, places: Range<u64>, path: Path, visit: &mut dyn FnMut(i128)) {
        match path {
            _ if places.is_empty() => {}
            Path::Plain => plain::sift(&self.split, &self.sifted_primes, places, visit),
            Path::Fast => self.simd.enter(
                #[inline(always)]
                || self.sift_in_blocks(places, visit),
            ),
        }
    }

    #[inline(always)]
    fn sift_in_blocks(&self, places: Range<u64>, visit: &mut dyn FnMut(i128)) {
        let FocusTables { lists, patterns } = self.tables();
        let mut a_reader = lists[0].reader(self.split.partners(places.start).start);
        let mut b_reader = lists[1].reader(places.start);
        let [mut a_list, mut b_list] = [ListedValues::default(), ListedValues::default()];
        let mut block = MaskBlock::new();
        let mut pairs = Vec::new();
        b_reader.read_turn(&mut b_list);
        b_list.forget_first(b_list.count_below(places.start));
        loop {
            while b_list.values.len() < BLOCK && b_reader.next < places.end {
                b_reader.read_turn(&mut b_list);
            }
            let count = b_list.count_below(places.end).min(BLOCK);
            if count == 0 {
                return;
            }
            let partners_end = self.split.partners(b_list.values[count - 1]).end;
            while a_reader.next < partners_end {
                a_reader.read_turn(&mut a_list);
            }
            let first = a_list.count_below(self.split.partners(b_list.values[0]).start);
            block.load(patterns, &b_list.residues[..count]);
            block.sift(&a_list.residues[first..a_list.count_below(partners_end)], &mut pairs);
            let number = |[a, b]: [usize; 2]| self.split.number(a_list.values[first + a], b_list.values[b]);
            pairs.drain(..).filter_map(number).for_each(&mut *visit);
            b_list.forget_first(count);
            // The list of a is long, so it is moved only now and then.
            if 2 * first > a_list.values.len() {
                a_list.forget_first(first);
            }
        }
    }

    fn tables(&self) -> &FocusTables {
        self.tables.get_or_init(|| {
            let Split { least, moduli, .. } = &self.split;
            let sieve = SievePrimes::new(&self.sifted_primes[self.split.prime_count()..]);
            let lists =
                [0, 1].map(|side| AllowedList::new(*least, self.split.strides()[side], &moduli[side], sieve));
            FocusTables { lists, patterns: SquarePatterns::new(*least, sieve) }
        })
    }

    /// The number of squares that the whole enumeration must meet.
    pub fn known_count(&self) -> KnownCount {
        self.squares.known_count()
    }

    /// The survivors of the sieve at the start of a window.
    pub fn near_misses(&self, window: Window<'_>) -> NearMisses {
        let Range { start, end } = self.places(window);
        let places = start..start + end.saturating_sub(start).div_ceil(NEAR_MISS_PARTS);
        let [fast, plain] = [Path::Fast, Path::Plain].map(|path| {
            let mut survivors = BTreeSet::new();
            self.sift(places.clone(), path, &mut |number| {
                let numbers = [number.unsigned_abs(), self.split.place(number).into()];
                survivors
                    .insert(NearMiss { sort: "a number with the symbols of a square, and its b", numbers });
            });
            survivors
        });
        NearMisses { fast, plain }
    }

    pub fn seconds(&self) -> f64 {
        let share = |p: u64| (p - 1) as f64 / (2 * p) as f64;
        let share_of = |primes: &[u64]| primes.iter().map(|&p| share(p)).product::<f64>();
        let [a_count, b_count] = self.split.moduli.each_ref().map(|modulus| modulus.square_classes() as f64);
        let numbers = self.split.count as f64;
        let pairs = numbers * share_of(&self.sifted_primes[..self.split.prime_count()]);
        let blocks = (b_count / BLOCK as f64).ceil();
        let sifted = blocks * pairs / b_count + a_count;
        let survivors = numbers * share_of(&self.sifted_primes);
        let tested = survivors * self.last_primes.iter().map(|&(p, _)| share(p)).product::<f64>();
        let prime_to_all = self.sifted_primes.iter().map(|&p| 2.0 * share(p)).product::<f64>();
        let squares = (self.bound as f64).sqrt() / 2.0 * prime_to_all;
        blocks * LOAD_SECONDS
            + sifted * SIFT_SECONDS
            + (a_count + b_count) * LIST_SECONDS
            + (survivors + squares) * SURVIVOR_SECONDS
            + tested * TEST_SECONDS
    }

    /// Passes the work of a window to the cutter.
    pub fn describe(&self, window: Window<'_>, cutter: &mut Cutter<'_>) {
        let each = self.seconds() / self.split.moduli[1].value() as f64;
        cutter.add_evenly(&[FOCUS], self.places(window), each);
    }

    pub fn table_bytes(&self) -> u64 {
        self.squares.table_bytes()
    }
}
