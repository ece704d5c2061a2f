//! Everything about one number, within a stated effort.

use rug::{Complete, Integer};
use serde::Serialize;

use super::columns;
use super::liars::{LiarTest, Liars};
use super::lucas_tests::{self, LucasVerdict};
use super::sylow::{self, Procedures, SylowTest};
use crate::arith::big::{self, Effort, pow_mod};
use crate::arith::{TRIAL_LIMIT, distinct, prime_powers};
use crate::error::{Error, Result};
use crate::json::{as_string, decimal, decimals};
use crate::spec::Parameters;
use crate::spelling::field;

/// What is known of whether a number is prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Primality {
    /// The number is proven to be prime.
    Prime,
    /// The number passes the Baillie–PSW test, but the effort gave no proof.
    ProbablePrime,
    /// The number is proven to be composite.
    Composite,
}

/// The factors of a number, as far as they were found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Factorization {
    /// The prime factors that were found, ascending and with repeats.
    #[serde(with = "decimals")]
    pub primes: Vec<Integer>,
    /// The members of `primes` that are only probable primes.
    #[serde(with = "decimals")]
    pub unproven: Vec<Integer>,
    /// Composite factors that were not split.
    #[serde(with = "decimals")]
    pub composites: Vec<Integer>,
}

/// The tests to one base.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct BaseTest {
    /// The base of the tests.
    pub base: u64,
    /// Whether n passes the Fermat test.
    pub fermat: bool,
    /// Whether n passes the strong test.
    pub strong: bool,
    /// Whether n passes Euler's test with the Jacobi symbol.
    pub euler: bool,
    /// False where n divides the base. Then even a prime fails every test.
    pub applies: bool,
}

/// The 2-adic valuations of the orders of the bases modulo a prime of n.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Signature {
    /// The prime factor of n that the signature is for.
    #[serde(serialize_with = "as_string")]
    pub p: Integer,
    /// One for each base; `None` where p divides it.
    pub valuations: Vec<Option<u32>>,
}

/// How many bases from 1 to n − 1 each test lets through.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LiarCounts {
    /// The number of liars for [`LiarTest::Fermat`].
    #[serde(serialize_with = "as_string")]
    pub fermat: Integer,
    /// The number of liars for [`LiarTest::Euler`].
    #[serde(serialize_with = "as_string")]
    pub euler: Integer,
    /// The number of liars for [`LiarTest::Strong`].
    #[serde(serialize_with = "as_string")]
    pub strong: Integer,
}

/// The least primitive roots of a prime p.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct PrimitiveRoots {
    /// The least primitive root modulo p.
    pub modulo_p: u64,
    /// Modulo p², and so for an odd p modulo every higher power.
    pub modulo_p_squared: u64,
}

/// What [`inspect`] finds. A `None` is unknown within the effort, or does not apply to the number.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The number that was inspected.
    #[serde(serialize_with = "as_string")]
    pub n: Integer,
    /// Whether it is prime.
    pub primality: Primality,
    /// The factors of n.
    pub factors: Factorization,
    /// The factors of n − 1.
    pub factors_of_n_minus_1: Factorization,
    /// Carmichael's function λ(n).
    #[serde(with = "decimal")]
    pub lambda: Option<Integer>,
    /// (n − 1)/λ(n), for a prime or a Carmichael number.
    #[serde(with = "decimal")]
    pub index: Option<Integer>,
    /// Whether it is a Carmichael number.
    pub carmichael: Option<bool>,
    /// Why it is not one, in words.
    pub why_not_carmichael: Option<String>,
    /// Why that is unknown, if it is.
    pub why_unknown: Option<String>,
    /// Whether it is a Lucas–Carmichael number.
    pub lucas_carmichael: Option<bool>,
    /// The tests to each base. An even n can pass only Fermat's.
    pub tests: Vec<BaseTest>,
    /// The Lucas tests, each with its usual parameters. An even n has none.
    pub lucas_tests: Vec<LucasVerdict>,
    /// Whether it passes the Baillie–PSW test: the strong test to base 2, and the strong Lucas test by Selfridge's rule.
    pub baillie_psw: bool,
    /// One for each known odd prime of n.
    pub signatures: Vec<Signature>,
    /// The numbers of liars, if n is an odd composite.
    pub liars: Option<LiarCounts>,
    /// The Sylow test for each known prime of n − 1, if n is an odd composite.
    pub sylow: Vec<SylowTest>,
    /// Whether it passes the Sylow test for all primes of n − 1 but the largest.
    pub sylow_uniform: Option<bool>,
    /// For a Carmichael number, the known odd p | n − 1 for which it passes the Sylow test to every base prime to it.
    #[serde(with = "decimals")]
    pub carmichael_sylow_primes: Vec<Integer>,
    /// For a Carmichael number, how many of the first odd primes of n − 1 are such.
    pub carmichael_sylow_fold: Option<usize>,
    /// The first witness, T_1 and T_2, if n is an odd composite.
    pub procedures: Option<Procedures>,
    /// The least primitive roots, if n is prime.
    pub primitive_roots: Option<PrimitiveRoots>,
}

