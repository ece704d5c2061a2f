//! Lists the allowed values of a, or of b, in ascending order and with their residues.
//!
//! Only one value in thousands is allowed, so none is looked at by itself. The classes that the *inner* primes allow are
//! stored for one *turn*, which is the product of those primes. Each *outer* prime has a bit for each of these classes,
//! and for each residue at which a turn can start.

use super::residues::{Residues, SievePrimes, square_flags};
use super::split::FocusModulus;
use crate::arith::set_bits;

/// The inner primes allow at most this many classes. The tables of a list then take under a megabyte.
const MOST_CLASSES: usize = 1 << 14;

/// Values in ascending order.
#[derive(Default)]
pub struct ListedValues {
    pub values: Vec<u64>,
    /// The residues of each value's share of N.
    pub residues: Vec<Residues>,
}

impl ListedValues {
    pub fn count_below(&self, end: u64) -> usize {
        self.values.partition_point(|&value| value < end)
    }

    pub fn forget_first(&mut self, count: usize) {
        self.values.drain(..count);
        self.residues.drain(..count);
    }
}

struct OuterPrime {
    p: u64,
    /// For each residue of the start of a turn, a bit for each class.
    allowed: Vec<Vec<u64>>,
}

/// The x ≥ 0 for which N₀ + stride·x is a nonzero square modulo each prime of a modulus.
pub struct AllowedList {
    stride: i128,
    sieve: SievePrimes,
    turn: u64,
    classes: ListedValues,
    outer: Vec<OuterPrime>,
}

impl AllowedList {
    pub fn new(least: i128, stride: i128, modulus: &FocusModulus, sieve: SievePrimes) -> Self {
        let mut turn = 1;
        let mut values = vec![0];
        let mut outer_primes = Vec::new();
        for &p in &modulus.primes {
            let is_square = square_flags(p);
            let residue = |x: u64| (least + stride * i128::from(x)).rem_euclid(p.into()) as usize;
            let is_allowed: Vec<bool> = (0..p).map(|x| is_square[residue(x)]).collect();
            if values.len() * (p as usize / 2) > MOST_CLASSES {
                outer_primes.push((p, is_allowed));
                continue;
            }
            let repeated = (0..p).flat_map(|lap| values.iter().map(move |value| lap * turn + value));
            values = repeated.filter(|x| is_allowed[(x % p) as usize]).collect();
            turn *= p;
        }
        let outer = outer_primes.into_iter().map(|(p, is_allowed)| OuterPrime::new(p, &is_allowed, &values));
        let outer = outer.collect();
        let residues = values.iter().map(|&x| sieve.residues(stride * i128::from(x))).collect();
        Self { stride, sieve, turn, classes: ListedValues { values, residues }, outer }
    }

    /// A reader whose first turn holds `start`.
    pub fn reader(&self, start: u64) -> TurnReader<'_> {
        let next = start - start % self.turn;
        let [residues, turn_residues] =
            [next, self.turn].map(|x| self.sieve.residues(self.stride * i128::from(x)));
        TurnReader { list: self, next, residues, turn_residues, bits: Vec::new() }
    }
}

impl OuterPrime {
    fn new(p: u64, is_allowed: &[bool], classes: &[u64]) -> Self {
        let twice = is_allowed.repeat(2);
        let residues: Vec<usize> = classes.iter().map(|class| (class % p) as usize).collect();
        let word = |start: usize, residues: &[usize]| {
            residues.iter().rev().fold(0, |word, residue| word << 1 | u64::from(twice[start + residue]))
        };
        let bits = |start: usize| residues.chunks(64).map(|residues| word(start, residues)).collect();
        Self { p, allowed: (0..p as usize).map(bits).collect() }
    }
}

pub struct TurnReader<'a> {
    list: &'a AllowedList,
    /// The start of the next turn. Every allowed value below it has been read.
    pub next: u64,
    residues: Residues,
    turn_residues: Residues,
    bits: Vec<u64>,
}

impl TurnReader<'_> {
    /// Appends the allowed values of the next turn.
    #[inline(always)]
    pub fn read_turn(&mut self, listed: &mut ListedValues) {
        let AllowedList { classes, sieve, turn, outer, .. } = self.list;
        let count = classes.values.len();
        self.bits.clear();
        self.bits.resize(count / 64, u64::MAX);
        self.bits.push((1 << (count % 64)) - 1);
        for prime in outer {
            let allowed = &prime.allowed[(self.next % prime.p) as usize];
            self.bits.iter_mut().zip(allowed).for_each(|(word, allowed)| *word &= allowed);
        }
        let first_new = listed.residues.len();
        for (index, &word) in self.bits.iter().enumerate() {
            for class in set_bits(word).map(|bit| 64 * index + bit) {
                listed.values.push(self.next + classes.values[class]);
                listed.residues.push(classes.residues[class]);
            }
        }
        for residues in &mut listed.residues[first_new..] {
            sieve.add(residues, &self.residues);
        }
        self.next += turn;
        sieve.add(&mut self.residues, &self.turn_residues);
    }
}
