//! Which forms and symbols suit a kind and a range, and one attempt to find numbers of them.

use std::ops::Range;

use rug::{Complete, Integer};

use super::form::{LinearPrime, NumberForm, ResidueClass};
use super::sieve::survivors;
use super::symbols::{SymbolDemand, WantedSymbols, random_below};
use crate::arith::{big, gcd, prime_divisors};
use crate::spec::{Kind, Spec};

/// An attempt sieves at most so many g. A class is narrowed only while it keeps the second number of them.
const LONGEST_STRETCH: usize = 1 << 16;
const SHORTEST_STRETCH: u32 = 64;

const MOST_MULTIPLIER: f64 = 1e6;

/// Three primes are used alone if the range is expected to hold 2 to this power of their products. Nothing is tried for a
/// sort of which it is expected to hold less than 2 to the second power.
const PLENTY: f64 = 10.0;
const TOO_FEW: f64 = -6.0;

/// With more bases than the first number, a pair of primes is best of the form p·(2p − 1). Each base then halves its chance
/// in a strong test, so that no pair is tried with more than the second number.
const FEW_BASES: usize = 2;
const MOST_HALVINGS: usize = 20;

pub struct Recipe {
    spec: Spec,
    numbers: Range<Integer>,
    /// The numbers of primes that a form may have.
    prime_counts: Vec<usize>,
    /// At most so many of the bases are independent of each other.
    independent_bases: usize,
}

impl Recipe {
    /// The error says why nothing can be built.
    pub fn new(spec: &Spec, numbers: Range<Integer>) -> Result<Self, String> {
        let mut prime_counts: Vec<usize> = match spec.kind {
            Kind::Bpsw => return Err("no Baillie-PSW pseudoprime is known, and no way to build one".into()),
            Kind::SmallPreproduct => {
                return Err("the numbers with a small preproduct are finite in number".into());
            }
            Kind::Carmichael | Kind::LucasCarmichael => vec![3],
            Kind::KStrong => vec![2],
            _ => vec![2, 3],
        };
        let sorts = crate::words::joined(&prime_counts, " or ");
        prime_counts.retain(|&count| spec.factors().contains(count));
        if prime_counts.is_empty() {
            return Err(format!("only products of {sorts} primes can be built"));
        }
        let independent_bases = most_independent(&spec.bases);
        let mut recipe = Self { spec: spec.clone(), numbers, prime_counts: Vec::new(), independent_bases };
        prime_counts.retain(|&count| recipe.expected_log2(count) > TOO_FEW);
        prime_counts.retain(|&count| recipe.halvings(count) <= MOST_HALVINGS);
        if prime_counts.contains(&3) && recipe.expected_log2(3) > PLENTY {
            prime_counts = vec![3];
        }
        if prime_counts.is_empty() {
            let cause =
                if spec.bases.len() > 1 { "too small or too short for so many bases" } else { "too short" };
            return Err(format!(
                "the range is {cause}: it is unlikely to hold a product of a form that can be built"
            ));
        }
        recipe.prime_counts = prime_counts;
        Ok(recipe)
    }

    /// Roughly log₂ of how many products of so many primes the range holds, over all forms.
    fn expected_log2(&self, primes: usize) -> f64 {
        const FORMS_AND_SIEVING: f64 = 3.0;
        let log2 = |x: &Integer| {
            let (mantissa, exponent) = x.to_f64_exp();
            mantissa.log2() + f64::from(exponent)
        };
        let count = primes as f64;
        let bits = log2(&self.numbers.end);
        let width = log2(&(&self.numbers.end - &self.numbers.start).complete());
        let values_of_g = width - bits * (1.0 - 1.0 / count);
        let for_being_prime = count * (bits / count * std::f64::consts::LN_2).log2();
        let for_each_base = match (self.spec.kind, primes) {
            (Kind::Fermat, 3) => 0.0,
            (Kind::Fermat, _) => 1.0,
            _ => 2.0,
        };
        values_of_g - for_being_prime - for_each_base * self.independent_bases as f64 + FORMS_AND_SIEVING
    }