impl Inspection {
    /// Adds the terms of U and V that each Lucas test compares, for someone who is debugging a ladder.
    pub fn with_lucas_terms(mut self) -> Self {
        self.lucas_tests.iter_mut().for_each(|test| test.add_terms(&self.n));
        self
    }
}

/// Examines n ≥ 2. Factoring n, factoring n − 1 and the Sylow tests each get `effort` steps.
///
/// ```
/// let found = korselt::inspect(&1729.into(), &[2, 3], korselt::DEFAULT_EFFORT)?;
/// assert_eq!(found.factors.primes, [7, 13, 19]);
/// assert_eq!((found.carmichael, found.lambda), (Some(true), Some(36.into())));
/// # Ok::<(), korselt::Error>(())
/// ```
pub fn inspect(n: &Integer, bases: &[u64], effort: u64) -> Result<Inspection> {
    inspect_with(n, bases, None, effort)
}

/// Works as [`inspect`] does, but runs the Lucas tests with the given `parameters`.
pub fn inspect_with(
    n: &Integer,
    bases: &[u64],
    parameters: Option<Parameters>,
    effort: u64,
) -> Result<Inspection> {
    if *n < 2 || bases.iter().any(|&base| base < 2) {
        return Err(Error::input(format!("cannot inspect {n}: numbers and bases start at 2")));
    }
    let minus_one = (n - 1u8).complete();
    let factors = Factorization::new(n, effort);
    let below = Factorization::new(&minus_one, effort);
    let primality = match &factors.primes[..] {
        [p] if p == n && factors.unproven.is_empty() => Primality::Prime,
        [p] if p == n => Primality::ProbablePrime,
        _ => Primality::Composite,
    };
    let is_odd_composite = n.is_odd() && primality == Primality::Composite;
    let powers = factors.powers();
    let tests = bases.iter().map(|&base| BaseTest {
        base,
        fermat: pow_mod(&base.into(), &minus_one, n) == 1,
        strong: big::passes_strong_test(n, base),
        euler: super::verify::passes_euler_test(n, base),
        applies: !Integer::from(base).is_divisible(n),
    });
    let why_not_carmichael = why_not_carmichael(n, primality, &factors);
    let carmichael = if why_not_carmichael.is_some() { Some(false) } else { powers.as_ref().map(|_| true) };
    let lambda = powers.as_deref().map(big::lambda);

    let mut sylow_effort = Effort(effort);
    let primes_below = distinct(&below.primes);
    let sylow: Vec<SylowTest> = (primes_below.iter().filter(|_| is_odd_composite))
        .map(|p| sylow::test(n, p, bases, &mut sylow_effort))
        .collect();
    let for_all_bases = |p: &&Integer| {
        carmichael == Some(true) && sylow::passes_for_all_bases(lambda.as_ref().unwrap_or(p), p)
    };
    let odd_primes = || primes_below.iter().filter(|p| p.is_odd());
    // An unsplit part of n − 1 could hide a prime anywhere above those that trial division finds.
    let is_placed = |p: &Integer| below.composites.is_empty() || *p < TRIAL_LIMIT;
    let fold_is_known =
        odd_primes().find(|p| !for_all_bases(p)).map_or(below.composites.is_empty(), is_placed);
    let sylow_uniform = if is_odd_composite && below.composites.is_empty() {
        sylow::is_uniform(sylow.iter().map(|test| test.sylow))
    } else {
        sylow.iter().any(|test| test.sylow == Some(false) && is_placed(&test.p)).then_some(false)
    };
    Ok(Inspection {
        n: n.clone(),
        primality,
        tests: tests.collect(),
        lucas_tests: lucas_tests::verdicts(n, parameters),
        baillie_psw: lucas_tests::passes_baillie_psw(n),
        signatures: distinct(&factors.primes)
            .iter()
            .filter(|p| p.is_odd())
            .map(|p| signature(p, bases))
            .collect(),
        liars: powers.filter(|_| is_odd_composite).map(|powers| liar_counts(n, &powers)),
        sylow_uniform,
        sylow,
        carmichael_sylow_primes: odd_primes().filter(for_all_bases).cloned().collect(),
        carmichael_sylow_fold: (carmichael == Some(true) && fold_is_known)
            .then(|| odd_primes().take_while(for_all_bases).count()),
        procedures: is_odd_composite.then(|| sylow::procedures(n)),
        primitive_roots: (primality != Primality::Composite && below.composites.is_empty())
            .then(|| primitive_roots(n, &primes_below)),
        index: lambda.as_ref().and_then(|lambda| columns::index(n, lambda)),
        lambda,
        carmichael,
        why_not_carmichael,
        lucas_carmichael: is_lucas_carmichael(n, &factors),
        why_unknown: carmichael.is_none().then(|| { let effort = field("effort"); format!("it passes every Fermat test that was tried, but a part of it was not factored; try a larger {effort}") }),
        factors,
        factors_of_n_minus_1: below,
    })
}

