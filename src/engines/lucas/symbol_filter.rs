//! Drops the terms c of a progression for which M·c has a wrong symbol, and if asked those with a small prime.
//!
//! It only chooses the conditions that pay. The [`Sifter`] applies them.

use std::sync::LazyLock;

use super::symbols::{Signs, Symbols};
use crate::arith::{OddPrimes, Progression, gcd};
use crate::engines::sifting::{CHARACTER_LIMIT, Character, STRETCH, Sifter, residue, small_symbol};

/// The seconds to set up one condition, and to apply it to one term, on a Zen 3 core.
const SETUP_SECONDS: f64 = 15e-9;
const PATTERN_SECONDS: f64 = 1.3e-12;

/// Fewer terms than this are tested without sifting.
const SHORTEST: usize = 8;

static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| OddPrimes::new(0..CHARACTER_LIMIT).collect());

/// There are no more odd primes below [`CHARACTER_LIMIT`].
const MOST_CHARACTERS: usize = 53;

/// What a progression is sifted for.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The product M by which each term is multiplied.
    pub multiplier: u128,
    pub wants_primes: bool,
    /// What a survivor will cost. No condition is applied that costs more than it saves.
    pub test_seconds: f64,
}

pub struct SymbolFilter {
    period: u64,
    /// For each class of n that is possible, its symbols modulo small primes, ascending.
    classes: Vec<Option<Vec<Character>>>,
    share: f64,
}

impl SymbolFilter {
    pub fn new(symbols: &Symbols) -> Self {
        let characters = |signs: &Signs| {
            signs.range(..CHARACTER_LIMIT).map(|(&prime, &sign)| Character { prime, sign }).collect()
        };
        let classes = symbols.classes.iter().map(|class| class.as_ref().map(characters));
        Self { period: symbols.period, classes: classes.collect(), share: symbols.share() }
    }

    /// About which share of the odd numbers has the right symbols.
    pub fn share(&self) -> f64 {
        self.share
    }

    /// Whether a class modulo a squarefree number may hold survivors.
    pub fn admits_class(&self, class: u64, modulus: u64) -> bool {
        let holds = |wanted: &Character| !modulus.is_multiple_of(wanted.prime) || wanted.allows(class.into());
        self.classes.iter().flatten().any(|characters| characters.iter().take(8).all(holds))
    }

    /// Visits progressions with the positions of their survivors, which include every term that meets the conditions.
    pub fn sift(
        &self,
        terms: Progression,
        goal: Goal,
        sifter: &mut Sifter,
        mut visit: impl FnMut(Progression, &[u32]),
    ) {
        let period = u128::from(self.period);
        let turns = if period == 1 { 1 } else { period / gcd(terms.step, period) };
        for start in terms.terms().take(turns as usize) {
            let class = if period == 1 { 0 } else { goal.multiplier * start % period };
            if let Some(characters) = &self.classes[class as usize] {
                let terms = Progression { start, step: terms.step * turns, ..terms };
                sift_class(terms, characters, goal, sifter, &mut visit);
            }
        }
    }
}

/// Sifts the terms c for which M·c is to have some characters.
fn sift_class(
    terms: Progression,
    characters: &[Character],
    goal: Goal,
    sifter: &mut Sifter,
    visit: &mut impl FnMut(Progression, &[u32]),
) {
    let length = terms.len();
    // The sifter's own wheel serves one stretch, so a longer progression is split first.
    if let Some((first, others)) = characters.split_first().filter(|_| length > STRETCH) {
        let turns = if residue(terms.step, first.prime) == 0 { 1 } else { first.prime };
        let step = terms.step * u128::from(turns);
        for start in terms.terms().take(turns as usize).filter(|start| first.allows(goal.multiplier * start))
        {
            sift_class(Progression { start, step, ..terms }, others, goal, sifter, visit);
        }
        return;
    }
    let mut chosen = [Character { prime: 0, sign: 0 }; MOST_CHARACTERS];
    let Some(count) = choose(terms, length, characters, goal, &mut chosen) else { return };
    if length <= SHORTEST as u128 {
        let is_allowed = |&j: &u32| {
            chosen[..count].iter().all(|wanted| wanted.allows(terms.start + terms.step * u128::from(j)))
        };
        let mut positions = [0; SHORTEST];
        let mut kept = 0;
        for j in (0..length as u32).filter(is_allowed) {
            positions[kept] = j;
            kept += 1;
        }
        return visit(terms, &positions[..kept]);
    }
    sifter.sift_by_characters(terms, &chosen[..count], visit);
}

/// Writes the conditions on c that pay, and returns their number. None if no term can survive.
fn choose(
    terms: Progression,
    length: u128,
    characters: &[Character],
    goal: Goal,
    chosen: &mut [Character; MOST_CHARACTERS],
) -> Option<usize> {
    let length = f64::from(length.min(u32::MAX.into()) as u32);
    let cost = SETUP_SECONDS + PATTERN_SECONDS * length;
    let mut at_stake = goal.test_seconds * length;
    // The terms are above these primes, so no term that one of them divides is prime.
    let trial_primes = PRIMES.iter().take_while(|&&p| goal.wants_primes && u128::from(p) < terms.start);
    let unsigned = trial_primes.filter(|&&p| characters.iter().all(|signed| signed.prime != p));
    let mut count = 0;
    for Character { prime, sign } in
        characters.iter().copied().chain(unsigned.map(|&prime| Character { prime, sign: 0 }))
    {
        let dropped_share = if sign == 0 { 1.0 / prime as f64 } else { 0.5 + 0.5 / prime as f64 };
        if at_stake * dropped_share < cost {
            break;
        }
        let sign_of_m = if sign == 0 { 1 } else { small_symbol(goal.multiplier, prime) };
        if sign_of_m == 0 {
            return None;
        }
        let wanted = Character { prime, sign: sign * sign_of_m };
        if residue(terms.step, prime) != 0 {
            chosen[count] = wanted;
            count += 1;
            at_stake -= at_stake * dropped_share;
        } else if !wanted.allows(terms.start) {
            return None;
        }
    }
    Some(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::is_prime;
    use crate::arith::lucas::symbol;
    use crate::simd::Simd;
    use crate::spec::Parameters;
    use crate::testing::{any_size, rng};

    #[test]
    fn sifting_keeps_each_wanted_term_and_none_with_a_wrong_symbol_or_a_small_prime() {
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
                SymbolFilter::new(&symbols).sift(terms, goal, &mut Sifter::new(simd), |block, positions| {
                    kept.extend(positions.iter().map(|&i| block.start + block.step * u128::from(i)));
                });
                kept.sort_unstable();
                assert!(kept.iter().all(|c| earlier.iter().all(|&d| symbol(d, goal.multiplier * c) >= 0)));
                // No prime of the sifter divides a survivor that must be prime, unless the terms start below it.
                let small_primes = PRIMES.iter().map(|&p| u128::from(p)).filter(|&p| p < terms.start);
                let small_primes: Vec<u128> = small_primes.filter(|_| goal.wants_primes).collect();
                assert!(kept.iter().all(|c| small_primes.iter().all(|p| c % p != 0)));
                kept.retain(is_wanted);
                assert_eq!(kept, expected);
            }
        }
    }
}
