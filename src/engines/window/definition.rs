//! What each kind asks of a single number: a modulus for the sieve, a quick necessary test, and the whole definition.

use rug::Integer;

use crate::arith::lucas::{self, Pair};
use crate::arith::{self, Montgomery, Sign, big};
use crate::engines::allowed::AllowedPrimes;
use crate::engines::bases::Bases;
use crate::engines::powers::{ExponentRule, PowerTests};
use crate::simd::Simd;
use crate::spec::{Criterion, Family, Row, Spec};

pub struct DirectTest {
    spec: Spec,
    /// The ε of Korselt's criterion, for a kind that is defined by it.
    sign: Option<Sign>,
    bases: Option<Bases>,
    lucas_test: Option<Criterion>,
    allowed: AllowedPrimes,
}

impl DirectTest {
    pub fn new(spec: &Spec) -> Self {
        Self {
            spec: spec.clone(),
            sign: spec.kind.family().sign(),
            bases: spec.kind.takes_bases().then(|| Bases::new(spec)),
            lucas_test: spec.criterion(),
            allowed: AllowedPrimes::new(spec),
        }
    }

    pub fn has_even_rows(&self) -> bool {
        self.spec.even && self.bases.as_ref().is_some_and(|bases| bases.most_twos() > 0)
    }

    /// An even number that divides k − 1 for each odd row p·k. It is None if the odd prime p divides no row.
    pub fn modulus(&self, p: u64) -> Option<u64> {
        match (self.sign, &self.bases) {
            _ if !self.allowed.contains(p) => None,
            (Some(sign), _) => Some(p - sign),
            (None, Some(bases)) => bases.admit(p).then(|| bases.even_order(p, &arith::factor(p / 2))),
            (None, None) => Some(2),
        }
    }

    /// A base to which every row passes the Fermat test, if there is one.
    fn fermat_base(&self) -> Option<u64> {
        let of_carmichael_numbers = (self.sign == Some(Sign::Plus)).then_some(2);
        self.bases.as_ref().map(|bases| bases.list[0]).or(of_carmichael_numbers)
    }

    /// Every row passes this test, and few other composites do.
    pub fn passes_quick_test(&self, n: u128) -> bool {
        if n.is_multiple_of(2) && !self.has_even_rows() {
            return false;
        }
        match (self.fermat_base(), &self.lucas_test) {
            (Some(base), _) => big::power_is_one(base, n - 1, n),
            (None, Some(test)) => test
                .parameters
                .choose(&n.into(), test.max_d)
                .is_some_and(|(pair, epsilon)| pair.may_divide(n, lucas::less(n, epsilon))),
            (None, None) => may_be_lucas_carmichael(n),
        }
    }

    /// The numbers that pass [`Self::passes_quick_test`], in any order. Fermat tests are done in lanes.
    pub fn pass_quick_test(&self, mut numbers: Vec<u128>, simd: Simd) -> Vec<u128> {
        let Some(base) = self.fermat_base() else {
            numbers.retain(|&n| self.passes_quick_test(n));
            return numbers;
        };
        let mut tests = PowerTests::new(base, simd);
        numbers.iter().filter(|&&n| n % 2 == 1).for_each(|&n| tests.push(n, ExponentRule::Quotient(1), ()));
        tests.flush();
        numbers.retain(|&n| n % 2 == 0 && self.passes_quick_test(n));
        numbers.extend(tests.passed.iter().map(|&(n, ())| n));
        numbers
    }

    /// The row of a composite, if it is of the kind.
    pub fn row_of(&self, n: u128) -> Option<Row> {
        let fools_bases = self.bases.as_ref().is_none_or(|bases| bases.are_fooled_by(n));
        let passes_tests = fools_bases && self.lucas_test.as_ref().is_none_or(|test| test.admits(&n.into()));
        passes_tests.then(|| Row::new(big::factor_fully(n))).filter(|row| self.has_shape(row))
    }

    /// Whether the primes of a number are as the kind asks.
    fn has_shape(&self, row: &Row) -> bool {
        let is_zhang_pair = |k: u32| matches!(row.factors[..], [p, q] if q - 1 == u128::from(k) * (p - 1));
        self.sign.is_none_or(|sign| row.meets_korselt_criterion(sign))
            && self.spec.preproducts_below.is_none_or(|x| row.preproduct() < u128::from(x))
            && self.spec.k.is_none_or(is_zhang_pair)
    }

    /// Rough seconds on a Zen 3 core for each integer near n. They are mostly those of proving the primes.
    pub fn seconds_per_number(&self, n: u128) -> f64 {
        let (test, proof) = match n {
            _ if n <= 1 << 64 => (4e-7, 1.5e-6),
            _ if n <= big::PSI_13 => (1e-5, 3e-5),
            _ => (1e-5, 4e-4),
        };
        let tested_share = match self.spec.kind.family() {
            Family::Lucas => 0.6,
            Family::LucasCarmichael => 0.2,
            _ => 0.0,
        };
        1.2e-8 + tested_share * test + proof / libm::log(n.max(10) as f64)
    }
}

/// Whether p + 1 may divide n + 1 for each prime p of the odd n.
///
/// If t² − 4 has the Jacobi symbol −1 modulo a part of n, it has that symbol modulo one of its primes p. Then
/// V_(n+1) ≡ 2 (mod p) for the Lucas sequence of (t, 1). So a gcd takes primes out of that part until none is left.
fn may_be_lucas_carmichael(n: u128) -> bool {
    let mut part = n;
    while part > 1 {
        if part.isqrt().pow(2) == part {
            return false;
        }
        let t = (3..).find(|&t| lucas::symbol(t * t - 4, part) == -1).expect("the part is no square");
        let difference = match u64::try_from(part).map(Montgomery::new) {
            Ok(modulus) => modulus.lucas(t as u64, n + 1).abs_diff(modulus.form(2)).into(),
            Err(_) => {
                let (_, v) = Pair { p: t, q: 1 }.terms(&Integer::from(n + 1), Some(&part.into()));
                v.to_u128_wrapping().abs_diff(2)
            }
        };
        match arith::gcd(difference, part) {
            1 => return false,
            shared => part /= shared,
        }
    }
    true
}
