//! Finds the terms of a progression that meet a condition modulo each of some small primes.
//!
//! The condition for one prime is a pattern of bits along the progression, so a block of terms costs one AND
//! for each prime. A long progression is first split by the most selective primes, as on a wheel. Loads set the speed.

use super::wheel::{SPOKE_LIMIT, Spoke};
use crate::arith::Progression;
use crate::simd::Simd;

/// The words in a block, and its terms.
pub const BLOCK: usize = 16;
const BLOCK_TERMS: u64 = 64 * BLOCK as u64;

/// A prime joins the wheel only while each class keeps this many terms.
const SHORTEST_CLASS: u64 = 3 * BLOCK_TERMS / 2;

/// Terms are taken in stretches of at most this many, which limits the wheel's list of classes.
const STRETCH: u128 = 1 << 31;

/// Positions are emitted in batches of at least this many.
const BATCH: usize = 256;

const SLOTS: usize = SPOKE_LIMIT as usize;

/// ⌊2^64/p⌋ for each p.
static RECIPROCALS: [u64; SLOTS] = {
    let (mut table, mut p) = ([0; SLOTS], 3);
    while p < SLOTS {
        table[p] = u64::MAX / p as u64;
        p += 1;
    }
    table
};

/// x modulo an odd p below [`SPOKE_LIMIT`].
#[inline(always)]
pub fn residue(x: u128, p: u64) -> u64 {
    let Ok(x) = u64::try_from(x) else { return (x % u128::from(p)) as u64 };
    // The quotient is at most one too small.
    let quotient = (u128::from(x) * u128::from(RECIPROCALS[p as usize % SLOTS])) >> 64;
    let rest = x.wrapping_sub((quotient as u64).wrapping_mul(p));
    rest.min(rest.wrapping_sub(p))
}

/// A spoke's verdicts on the terms of any progression with a given step.
pub struct Pattern {
    spoke: Spoke,
    /// The verdicts repeat after p words, and so after this many words fewer than a block.
    shortfall: u8,
    /// For each residue, the word whose first term has it.
    starts: [u8; SLOTS],
    words: [u64; SLOTS + BLOCK],
}

impl Pattern {
    /// For a step whose residue `advance` is not 0.
    pub fn new(spoke: Spoke, advance: u64) -> Self {
        let p = spoke.prime;
        let after = |x: u64, step: u64| (x + step).min((x + step).wrapping_sub(p));
        let (mut verdicts, mut x) = (0u128, 0);
        for term in 0..p {
            verdicts |= u128::from(spoke.allowed >> x & 1) << term;
            x = after(x, advance);
        }
        let mut length = p;
        while length < 128 {
            (verdicts, length) = (verdicts | verdicts << length, 2 * length);
        }
        let shortfall = (p - residue(BLOCK as u128, p)) as u8;
        let mut pattern = Self { spoke, shortfall, starts: [0; SLOTS], words: [0; SLOTS + BLOCK] };
        let (mut term, term_step, x_step) = (0, residue(64, p), residue((64 * advance).into(), p));
        for word in 0..p as usize {
            (pattern.words[word], pattern.starts[x as usize % SLOTS]) =
                ((verdicts >> term) as u64, word as u8);
            (term, x) = (after(term, term_step), after(x, x_step));
        }
        (0..BLOCK).for_each(|word| pattern.words[p as usize + word] = pattern.words[word]);
        pattern
    }

    /// The place in the pattern of a block whose first term is x.
    #[inline(always)]
    pub fn place(&self, x: u128) -> u8 {
        self.starts[residue(x, self.spoke.prime) as usize % SLOTS]
    }

    /// Clears the terms of a block that are not allowed, and moves the place on to the next block.
    #[inline(always)]
    pub fn apply(&self, place: &mut u8, block: &mut [u64; BLOCK]) {
        for (word, verdicts) in block.iter_mut().zip(&self.words[usize::from(*place) % SLOTS..]) {
            *word &= verdicts;
        }
        let back = place.wrapping_sub(self.shortfall);
        *place = back.min(back.wrapping_add(self.spoke.prime as u8));
    }
}