    /// How often the bases halve the chance of a product of so many primes, although it has all the symbols.
    fn halvings(&self, primes: usize) -> usize {
        if primes == 2 && self.spec.kind != Kind::Fermat { self.independent_bases } else { 0 }
    }

    /// The usual seconds for finding one number where there are plenty.
    pub fn usual_seconds(&self) -> f64 {
        let bits = self.prime_bits();
        let tests_for_a_prime = (bits / 35.0).max(1.0);
        let primes = self.prime_counts[0];
        let products = f64::from(1 << self.halvings(primes));
        products * tests_for_a_prime.powi(primes as i32) * test_seconds(bits)
    }

    fn prime_bits(&self) -> f64 {
        f64::from(self.numbers.end.significant_bits()) / self.prime_counts[0] as f64
    }

    /// Draws a form. Later attempts may take larger multipliers, but small ones stay the likeliest.
    fn form(&self, attempt: u64, rng: &mut fastrand::Rng) -> Option<NumberForm> {
        let count = self.prime_counts[rng.usize(..self.prime_counts.len())];
        let needs_equal_twos =
            !matches!(self.spec.kind, Kind::Carmichael | Kind::LucasCarmichael | Kind::Fermat | Kind::Lucas);
        // Some discriminants allow no such prime, so a few attempts leave the powers of 2 to chance.
        let is_singly_even =
            count == 3 && needs_equal_twos && (self.spec.parameters.is_none() || rng.u8(..8) > 0);
        let most = (8.0 + 2.0 * (attempt as f64).sqrt()).min(MOST_MULTIPLIER);
        let mut multipliers: Vec<u64> =
            (0..count).map(|_| libm::pow(most, rng.f64()) as u64 | u64::from(is_singly_even)).collect();
        if let Some(k) = self.spec.k {
            multipliers = vec![1, k.into()];
        } else if count == 2 && self.spec.bases.len() > FEW_BASES && rng.bool() {
            multipliers = vec![1, 2];
        }
        let offsets = match (self.spec.parameters, count) {
            (None, _) if self.spec.kind == Kind::LucasCarmichael => vec![-1; count],
            (None, _) => vec![1; count],
            (Some(_), 2) => vec![-1, 1],
            // A rule needs (D/n) = −1. A fixed pair takes either symbol.
            (Some(parameters), _) => vec![if parameters.is_rule() || rng.bool() { -1 } else { 1 }; count],
        };
        let primes: Vec<LinearPrime> = multipliers
            .into_iter()
            .zip(offsets)
            .map(|(multiplier, offset)| LinearPrime { multiplier, offset })
            .collect();
        let are_apart = |a: &LinearPrime, b: &LinearPrime| {
            gcd(a.multiplier.into(), b.multiplier.into()) == 1
                && (a.multiplier, a.offset) != (b.multiplier, b.offset)
        };
        let is_proper =
            (1..count).all(|later| primes[..later].iter().all(|prime| are_apart(prime, &primes[later])));
        is_proper.then_some(NumberForm { primes, is_singly_even })
    }

    fn demands(&self, form: &NumberForm) -> Vec<SymbolDemand> {
        let demand = |value: i128, wanted: WantedSymbols| SymbolDemand { value: value.into(), wanted };
        let Some(parameters) = self.spec.parameters else {
            let wanted = match form.primes.len() {
                2 if self.spec.bases.len() > FEW_BASES => WantedSymbols::SquareOnlyIfEven,
                2 => WantedSymbols::SquareIfEven,
                _ if form.is_singly_even => WantedSymbols::Equal,
                _ => return Vec::new(),
            };
            return self.spec.bases.iter().map(|&base| demand(base.into(), wanted)).collect();
        };
        // A rule takes its first pair if the symbol is −1.
        let pair = parameters.candidates(None).next().expect("there is a pair");
        let mut demands = vec![demand(pair.discriminant(), WantedSymbols::Offset)];
        // α/β is a square modulo p exactly if Q is, and for Q = 1, α is one exactly if P + 2 is.
        match self.spec.kind {
            Kind::StrongLucas if form.is_singly_even => demands.push(demand(pair.q, WantedSymbols::Equal)),
            Kind::ExtraStrongLucas if form.is_singly_even => {
                demands.push(demand(pair.p + 2, WantedSymbols::Equal))
            }
            _ => {}
        }
        demands
    }

