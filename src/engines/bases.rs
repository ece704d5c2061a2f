//! A list of bases, and what it says about each prime (Jiang and Deng, 2014, section 2).

use std::ops::Range;

use rug::{Complete, Integer};

use crate::arith::{self, Montgomery, OddPrimes, big};
use crate::spec::{Congruence, Spec};

pub struct Bases {
    pub list: Vec<u64>,
    /// A maximal multiplicatively independent part of the list, which starts as the list does.
    pub independent: Vec<u64>,
    /// Whether the primes of a row have one signature. Every other test is searched as Fermat's, which it implies.
    pub strong: bool,
    test: Congruence,
}

/// The 2-adic valuations σ of the orders of the bases modulo a prime. All primes of a strong
/// pseudoprime have the same. For the Fermat test there is only the default one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OrderSignature {
    /// The largest σ, and a bit for each base that has it.
    pub largest: u32,
    pub at_largest: u64,
    /// A hash of all the σ, or 0 where the others are not told apart. A collision only adds candidates.
    pub rest: u64,
}

impl Bases {
    pub fn new(spec: &Spec) -> Self {
        Self::with_test(spec.bases.clone(), spec.kind.definition().base_test.expect("the kind has bases"))
    }

    pub fn for_fermat_test(list: Vec<u64>) -> Self {
        Self::with_test(list, Congruence::Fermat)
    }

    pub fn for_strong_test(list: Vec<u64>) -> Self {
        Self::with_test(list, Congruence::Strong)
    }

    fn with_test(list: Vec<u64>, test: Congruence) -> Self {
        Self { independent: independent(&list), list, strong: test == Congruence::Strong, test }
    }

    /// Whether n > 1 passes the test to every base. Only for the Fermat test may it be even.
    pub fn are_fooled_by(&self, n: u128) -> bool {
        match self.test {
            Congruence::Fermat => self.have_order_dividing(n - 1, n),
            Congruence::Strong => self.list.iter().all(|&base| big::passes_strong_test_wide(n, base)),
            Congruence::Euler | Congruence::WeakEuler => self.are_fooled_by_integer(&n.into()),
        }
    }

    /// Whether an n of any size passes the test to every base.
    pub fn are_fooled_by_integer(&self, n: &Integer) -> bool {
        let minus_one = (n - 1u8).complete();
        let half_power = |base: u64| big::pow_mod(&base.into(), &(n >> 1u32).complete(), n);
        self.list.iter().all(|&base| match self.test {
            Congruence::Fermat => big::pow_mod(&base.into(), &minus_one, n) == 1,
            Congruence::Euler => match Integer::from(base).jacobi(n) {
                0 => false,
                1 => half_power(base) == 1,
                _ => half_power(base) == minus_one,
            },
            Congruence::WeakEuler => [&Integer::from(1), &minus_one].contains(&&half_power(base)),
            Congruence::Strong => big::passes_strong_test(n, base),
        })
    }

    /// The exponent of the highest power of 2 that can divide a Fermat pseudoprime: every base is 1 modulo it.
    pub fn most_twos(&self) -> u32 {
        self.list.iter().map(|base| (base - 1).trailing_zeros()).min().unwrap_or(0)
    }

    /// λ_p if it is odd, given the even order.
    pub fn odd_order(&self, p: u64, even_order: u64) -> Option<u64> {
        Some(even_order / 2).filter(|&half| half % 2 == 1 && self.have_order_dividing(half.into(), p.into()))
    }

    /// Whether a^exponent ≡ 1 modulo n > 1 for every base a.
    pub fn have_order_dividing(&self, exponent: u128, n: u128) -> bool {
        self.list.iter().all(|&base| big::power_is_one(base, exponent, n))
    }

    /// Whether the odd prime p can divide a pseudoprime.
    pub fn admit(&self, p: u64) -> bool {
        self.list.iter().rev().take_while(|&&base| base >= p).all(|base| base % p != 0)
    }

