//! Conditions modulo the primes that are too large for a [`Spoke`](super::Spoke): that a term has a Jacobi symbol.
//!
//! Modulo p, the symbols of start + i·step are those of start/step + i, times one sign. So one pattern of bits for each
//! symbol serves every progression. It takes p words, where the aligned lines of a spoke would take eight times as many.

use std::sync::LazyLock;

use super::pattern::{BLOCK, residue};
use super::wheel::{SPOKE_LIMIT, Spoke};
use crate::arith::{OddPrimes, inverse, jacobi};

/// The primes below this have patterns.
pub const CHARACTER_LIMIT: u64 = 256;

/// The condition that a term's symbol modulo an odd prime is `sign`. A sign of 0 stands for any symbol but 0.
#[derive(Clone, Copy, Debug)]
pub struct Character {
    pub prime: u64,
    pub sign: i8,
}

struct SymbolTables {
    symbols: Vec<i8>,
    /// For each x, the inverse of 64·x modulo p.
    inverses: Vec<u8>,
    /// For the signs −1, 0 and 1: bit b of word j says whether 64·j + b meets the condition. A block more than one
    /// period lets any word start a block.
    words: [Vec<u64>; 3],
}

/// The tables of each small prime, at the index of that prime.
static TABLES: LazyLock<Vec<Option<SymbolTables>>> = LazyLock::new(|| {
    let mut all: Vec<_> = (0..CHARACTER_LIMIT).map(|_| None).collect();
    for p in OddPrimes::new(0..CHARACTER_LIMIT) {
        all[p as usize] = Some(SymbolTables::new(p));
    }
    all
});

fn meets(symbol: i8, sign: i8) -> bool {
    if sign == 0 { symbol != 0 } else { symbol == sign }
}

impl SymbolTables {
    fn new(p: u64) -> Self {
        let symbols: Vec<i8> = (0..p).map(|x| jacobi(x, p)).collect();
        let words = |sign: i8| {
            let bit = |x: u64| u64::from(meets(symbols[(x % p) as usize], sign));
            let word = |j: u64| (0..64).map(|b| bit(64 * j + b) << b).sum();
            (0..p + BLOCK as u64).map(word).collect()
        };
        let inverses = (0..p).map(|x| inverse((64 * x).into(), p.into()).unwrap_or(0) as u8).collect();
        Self { inverses, words: [-1, 0, 1].map(words), symbols }
    }

    #[inline(always)]
    fn of(p: u64) -> &'static Self {
        TABLES[p as usize].as_ref().expect("p is a small odd prime")
    }
}

/// The Jacobi symbol of x modulo an odd prime below [`CHARACTER_LIMIT`].
#[inline(always)]
pub fn small_symbol(x: u128, p: u64) -> i8 {
    SymbolTables::of(p).symbols[residue(x, p) as usize]
}

impl Character {
    #[inline(always)]
    fn words(self, sign_of_step: i8) -> &'static [u64] {
        &SymbolTables::of(self.prime).words[(1 + self.sign * sign_of_step) as usize]
    }

    #[inline(always)]
    pub fn allows(self, x: u128) -> bool {
        meets(small_symbol(x, self.prime), self.sign)
    }

    /// The condition as a spoke, if its prime is small enough for one.
    #[inline(always)]
    pub fn as_spoke(self) -> Option<Spoke> {
        let allowed = || self.words(1)[0] & ((1 << self.prime) - 1);
        (self.prime < SPOKE_LIMIT).then(|| Spoke { prime: self.prime, allowed: allowed() })
    }

    /// A reader of its verdicts on progressions whose step has the residue `advance`, which is not 0.
    #[inline(always)]
    pub(super) fn reader(self, advance: u64) -> CharacterReader {
        let tables = SymbolTables::of(self.prime);
        let words = self.words(tables.symbols[advance as usize]);
        CharacterReader {
            words,
            prime: self.prime,
            to_word: tables.inverses[advance as usize].into(),
            place: 0,
        }
    }
}

pub(super) struct CharacterReader {
    words: &'static [u64],
    prime: u64,
    /// A term times this is the word that it starts, modulo p.
    to_word: u64,
    place: usize,
}

impl CharacterReader {
    /// Goes to the term x < 2^56 of its progression.
    #[inline(always)]
    pub fn move_to(&mut self, x: u64) {
        self.place = residue(x.wrapping_mul(self.to_word).into(), self.prime) as usize;
    }

    /// Clears the terms of the next block that are not allowed. The prime is above the words of a block.
    #[inline(always)]
    pub fn apply(&mut self, block: &mut [u64; BLOCK]) {
        let verdicts: &[u64; BLOCK] =
            self.words[self.place..].first_chunk().expect("a block follows each word");
        for (word, verdicts) in block.iter_mut().zip(verdicts) {
            *word &= verdicts;
        }
        let next = self.place.wrapping_add(BLOCK);
        self.place = next.min(next.wrapping_sub(self.prime as usize));
    }
}
