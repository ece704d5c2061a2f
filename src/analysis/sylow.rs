//! Browkin's Sylow and elementary Abelian tests, as Zhang (2006) states them.
//!
//! For a prime p with n − 1 = p^r·m, let a_j = b_j^m, and let c_j be its last p-power other than 1.
//! Both tests need (1′) a_j^(p^r) = 1, and (4″) c_j − 1 prime to n unless a_j = 1. The Sylow test also
//! needs the a_j to generate a cyclic group, and the elementary test the c_j.

use std::collections::HashMap;

use rug::ops::Pow;
use rug::{Complete, Integer};
use serde::Serialize;

use crate::arith::OddPrimes;
use crate::arith::big::{self, Effort, pow_mod};
use crate::json::as_string;

/// A stored baby step costs about as much as this many steps of rho.
const BABY_STEP: u64 = 4;

/// Whatever the effort, no logarithm takes more baby steps than this: about 500 MB.
const MOST_BABY_STEPS: u64 = 1 << 22;

/// Procedure B tries the primes below this, each with these bases.
const PROCEDURE_LIMIT: u64 = 1000;
const PROCEDURE_BASES: [u64; 3] = [2, 3, 5];

/// The outcome of the two tests for one prime p dividing n − 1. `None` means that the effort ran out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SylowTest {
    /// The prime of n − 1 that the test is for.
    #[serde(serialize_with = "as_string")]
    pub p: Integer,
    /// Whether n passes the Sylow test.
    pub sylow: Option<bool>,
    /// Whether n passes the elementary Abelian test.
    pub elementary: Option<bool>,
}

/// How many tests Zhang's two procedures spend on an odd composite.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Procedures {
    /// T_1: the position of the first prime base that fails the strong test.
    pub t1: u64,
    /// T_2: the Sylow tests to the bases 2, then 2 and 3, then 2, 3 and 5, for each p < 1000 in turn.
    pub t2: u64,
    /// The p whose test failed, unless all passed.
    pub detecting_p: Option<u64>,
    /// The first prime base that fails the strong test.
    pub first_witness: u64,
}

/// An element of order p^level, and its power of order p.
struct Element {
    a: Integer,
    level: u32,
    c: Integer,
}

/// The Sylow test of an odd n > 1, for a prime p that divides n − 1.
pub fn test(n: &Integer, p: &Integer, bases: &[u64], effort: &mut Effort) -> SylowTest {
    let outcome = |sylow, elementary| SylowTest { p: p.clone(), sylow, elementary };
    let Some(elements) = elements(n, p, bases) else { return outcome(Some(false), Some(false)) };
    let Some(largest) = elements.iter().max_by_key(|element| element.level).filter(|_| elements.len() > 1)
    else {
        return outcome(Some(true), Some(true));
    };
    let Some(logarithms) = Logarithms::new(&largest.c, p, n, effort) else { return outcome(None, None) };
    let elementary = elements.iter().all(|element| logarithms.of(&element.c).is_some());
    let sylow = elementary && elements.iter().all(|element| is_power(&element.a, largest, p, &logarithms));
    outcome(Some(sylow), Some(elementary))
}

/// The a_j other than 1, if (1′) and (4″) hold.
fn elements(n: &Integer, p: &Integer, bases: &[u64]) -> Option<Vec<Element>> {
    let (m, r) = (n - 1u8).complete().remove_factor(p);
    let powers = bases.iter().map(|&base| pow_mod(&base.into(), &m, n));
    let elements = powers.filter(|a| *a != 1).map(|a| {
        let chain = std::iter::successors(Some(a.clone()), |x| Some(pow_mod(x, p, n)).filter(|x| *x != 1));
        let (level, c) = (1..=r + 1).zip(chain).last()?;
        (level <= r && (&c - 1u8).complete().gcd(n) == 1).then_some(Element { a, level, c })
    });
    elements.collect()
}

