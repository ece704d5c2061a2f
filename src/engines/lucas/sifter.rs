//! Drops the terms c of a progression for which M·c has a wrong symbol, and if asked those with a small prime.
//!
//! Modulo p, the symbols of start + i·step are those of start/step + i, times one sign. So a pattern of bits for each
//! prime serves every progression, and loads set the speed. A long progression is first split by a wheel.

use std::sync::LazyLock;

use super::symbols::Symbols;
use crate::arith::{OddPrimes, Progression, gcd, inverse, jacobi};
use crate::simd::Simd;

/// The primes below this have patterns.
const PRIME_LIMIT: u64 = 256;

/// The words that are sifted at once.
const BLOCK: usize = 128;

/// A wheel leaves progressions of at least this many terms, so that setting up their patterns costs little.
pub const LEAF: u128 = 1 << 16;

/// The seconds to set up one pattern, and to apply it to one term, on a Zen 3 core.
const SETUP_SECONDS: f64 = 15e-9;
const PATTERN_SECONDS: f64 = 1.3e-12;

struct Patterns {
    symbols: Vec<i8>,
    /// 1/(64·x) modulo p.
    inverses: Vec<u8>,
    /// Bit b of word j says whether 64·j + b has the symbol −1, a symbol other than 0, and the symbol 1.
    words: [Vec<u64>; 3],
}

/// By prime.
static PATTERNS: LazyLock<Vec<Option<Patterns>>> = LazyLock::new(|| {
    let mut all: Vec<_> = (0..PRIME_LIMIT).map(|_| None).collect();
    OddPrimes::new(0..PRIME_LIMIT).for_each(|p| all[p as usize] = Some(Patterns::new(p)));
    all
});
static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| OddPrimes::new(0..PRIME_LIMIT).collect());

impl Patterns {
    fn new(p: u64) -> Self {
        let symbols: Vec<i8> = (0..p).map(|x| jacobi(x, p)).collect();
        let words = |holds: fn(i8) -> bool| {
            let word =
                |j: u64| (0..64).map(|b| u64::from(holds(symbols[((64 * j + b) % p) as usize])) << b).sum();
            (0..p).map(word).collect::<Vec<u64>>().into_iter().cycle().take(p as usize + BLOCK).collect()
        };
        Self {
            inverses: (0..p).map(|x| inverse((64 * x).into(), p.into()).unwrap_or(0) as u8).collect(),
            words: [words(|symbol| symbol == -1), words(|symbol| symbol != 0), words(|symbol| symbol == 1)],
            symbols,
        }
    }

    fn of(p: u64) -> &'static Self {
        PATTERNS[p as usize].as_ref().expect("p is a small odd prime")
    }

    fn symbol(&self, x: u128) -> i8 {
        self.symbols[residue(x, self.symbols.len())]
    }
}

#[inline(always)]
fn residue(x: u128, m: usize) -> usize {
    u64::try_from(x).map_or_else(|_| (x % m as u128) as usize, |word| (word % m as u64) as usize)
}

/// A pattern, and where the next block starts in it.
struct Cursor {
    words: &'static [u64],
    at: usize,
}

/// What a progression is sifted for.
#[derive(Clone, Copy)]
pub struct Goal {
    /// M.
    pub multiplier: u128,
    pub wants_primes: bool,
    /// What a survivor will cost. No pattern is applied that costs more than it saves.
    pub test_seconds: f64,
}

/// Takes a progression, and the positions of its survivors.
pub type Visit<'a> = &'a mut dyn FnMut(Progression, &[u32]);

pub struct Sifter {
    simd: Simd,
    period: u64,
    /// For each class that is possible, the primes that have patterns, ascending, with their signs.
    classes: Vec<Option<Vec<(u64, i8)>>>,
}

/// Memory that one thread reuses.
#[derive(Default)]
pub struct Scratch {
    cursors: Vec<Cursor>,
    positions: Vec<u32>,
}

impl Sifter {
    pub fn new(symbols: &Symbols, simd: Simd) -> Self {
        let classes = symbols.classes.iter().map(|class| {
            class.as_ref().map(|signs| signs.range(..PRIME_LIMIT).map(|(&p, &sign)| (p, sign)).collect())
        });
        Self { simd, period: symbols.period, classes: classes.collect() }
    }

    /// Whether a class modulo a squarefree number may hold survivors.
    pub fn admits_class(&self, class: u64, modulus: u64) -> bool {
        let holds = |&(p, sign): &(u64, i8)| {
            !modulus.is_multiple_of(p) || Patterns::of(p).symbol(class.into()) == sign
        };
        self.classes.iter().flatten().any(|signs| signs.iter().take(8).all(holds))
    }

    /// The survivors include every term that meets the conditions.
    pub fn sift(&self, terms: Progression, goal: Goal, scratch: &mut Scratch, visit: Visit<'_>) {
        let period = self.period as usize;
        let turns = if period == 1 { 1 } else { period as u128 / gcd(terms.step, period as u128) };
        for start in terms.terms().take(turns as usize) {
            if let Some(signs) = &self.classes[residue(goal.multiplier * start, period)] {
                self.turn(
                    Progression { start, step: terms.step * turns, ..terms },
                    signs,
                    goal,
                    scratch,
                    visit,
                );
            }
        }
    }

    fn turn(
        &self,
        terms: Progression,
        signs: &[(u64, i8)],
        goal: Goal,
        scratch: &mut Scratch,
        visit: Visit<'_>,
    ) {
        let length = terms.len();
        match *signs {
            [(p, sign), ref others @ ..] if length >= LEAF * u128::from(p) => {
                let turns = if residue(terms.step, p as usize) == 0 { 1 } else { p };
                let starts = terms.terms().take(turns as usize);
                for start in starts.filter(|start| Patterns::of(p).symbol(goal.multiplier * start) == sign) {
                    let step = terms.step * u128::from(turns);
                    self.turn(Progression { start, step, ..terms }, others, goal, scratch, visit);
                }
            }
            _ if choose_patterns(terms, length, signs, goal, &mut scratch.cursors) => {
                self.apply(terms, length, scratch, visit);
            }
            _ => {}
        }
    }