impl Inspection {
    /// Runs the Lucas tests again with other parameters: `selfridge`, `baillie`, `baillie-odd` or `P,Q`.
    pub fn with_parameters(self, parameters: &str) -> Result<Self> {
        Ok(Self { lucas_tests: lucas_tests::verdicts(&self.n, Some(parameters.parse()?)), ..self })
    }
}

impl Factorization {
    fn new(n: &Integer, effort: u64) -> Self {
        let big::Factors { primes, unproven, composites } = big::factor(n, &mut Effort(effort));
        Self { primes, unproven, composites }
    }

    /// The prime powers, if all are known.
    fn powers(&self) -> Option<Vec<(Integer, u32)>> {
        self.composites.is_empty().then(|| prime_powers(&self.primes).collect())
    }
}

fn why_not_carmichael(n: &Integer, primality: Primality, factors: &Factorization) -> Option<String> {
    let minus_one = (n - 1u8).complete();
    if primality != Primality::Composite {
        Some(format!("it is {}prime", if primality == Primality::Prime { "" } else { "probably " }))
    } else if let Some((p, _)) = prime_powers(&factors.primes).find(|&(_, exponent)| exponent > 1) {
        Some(format!("{p}^2 divides it"))
    } else if let Some(p) = factors.primes.iter().find(|&p| !minus_one.is_divisible(&(p - 1u8).complete())) {
        Some(format!("{p}-1 does not divide n-1"))
    } else {
        let exposes = |part: &Integer| {
            big::varied_bases()
                .find(|&base| Integer::from(base).gcd(n) == 1 && pow_mod(&base.into(), &minus_one, part) != 1)
        };
        factors
            .composites
            .iter()
            .find_map(exposes)
            .map(|base| format!("it fails the Fermat test to base {base}"))
    }
}

fn is_lucas_carmichael(
    n: &Integer,
    Factorization { primes, composites, .. }: &Factorization,
) -> Option<bool> {
    let plus_one = (n + 1u8).complete();
    let passes = |p: &Integer| p != n && plus_one.is_divisible(&(p + 1u8).complete());
    let may_be = primes.is_sorted_by(|a, b| a < b) && primes.iter().all(passes);
    (!may_be || composites.is_empty()).then_some(may_be)
}

fn signature(p: &Integer, bases: &[u64]) -> Signature {
    let (odd, twos) = (p - 1u8).complete().remove_factor(&2.into());
    let valuation = |&base: &u64| {
        let squares = std::iter::successors(Some(pow_mod(&base.into(), &odd, p)), |x| {
            Some(x.square_ref().complete() % p)
        });
        (0..=twos).zip(squares).find(|(_, x)| *x == 1).map(|(count, _)| count)
    };
    Signature { p: p.clone(), valuations: bases.iter().map(valuation).collect() }
}

fn liar_counts(n: &Integer, powers: &[(Integer, u32)]) -> LiarCounts {
    let count = |test: LiarTest| Liars::of_factors(n, powers.to_vec(), test).count();
    LiarCounts {
        fermat: count(LiarTest::Fermat),
        euler: count(LiarTest::Euler),
        strong: count(LiarTest::Strong),
    }
}

fn primitive_roots(p: &Integer, primes_below: &[Integer]) -> PrimitiveRoots {
    let order = (p - 1u8).complete();
    let square = p.square_ref().complete();
    let generates = |g: &Integer| {
        !g.is_divisible(p) && primes_below.iter().all(|q| pow_mod(g, &(&order / q).complete(), p) != 1)
    };
    let least = |also: &dyn Fn(&Integer) -> bool| {
        (1u64..).find(|&g| generates(&g.into()) && also(&g.into())).expect("a root exists")
    };
    PrimitiveRoots {
        modulo_p: least(&|_| true),
        modulo_p_squared: least(&|g| pow_mod(g, &order, &square) != 1),
    }
}