    /// The ascending probable primes of up to `most` numbers that `accepts` takes. They depend on the seed and the attempt alone.
    pub fn attempt(
        &self,
        seed: u64,
        attempt: u64,
        most: usize,
        accepts: impl Fn(&[Integer]) -> bool,
    ) -> Vec<Vec<Integer>> {
        let rng =
            &mut fastrand::Rng::with_seed(xxhash_rust::xxh3::xxh3_64_with_seed(&attempt.to_le_bytes(), seed));
        let Some(form) = self.form(attempt, rng) else { return Vec::new() };
        let Some((stretch, unmet)) = self.stretch(&form, rng) else { return Vec::new() };
        let Stretch { start, step, length } = stretch;
        // A prime of the sieve costs about a microsecond.
        let limit = (0.2e6 * length as f64 * test_seconds(self.prime_bits())).clamp(30.0, 8e6);
        let primes_at = |t: usize| {
            let g = (&step * t).complete() + &start;
            let mut primes: Vec<Integer> = form.primes.iter().map(|prime| prime.at(&g)).collect();
            primes.sort_unstable();
            let may_be_row = unmet.iter().all(|demand| demand.is_met(&form, &g))
                && primes.iter().all(|p| *p > 2 && big::passes_strong_test(p, 2))
                && primes.iter().all(big::is_probably_prime);
            may_be_row.then_some(primes)
        };
        let mut survivors = survivors(&form, &start, &step, length, limit as u32);
        // A short class is the same in each attempt, and should not give the same numbers.
        rng.shuffle(&mut survivors);
        survivors.into_iter().filter_map(primes_at).filter(|primes| accepts(primes)).take(most).collect()
    }

    /// A random stretch of g for a form, and the demands for which its class had no room.
    fn stretch(&self, form: &NumberForm, rng: &mut fastrand::Rng) -> Option<(Stretch, Vec<SymbolDemand>)> {
        let Range { start, end } = form.range(&self.numbers);
        let room = (&end - &start).complete() / SHORTEST_STRETCH;
        let mut class = form.class()?;
        let mut unmet = Vec::new();
        for demand in self.demands(form) {
            if demand.modulus_within(&class) <= room {
                class = demand.narrow(form, &class, rng)?;
            } else {
                unmet.push(demand.essential());
            }
        }
        let ResidueClass { residue, modulus } = class;
        let first = (residue - &start).modulo(&modulus) + start;
        let count = (first < end).then(|| (end - 1u8 - &first) / &modulus + 1u8)?;
        let length = count.to_usize().unwrap_or(usize::MAX).min(LONGEST_STRETCH);
        let skipped = random_below(&(count - length + 1u8), rng);
        Some((Stretch { start: first + skipped * &modulus, step: modulus, length }, unmet))
    }
}

/// The values start + step·t of g, for t below a length.
struct Stretch {
    start: Integer,
    step: Integer,
    length: usize,
}

/// No more bases can be independent than there are primes that divide them.
fn most_independent(bases: &[u64]) -> usize {
    bases.len().min(prime_divisors(bases).len())
}

/// The seconds for one strong test with GMP, on a Zen 3 core.
fn test_seconds(bits: f64) -> f64 {
    1e-6 * (0.5 + libm::pow(bits / 100.0, 2.5))
}