/// A spoke as one progression meets it: the residues of its start and its step.
#[derive(Clone, Copy)]
struct Condition {
    spoke: Spoke,
    start: u64,
    advance: u64,
}

pub struct Sifter {
    simd: Simd,
    /// Two patterns for each prime and each residue of the step, since a prime's two characters alternate.
    patterns: Vec<Option<Box<Pattern>>>,
    conditions: Vec<Condition>,
    /// The positions in one turn of the wheel that it allows.
    classes: Vec<u64>,
    positions: Box<[u32; 2 * BLOCK_TERMS as usize]>,
}

impl Sifter {
    pub fn new(simd: Simd) -> Self {
        let patterns = (0..SLOTS * SLOTS).map(|_| None).collect();
        Self { simd, patterns, conditions: Vec::new(), classes: Vec::new(), positions: Box::new([0; _]) }
    }

    /// Emits each term that all the spokes allow, once and in no order, as batches of positions in a stretch
    /// of the progression. The spokes' primes are odd and distinct, and the most selective come first.
    pub fn sift(
        &mut self,
        mut terms: Progression,
        spokes: impl Iterator<Item = Spoke> + Clone,
        mut emit: impl FnMut(Progression, &[u32]),
    ) {
        while terms.start <= terms.last {
            let length = terms.len().min(STRETCH);
            if self.set_conditions(terms, spokes.clone()) {
                let turn = self.build_wheel(length as u64);
                let stretch = Progression { last: terms.start + (length - 1) * terms.step, ..terms };
                self.simd.enter(
                    #[inline(always)]
                    || {
                        self.sift_classes(
                            length as u64,
                            turn,
                            #[inline(always)]
                            |positions| emit(stretch, positions),
                        )
                    },
                );
            }
            terms.start += length * terms.step;
        }
    }

    /// Returns whether any term may be allowed.
    fn set_conditions(&mut self, terms: Progression, spokes: impl Iterator<Item = Spoke>) -> bool {
        self.conditions.clear();
        for spoke in spokes {
            let (start, advance) = (residue(terms.start, spoke.prime), residue(terms.step, spoke.prime));
            if advance != 0 {
                self.conditions.push(Condition { spoke, start, advance });
            } else if spoke.allowed >> start & 1 == 0 {
                return false;
            }
        }
        true
    }

    /// Moves the first conditions into the wheel, and returns the length of its turn.
    fn build_wheel(&mut self, length: u64) -> u64 {
        let (mut turn, mut taken) = (1, 0);
        self.classes.clear();
        self.classes.push(0);
        for &Condition { spoke: Spoke { prime, allowed }, start, advance } in &self.conditions {
            if turn * prime * SHORTEST_CLASS > length || 4 * u64::from(allowed.count_ones()) > 3 * prime {
                break;
            }
            let earlier = self.classes.len();
            for offset in (0..prime).map(|i| i * turn) {
                for index in 0..earlier {
                    let j = self.classes[index] + offset;
                    if allowed >> residue((start + advance * j).into(), prime) & 1 == 1 {
                        self.classes.push(j);
                    }
                }
            }
            self.classes.drain(..earlier);
            (turn, taken) = (turn * prime, taken + 1);
        }
        self.conditions.drain(..taken);
        turn
    }