    /// The highest power of the admitted p that can divide a pseudoprime: p^e needs a^(p−1) ≡ 1 (mod p^e).
    pub fn most_copies(&self, p: u64) -> u8 {
        if !self.have_order_dividing((p - 1).into(), u128::from(p).pow(2)) {
            return 1;
        }
        let powers =
            std::iter::successors(Some(Integer::from(p).square()), |power| Some((power * p).complete()));
        let is_one = |base: u64, power: &Integer| big::pow_mod(&base.into(), &(p - 1).into(), power) == 1;
        let allowed = powers.take_while(|power| self.list.iter().all(|&base| is_one(base, power)));
        // No row has more factors than this.
        1 + allowed.take(254).count() as u8
    }

    /// Visits each admitted prime of a range with its even order, ascending.
    pub fn for_each_prime(&self, range: Range<u64>, mut visit: impl FnMut(u64, u64)) {
        let halves = OddPrimes::new(range.clone()).filter(|&p| self.admit(p)).map(|p| p / 2);
        arith::for_each_factored(halves, range.end / 2 + 1, |half, primes| {
            visit(2 * half + 1, self.even_order(2 * half + 1, primes));
        });
    }

    /// The lcm of 2 and λ_p, the orders of the bases modulo the admitted p, given the primes of (p − 1)/2.
    pub fn even_order(&self, p: u64, primes_of_half: &[u64]) -> u64 {
        let modulus = Montgomery::new(p);
        let kills_all = |exponent: u64| {
            self.list.iter().all(|&base| modulus.pow(modulus.form(base), exponent.into()) == modulus.one)
        };
        let all_squares = self.list.iter().all(|&base| arith::jacobi(base, p) == 1);
        let mut order = if all_squares { (p - 1) / 2 } else { p - 1 };
        for (prime, exponent) in
            arith::prime_powers(primes_of_half).filter(|&(prime, _)| all_squares || prime > 2)
        {
            for _ in 0..exponent {
                if !kills_all(order / prime) {
                    break;
                }
                order /= prime;
            }
        }
        arith::made_even(order)
    }

    pub fn signature(&self, p: u64) -> OrderSignature {
        let mut signature = OrderSignature::default();
        if !self.strong {
            return signature;
        }
        let modulus = Montgomery::new(p);
        let twos = (p - 1).trailing_zeros();
        for (index, &base) in self.list.iter().enumerate() {
            let sigma = if arith::jacobi(base, p) == -1 {
                twos
            } else if twos == 1 {
                0
            } else {
                let x = modulus.pow(modulus.form(base), ((p - 1) >> twos).into());
                std::iter::successors(Some(x), |&x| Some(modulus.mul(x, x)))
                    .take_while(|&x| x != modulus.one)
                    .count() as u32
            };
            if sigma > signature.largest {
                signature.largest = sigma;
                signature.at_largest = 0;
            }
            signature.at_largest |= u64::from(sigma == signature.largest) << index;
            signature.rest = signature.rest.wrapping_mul(67).wrapping_add(sigma.into());
        }
        signature
    }
}

/// Gaussian elimination on the bases' vectors of exponents.
fn independent(bases: &[u64]) -> Vec<u64> {
    let factors: Vec<Vec<u64>> = bases.iter().map(|&base| arith::factor(base)).collect();
    let primes: std::collections::BTreeSet<u64> = factors.concat().into_iter().collect();
    let mut chosen = Vec::new();
    let mut pivots = Vec::<(usize, Vec<Integer>)>::new();
    for (&base, factors) in bases.iter().zip(&factors) {
        let mut row: Vec<Integer> =
            primes.iter().map(|p| factors.iter().filter(|&q| q == p).count().into()).collect();
        for (column, pivot) in &pivots {
            let scale = &pivot[*column];
            let lead = row[*column].clone();
            row = row.into_iter().zip(pivot).map(|(x, y)| x * scale - (y * &lead).complete()).collect();
            let content = row.iter().fold(Integer::new(), Integer::gcd).max(1.into());
            row.iter_mut().for_each(|x| *x /= &content);
        }
        if let Some(column) = row.iter().position(|x| *x != 0) {
            pivots.push((column, row));
            chosen.push(base);
        }
    }
    chosen
}