/// Whether x is a power of g, by Pohlig and Hellman's digits.
fn is_power(x: &Integer, g: &Element, p: &Integer, logarithms: &Logarithms<'_>) -> bool {
    let n = logarithms.n;
    let order = p.clone().pow(g.level);
    let mut rest = x.clone();
    for place in 0..g.level {
        let Some(digit) = logarithms.of(&pow_mod(&rest, &p.clone().pow(g.level - 1 - place), n)) else {
            return false;
        };
        rest = rest * pow_mod(&g.a, &(&order - p.clone().pow(place) * digit), n) % n;
    }
    true
}

/// Logarithms to a base of prime order p, by Shanks's baby and giant steps.
struct Logarithms<'a> {
    n: &'a Integer,
    p: &'a Integer,
    baby_steps: HashMap<Integer, u64>,
    /// The base to the power of minus the number of baby steps.
    giant_step: Integer,
}

impl<'a> Logarithms<'a> {
    fn new(base: &Integer, p: &'a Integer, n: &'a Integer, effort: &mut Effort) -> Option<Self> {
        let count = (p.sqrt_ref().complete() + 1u8).to_u64().filter(|&count| count <= MOST_BABY_STEPS)?;
        // Too large a table is refused before it uses up the effort of the primes after it.
        if !Effort(effort.0).spend(BABY_STEP * count, n) {
            return None;
        }
        effort.spend(BABY_STEP * count, n);
        let powers = std::iter::successors(Some(Integer::from(1)), |x| Some((x * base).complete() % n));
        let giant_step = pow_mod(base, &(p - count).complete(), n);
        Some(Self { n, p, baby_steps: powers.zip(0..count).collect(), giant_step })
    }

    fn of(&self, x: &Integer) -> Option<Integer> {
        let count = self.baby_steps.len() as u64;
        let walk =
            std::iter::successors(Some(x.clone()), |x| Some((x * &self.giant_step).complete() % self.n));
        walk.zip(0..count)
            .find_map(|(x, giants)| Some(Integer::from(giants * count + self.baby_steps.get(&x)?) % self.p))
    }
}

/// Whether n passes the Sylow test for a small p. It fails if p does not divide n − 1.
pub fn passes(n: &Integer, p: u64, bases: &[u64]) -> bool {
    (n - 1u8).complete().is_divisible(&p.into())
        && test(n, &p.into(), bases, &mut { Effort::UNLIMITED }).sylow == Some(true)
}

/// The first witness, T_1 and T_2 of an odd composite.
pub fn procedures(n: &Integer) -> Procedures {
    let mut bases = (1..).zip((2..).filter(|&base| crate::arith::is_prime(base)));
    let (t1, first_witness) =
        bases.find(|&(_, base)| !big::passes_strong_test(n, base)).expect("a prime of n is a witness");
    let primes = OddPrimes::with_two(PROCEDURE_LIMIT).filter(|&p| n.mod_u(p as u32) == 1);
    let mut tests =
        primes.flat_map(|p| (1..=PROCEDURE_BASES.len()).map(move |count| (p, &PROCEDURE_BASES[..count])));
    let mut t2 = 0;
    let detecting_p = tests.find_map(|(p, bases)| {
        t2 += 1;
        (!passes(n, p, bases)).then_some(p)
    });
    Procedures { t1, t2, detecting_p, first_witness }
}

/// For a Carmichael number and an odd p | n − 1: whether it passes the Sylow test to every base prime
/// to it, which is when p divides no q − 1 (Lemma 4.1).
pub fn passes_for_all_bases(lambda: &Integer, p: &Integer) -> bool {
    !lambda.is_divisible(p)
}

/// Whether n passes for every prime of n − 1 but the largest (Definition 5.1), given those outcomes in order.
pub fn is_uniform(outcomes: impl ExactSizeIterator<Item = Option<bool>>) -> Option<bool> {
    // A single prime must pass too, or every composite 2^k + 1 would count.
    let needed = (outcomes.len() - 1).max(1);
    outcomes.take(needed).find(|&outcome| outcome != Some(true)).unwrap_or(Some(true))
}