    fn apply(
        &self,
        terms: Progression,
        length: u128,
        Scratch { cursors, positions }: &mut Scratch,
        visit: Visit<'_>,
    ) {
        let mut start = terms.start;
        let mut left = length;
        while left > 0 {
            let count = left.min(64 * BLOCK as u128) as usize;
            self.simd.enter(
                #[inline(always)]
                || sift_block(cursors, count, positions),
            );
            let last = start + terms.step * (count as u128 - 1);
            if !positions.is_empty() {
                visit(Progression { start, step: terms.step, last }, positions);
            }
            start = last + terms.step;
            left -= count as u128;
        }
    }
}

/// Sets up the patterns that pay. False if no term can survive.
fn choose_patterns(
    terms: Progression,
    length: u128,
    signs: &[(u64, i8)],
    goal: Goal,
    cursors: &mut Vec<Cursor>,
) -> bool {
    cursors.clear();
    let length = length.min(u32::MAX.into()) as u32;
    let cost = SETUP_SECONDS + PATTERN_SECONDS * f64::from(length);
    let mut at_stake = goal.test_seconds * f64::from(length);
    // A sign of 0 stands for any symbol but that. The terms are above such a prime, so none of them is the prime.
    let primes = PRIMES.iter().take_while(|&&p| goal.wants_primes && u128::from(p) < terms.start);
    let unsigned = primes.filter(|&&p| signs.iter().all(|&(signed, _)| signed != p)).map(|&p| (p, 0));
    for (p, sign) in signs.iter().copied().chain(unsigned) {
        let saved = at_stake * if sign == 0 { 1.0 / p as f64 } else { 0.5 + 0.5 / p as f64 };
        if saved < cost {
            break;
        }
        let patterns = Patterns::of(p);
        let [start, step] = [terms.start, terms.step].map(|x| residue(x, p as usize));
        let wanted = if sign == 0 { 0 } else { sign * patterns.symbol(goal.multiplier) };
        let is_constant = step == 0;
        if sign != 0 && wanted == 0 || is_constant && (start == 0 || wanted == -patterns.symbols[start]) {
            return false;
        } else if !is_constant {
            let words = &patterns.words[(1 + wanted * patterns.symbols[step]) as usize];
            cursors.push(Cursor { words, at: start * usize::from(patterns.inverses[step]) % p as usize });
            at_stake -= saved;
        }
    }
    true
}

#[inline(always)]
fn sift_block(cursors: &mut [Cursor], count: usize, positions: &mut Vec<u32>) {
    let mut block = [u64::MAX; BLOCK];
    let block = &mut block[..count.div_ceil(64)];
    block[block.len() - 1] >>= count.wrapping_neg() % 64;
    for Cursor { words, at } in cursors {
        block.iter_mut().zip(&words[*at..]).for_each(|(word, pattern)| *word &= pattern);
        if block.len() == BLOCK {
            *at = ((*at + BLOCK) as u32 % (words.len() - BLOCK) as u32) as usize;
        }
    }
    positions.clear();
    if block.iter().fold(0, |union, word| union | word) == 0 {
        return;
    }
    for (first, &word) in (0..).step_by(64).zip(&*block) {
        let mut bits = word;
        positions.extend((0..word.count_ones()).map(|_| {
            let position = first | bits.trailing_zeros();
            bits &= bits.wrapping_sub(1);
            position
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::is_prime;
    use crate::arith::lucas::symbol;
    use crate::spec::Parameters;
    use crate::testing::{any_size, rng};

    #[test]
    fn exactly_the_terms_with_the_right_symbols_survive() {
        let rng = &mut rng();
        for round in 0..90 {
            let rule = [Parameters::Selfridge, Parameters::Baillie, Parameters::BaillieOdd][round % 3];
            let earlier: Vec<i128> =
                rule.candidates(None).take(rng.usize(1..12)).map(|pair| pair.discriminant()).collect();
            let mut symbols = Symbols::new(rule);
            earlier.iter().for_each(|&d| symbols.require(d, 1));
            let [start, step, multiplier] = [0; 3].map(|_| u128::from(any_size(rng, 1 << 19)));
            let terms = Progression {
                start: start | 1,
                step: 2 * step,
                last: u128::from(any_size(rng, 1 << 21)) * step,
            };
            let goal =
                Goal { multiplier: multiplier | 1, wants_primes: rng.bool(), test_seconds: f64::MAX / 1e20 };
            let is_right = |c: &u128| earlier.iter().all(|&d| symbol(d, goal.multiplier * c) == 1);
            let is_wanted = |c: &u128| is_right(c) && (!goal.wants_primes || is_prime(*c as u64));
            let expected: Vec<u128> = terms.terms().filter(is_wanted).collect();
            for simd in Simd::available() {
                let mut kept = Vec::new();
                Sifter::new(&symbols, simd).sift(
                    terms,
                    goal,
                    &mut Scratch::default(),
                    &mut |block, positions| {
                        kept.extend(positions.iter().map(|&i| block.start + block.step * u128::from(i)));
                    },
                );
                kept.sort_unstable();
                assert!(kept.iter().all(|c| earlier.iter().all(|&d| symbol(d, goal.multiplier * c) >= 0)));
                kept.retain(is_wanted);
                assert_eq!(kept, expected);
            }
        }
    }
}