    /// Emits the positions below `length` that are allowed.
    #[inline(always)]
    fn sift_classes(&mut self, length: u64, turn: u64, mut emit: impl FnMut(&[u32])) {
        let advance_of =
            |condition: &Condition| residue((condition.advance * turn).into(), condition.spoke.prime);
        let slot = |Spoke { prime, allowed }: Spoke, advance: u64| {
            (prime - 1 + (allowed >> 1 & 1)) as usize * SLOTS + advance as usize
        };
        let mut slots = [0; SLOTS / 3];
        for (index, condition) in slots.iter_mut().zip(&self.conditions) {
            let (spoke, advance) = (condition.spoke, advance_of(condition));
            *index = slot(spoke, advance);
            if self.patterns[*index].as_ref().is_none_or(|pattern| pattern.spoke.allowed != spoke.allowed) {
                self.patterns[*index] = Some(Box::new(Pattern::new(spoke, advance)));
            }
        }
        let patterns =
            slots[..self.conditions.len()].iter().filter_map(|&index| self.patterns[index].as_deref());
        let mut places: Vec<(&Pattern, u8)> = patterns.map(|pattern| (pattern, 0)).collect();
        let mut count = 0;
        for &class in &self.classes {
            for ((pattern, place), condition) in places.iter_mut().zip(&self.conditions) {
                *place =
                    pattern.place(condition.start.wrapping_add(condition.advance.wrapping_mul(class)).into());
            }
            let (mut first, mut left) = (class, ((length - class) as u32).div_ceil(turn as u32) as usize);
            while left > 0 {
                let mut block = [u64::MAX; BLOCK];
                for (pattern, place) in &mut places {
                    pattern.apply(place, &mut block);
                }
                let terms = left.min(BLOCK_TERMS as usize);
                for_each_bit(block, terms, |term| {
                    self.positions[count % self.positions.len()] =
                        (first as u32).wrapping_add((turn as u32).wrapping_mul(term));
                    count = count.wrapping_add(1);
                });
                if count >= BATCH {
                    emit(&self.positions[..std::mem::take(&mut count)]);
                }
                (first, left) = (first + turn * BLOCK_TERMS, left - terms);
            }
        }
        emit(&self.positions[..count]);
    }
}

/// Visits the positions below `end` of the bits that are set.
#[inline(always)]
fn for_each_bit(mut block: [u64; BLOCK], end: usize, mut visit: impl FnMut(u32)) {
    let mut occupied = 0u32;
    for (index, word) in block.iter_mut().enumerate() {
        let kept = (end as i64).wrapping_sub(64 * index as i64).clamp(0, 64);
        *word &= !u64::MAX.unbounded_shl(kept as u32);
        occupied |= u32::from(*word != 0) << index;
    }
    while occupied != 0 {
        let index = occupied.trailing_zeros();
        let mut word = block[index as usize % BLOCK];
        while word != 0 {
            visit(64 * index + word.trailing_zeros());
            word &= word.wrapping_sub(1);
        }
        occupied &= occupied.wrapping_sub(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::OddPrimes;
    use crate::testing::{any_size, rng};

    #[test]
    fn each_allowed_term_comes_once() {
        let rng = &mut rng();
        for mut sifter in Simd::available().map(Sifter::new) {
            for _ in 0..150 {
                let primes: Vec<u64> = OddPrimes::new(0..SPOKE_LIMIT).filter(|_| rng.bool()).collect();
                let spokes =
                    primes.into_iter().map(|prime| Spoke { prime, allowed: rng.u64(..1 << prime) | 1 });
                let spokes: Vec<Spoke> = spokes.collect();
                let (start, step) = (rng.u128(..1 << 80) >> rng.u32(..80), any_size(rng, 1 << 50).into());
                let terms =
                    Progression { start, step, last: start + step * u128::from(any_size(rng, 300_000)) - 1 };
                let is_allowed = |x: &u128| {
                    spokes.iter().all(|spoke| spoke.allowed >> (x % u128::from(spoke.prime)) & 1 == 1)
                };
                let mut kept = Vec::new();
                sifter.sift(terms, spokes.iter().copied(), |part, positions| {
                    kept.extend(positions.iter().map(|&j| part.start + part.step * u128::from(j)));
                });
                kept.sort_unstable();
                assert_eq!(kept, terms.terms().filter(is_allowed).collect::<Vec<_>>());
            }
        }
    }
}
