//! The verdicts of a spoke on the terms of a progression, as a pattern of bits that repeats.

use std::collections::HashMap;
use std::sync::Arc;

use super::wheel::{SPOKE_LIMIT, Spoke};

/// The words in a block, and its terms.
pub const BLOCK: usize = 16;
pub const BLOCK_TERMS: u64 = 64 * BLOCK as u64;

pub const SLOTS: usize = SPOKE_LIMIT as usize;

/// No more patterns than this are kept for sharing.
const MOST_SHARED: usize = 256;

/// ⌊2^64/p⌋ for each p.
static RECIPROCALS: [u64; 256] = {
    let mut table = [0; 256];
    let mut p = 3;
    while p < table.len() {
        table[p] = u64::MAX / p as u64;
        p += 1;
    }
    table
};

/// x modulo an odd p below 256.
#[inline(always)]
pub fn residue(x: u128, p: u64) -> u64 {
    let Ok(x) = u64::try_from(x) else { return (x % u128::from(p)) as u64 };
    // The quotient is at most one too small.
    let quotient = (u128::from(x) * u128::from(RECIPROCALS[usize::from(p as u8)])) >> 64;
    let rest = x.wrapping_sub((quotient as u64).wrapping_mul(p));
    rest.min(rest.wrapping_sub(p))
}

/// The residues of 0, `step`, 2·`step`, ... modulo p, for one period.
fn multiples(step: u64, p: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(0), move |x: &u64| Some((x + step).min((x + step).wrapping_sub(p))))
        .take(p as usize)
}

/// Eight words in one line of the cache, since loads that straddle two cost twice as much.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct CacheLine([u64; 8]);

/// The p bits of `verdicts` over and over. They repeat after p lines; one more lets any line start a block.
fn lines(verdicts: u64, p: u64) -> Arc<[CacheLine]> {
    let mut repeated = u128::from(verdicts);
    let mut length = p;
    while length < 128 {
        repeated |= repeated << length;
        length *= 2;
    }
    let mut words = [0; SLOTS + 8];
    words
        .iter_mut()
        .zip(multiples(residue(64, p), p))
        .for_each(|(word, term)| *word = (repeated >> term) as u64);
    (0..8).for_each(|word| words[p as usize + word] = words[word]);
    let line =
        |word: u64| CacheLine(*words[word as usize % SLOTS..].first_chunk().expect("there are eight more"));
    multiples(residue(8, p), p).map(line).chain([line(0)]).collect()
}

/// A spoke's verdicts on the terms of any progression with a given step.
#[derive(Clone)]
pub struct Pattern {
    spoke: Spoke,
    /// A term times this is the line that it starts, modulo p.
    to_line: u64,
    lines: Arc<[CacheLine]>,
}

impl Pattern {
    /// Makes the pattern of a spoke, for a step whose residue `advance` is not 0.
    pub fn new(spoke: Spoke, advance: u64) -> Self {
        Self::with_lines(spoke, advance, lines)
    }

    fn with_lines(spoke: Spoke, advance: u64, lines: impl FnOnce(u64, u64) -> Arc<[CacheLine]>) -> Self {
        let p = spoke.prime;
        let verdicts = multiples(advance, p)
            .enumerate()
            .fold(0, |all, (term, x)| all | (spoke.allowed >> x & 1) << term);
        let to_line =
            multiples(residue((512 * advance).into(), p), p).position(|x| x == 1).expect("p is an odd prime");
        Self { spoke, to_line: to_line as u64, lines: lines(verdicts, p) }
    }

    /// A reader of the pattern from the term x < 2^58 on.
    #[inline(always)]
    pub fn reader(&self, x: u64) -> PatternReader<'_> {
        let mut reader = PatternReader { lines: &self.lines, place: 0 };
        reader.move_to(self, x);
        reader
    }
}

#[derive(Clone, Copy)]
pub struct PatternReader<'a> {
    lines: &'a [CacheLine],
    place: usize,
}

impl PatternReader<'_> {
    /// Goes to the term x < 2^58 of its pattern.
    #[inline(always)]
    pub fn move_to(&mut self, pattern: &Pattern, x: u64) {
        self.place = residue(x.wrapping_mul(pattern.to_line).into(), pattern.spoke.prime) as usize;
    }

    /// Clears the terms of the next block that are not allowed.
    #[inline(always)]
    pub fn apply(&mut self, block: &mut [u64; BLOCK]) {
        let lines = [self.lines[self.place].0, self.lines[self.place.wrapping_add(1)].0];
        for (word, verdicts) in block.iter_mut().zip(lines.as_flattened()) {
            *word &= verdicts;
        }
        let next = self.place.wrapping_add(2);
        self.place = next.min(next.wrapping_add(1).wrapping_sub(self.lines.len()));
    }
}

/// The patterns that were used last.
pub struct PatternCache {
    /// Two for each prime and each residue of the step, since a prime's two characters alternate.
    slots: Vec<Option<Pattern>>,
    /// A character gives the same lines for half of all steps. Shared, they stay in the first-level cache.
    shared: HashMap<(u64, u64), Arc<[CacheLine]>>,
}

impl PatternCache {
    pub fn new() -> Self {
        Self { slots: vec![None; SLOTS * SLOTS], shared: HashMap::new() }
    }

    /// Puts a pattern in its slot, where it stays until the next one for the same prime.
    #[inline(always)]
    pub fn slot(&mut self, spoke: Spoke, advance: u64) -> usize {
        let slot = (spoke.prime - 1 + (spoke.allowed >> 1 & 1)) as usize * SLOTS + advance as usize;
        if self.slots[slot].as_ref().is_none_or(|pattern| pattern.spoke.allowed != spoke.allowed) {
            self.slots[slot] = Some(self.build(spoke, advance));
        }
        slot
    }

    #[inline(always)]
    pub fn at(&self, slot: usize) -> &Pattern {
        self.slots[slot].as_ref().expect("the slot was filled")
    }

    fn build(&mut self, spoke: Spoke, advance: u64) -> Pattern {
        if self.shared.len() == MOST_SHARED {
            self.shared.clear();
        }
        Pattern::with_lines(spoke, advance, |verdicts, p| {
            Arc::clone(self.shared.entry((verdicts, p)).or_insert_with(|| lines(verdicts, p)))
        })
    }
}
