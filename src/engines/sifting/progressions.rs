//! Finds the terms of a progression that meet a condition modulo each of some small primes.
//!
//! The condition for one prime is a pattern of bits along the progression, so a block of terms costs one AND
//! for each prime. A long progression is first split by the most selective primes, as on a wheel. Loads set the speed.

use super::character::Character;
use super::list::{CAPACITY, PAGE, PositionList};
use super::pattern::{BLOCK, BLOCK_TERMS, Pattern, PatternCache, PatternReader, SLOTS, residue};
use super::wheel::{SPOKE_LIMIT, Spoke};
use crate::arith::Progression;
use crate::simd::Simd;

/// A prime joins the wheel only while each class keeps this many terms.
const SHORTEST_CLASS: u64 = 3 * BLOCK_TERMS / 2;

/// Terms are taken in stretches of at most this many, which limits the wheel's list of classes.
pub const STRETCH: u128 = 1 << 31;

/// Positions are emitted in batches of at least this many.
const BATCH: usize = 1024;

/// Bits are dense where a block has more than this many.
const SPARSE: f64 = 40.0;

/// A pattern that removes fewer terms from a block than this costs more than their tests.
const LEAST_REMOVED: f64 = 0.08;

/// Rough seconds for sifting a progression by many characters. A longer one has a better wheel.
pub fn cost(length: f64) -> f64 {
    1.2e-10 * length.sqrt() * length.sqrt().sqrt()
}

/// A spoke as one progression meets it: the residues of its start and its step.
#[derive(Clone, Copy)]
struct SpokeCondition {
    spoke: Spoke,
    start: u64,
    advance: u64,
}

pub struct Sifter {
    simd: Simd,
    patterns: PatternCache,
    conditions: Vec<SpokeCondition>,
    /// The conditions whose primes are too large for spokes, each with the residues of the start and the step.
    characters: Vec<(Character, u64, u64)>,
    /// The positions in one turn of the wheel that it allows.
    classes: Vec<u64>,
    positions: Box<[u32; CAPACITY]>,
}

impl Sifter {
    pub fn new(simd: Simd) -> Self {
        let patterns = PatternCache::new();
        Self {
            simd,
            patterns,
            conditions: Vec::new(),
            characters: Vec::new(),
            classes: Vec::new(),
            positions: Box::new([0; _]),
        }
    }

    /// Emits each term that all the spokes allow, and perhaps some that only a spoke for one residue
    /// excludes. Each comes once and in no order, in batches of positions in a stretch
    /// of the progression. The spokes' primes are odd and distinct, and the most selective come first.
    pub fn sift(
        &mut self,
        terms: Progression,
        spokes: impl Iterator<Item = Spoke> + Clone,
        emit: impl FnMut(Progression, &[u32]),
    ) {
        self.sift_by_both(terms, spokes, &[], emit);
    }

    /// Sifts the terms by conditions on the Jacobi symbol, whose primes may be larger than a spoke's.
    pub fn sift_by_characters(
        &mut self,
        terms: Progression,
        characters: &[Character],
        emit: impl FnMut(Progression, &[u32]),
    ) {
        let spokes = characters.iter().filter_map(|character| character.as_spoke());
        self.sift_by_both(terms, spokes, characters, emit);
    }

    /// Sifts by some spokes and some characters. It leaves out the characters that could be spokes.
    #[inline(always)]
    fn sift_by_both(
        &mut self,
        mut terms: Progression,
        spokes: impl Iterator<Item = Spoke> + Clone,
        characters: &[Character],
        mut emit: impl FnMut(Progression, &[u32]),
    ) {
        while terms.start <= terms.last {
            let length = terms.len().min(STRETCH);
            if self.set_conditions(terms, spokes.clone()) && self.set_characters(terms, characters) {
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

    /// Sets up the conditions of some spokes, and tells whether any term may be allowed.
    fn set_conditions(&mut self, terms: Progression, spokes: impl Iterator<Item = Spoke>) -> bool {
        self.conditions.clear();
        for spoke in spokes {
            let (start, advance) = (residue(terms.start, spoke.prime), residue(terms.step, spoke.prime));
            if advance != 0 {
                self.conditions.push(SpokeCondition { spoke, start, advance });
            } else if spoke.allowed >> start & 1 == 0 {
                return false;
            }
        }
        true
    }

    /// Sets up some characters, and tells whether any term may be allowed.
    fn set_characters(&mut self, terms: Progression, characters: &[Character]) -> bool {
        self.characters.clear();
        for &character in characters.iter().filter(|character| character.prime >= SPOKE_LIMIT) {
            let [start, advance] = [terms.start, terms.step].map(|x| residue(x, character.prime));
            if advance != 0 {
                self.characters.push((character, start, advance));
            } else if !character.allows(start.into()) {
                return false;
            }
        }
        true
    }

    /// Moves the first conditions into the wheel, and returns the length of its turn.
    fn build_wheel(&mut self, length: u64) -> u64 {
        let mut turn = 1;
        let mut taken = 0;
        self.classes.clear();
        self.classes.push(0);
        for &SpokeCondition { spoke: Spoke { prime, allowed }, start, advance } in &self.conditions {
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
            turn *= prime;
            taken += 1;
        }
        self.conditions.drain(..taken);
        turn
    }

    /// Drops the conditions that do not pay. It returns about how many terms of a block the others allow.
    fn drop_idle_conditions(&mut self) -> f64 {
        let mut left = BLOCK_TERMS as f64;
        let mut useful = 0;
        for (index, SpokeCondition { spoke, .. }) in self.conditions.iter().enumerate() {
            let excluded = spoke.prime - u64::from(spoke.allowed.count_ones());
            if excluded == 1 && left < LEAST_REMOVED * spoke.prime as i64 as f64 {
                break;
            }
            (left, useful) =
                (left * (1.0 - f64::from(excluded as u32) / f64::from(spoke.prime as u32)), index + 1);
        }
        // A selective spoke is never left out.
        if self.conditions[useful..]
            .iter()
            .all(|SpokeCondition { spoke, .. }| u64::from(spoke.allowed.count_ones()) + 1 >= spoke.prime)
        {
            self.conditions.truncate(useful);
        }
        left
    }

    /// Emits the positions below `length` that are allowed.
    #[inline(always)]
    fn sift_classes(&mut self, length: u64, turn: u64, mut emit: impl FnMut(&[u32])) {
        let is_dense = self.drop_idle_conditions() > SPARSE;
        let mut slots = [0; SLOTS / 3];
        for (slot, SpokeCondition { spoke, advance, .. }) in slots.iter_mut().zip(&self.conditions) {
            *slot = self.patterns.slot(*spoke, residue((advance * turn).into(), spoke.prime));
        }
        let mut readers: Vec<(&Pattern, PatternReader<'_>)> = Vec::with_capacity(SLOTS / 3);
        for &slot in &slots[..self.conditions.len()] {
            readers.push((self.patterns.at(slot), self.patterns.at(slot).reader(0)));
        }
        let mut character_readers = Vec::with_capacity(self.characters.len());
        for &(character, _, advance) in &self.characters {
            character_readers.push(character.reader(residue((advance * turn).into(), character.prime)));
        }
        let mut list = PositionList::new(&mut self.positions, turn as u32, length as u32);
        let mut page = [[0; BLOCK]; PAGE];
        let mut firsts = [0; PAGE];
        let mut filled = 0;
        for &class in &self.classes {
            for ((pattern, reader), SpokeCondition { start, advance, .. }) in
                readers.iter_mut().zip(&self.conditions)
            {
                reader.move_to(pattern, start.wrapping_add(advance.wrapping_mul(class)));
            }
            for (reader, (_, start, advance)) in character_readers.iter_mut().zip(&self.characters) {
                reader.move_to(start.wrapping_add(advance.wrapping_mul(class)));
            }
            let mut first = class;
            while first < length {
                let mut block = [u64::MAX; BLOCK];
                for (_, reader) in &mut readers {
                    reader.apply(&mut block);
                }
                for reader in &mut character_readers {
                    reader.apply(&mut block);
                }
                if is_dense {
                    list.add_dense(&block, first as u32);
                } else {
                    (page[filled % PAGE], firsts[filled % PAGE], filled) =
                        (block, first as u32, (filled + 1) % PAGE);
                    if filled == 0 {
                        list.add_sparse(&page, &firsts);
                    }
                }
                if list.count() >= BATCH {
                    emit(list.take());
                }
                first = first.wrapping_add(turn.wrapping_mul(BLOCK_TERMS));
            }
        }
        list.add_sparse(&page[..filled], &firsts);
        emit(list.take());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::OddPrimes;
    use crate::testing::{any_size, rng};

    #[test]
    fn exactly_the_terms_with_some_characters_come() {
        let rng = &mut rng();
        for mut sifter in Simd::available().map(Sifter::new) {
            for _ in 0..100 {
                let primes: Vec<u64> = OddPrimes::new(0..256).filter(|_| rng.u8(..8) == 0).collect();
                let mut sign =
                    |prime: u64| if prime < SPOKE_LIMIT { [-1, 1][rng.usize(..2)] } else { rng.i8(-1..=1) };
                let characters: Vec<Character> =
                    primes.iter().map(|&prime| Character { prime, sign: sign(prime) }).collect();
                let (start, step) = (rng.u128(..1 << 80) >> rng.u32(..80), any_size(rng, 1 << 50).into());
                let terms =
                    Progression { start, step, last: start + step * u128::from(any_size(rng, 100_000)) - 1 };
                let meets = |x: u128, Character { prime, sign }: Character| {
                    let symbol = crate::arith::jacobi((x % u128::from(prime)) as u64, prime);
                    symbol != 0 && symbol != -sign
                };
                let is_allowed = |&x: &u128| characters.iter().all(|&character| meets(x, character));
                let mut kept = Vec::new();
                sifter.sift_by_characters(terms, &characters, |part, positions| {
                    kept.extend(positions.iter().map(|&j| part.start + part.step * u128::from(j)));
                });
                kept.sort_unstable();
                assert_eq!(kept, terms.terms().filter(is_allowed).collect::<Vec<_>>());
            }
        }
    }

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
                let meets = |x: &u128, counts: &dyn Fn(&Spoke) -> bool| {
                    spokes.iter().all(|spoke| {
                        !counts(spoke) || spoke.allowed >> (x % u128::from(spoke.prime)) & 1 == 1
                    })
                };
                let is_allowed = |x: &u128| meets(x, &|_| true);
                let mut kept = Vec::new();
                sifter.sift(terms, spokes.iter().copied(), |part, positions| {
                    kept.extend(positions.iter().map(|&j| part.start + part.step * u128::from(j)));
                });
                kept.sort_unstable();
                let is_strict = |spoke: &Spoke| u64::from(spoke.allowed.count_ones()) + 1 < spoke.prime;
                kept.retain(|x| is_allowed(x) || !meets(x, &is_strict));
                assert_eq!(kept, terms.terms().filter(is_allowed).collect::<Vec<_>>());
            }
        }
    }
}
