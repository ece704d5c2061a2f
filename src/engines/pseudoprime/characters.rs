//! What the quadratic characters of the bases say about the cofactors of a strong pseudoprime.
//!
//! A base is a non-square modulo p exactly when its σ is the 2-adic valuation of p − 1. So if all primes of c
//! have one signature, the Jacobi symbol (a/c) is −1 exactly when a has the signature's largest σ, and that is
//! the valuation of c − 1. For a prime base, reciprocity turns this into a condition on c modulo the base.
//!
//! The Fermat test says less: every base is a square modulo a prime r whose even order divides (r − 1)/2.

use crate::arith::{self, OddPrimes, Progression};
use crate::engines::bases::{Bases, OrderSignature};
use crate::engines::sifting::{SPOKE_LIMIT, Spoke};
use crate::engines::sifting::{Sifter, residue};

/// Sifting fewer terms than this costs more than testing them all.
const SHORTEST: usize = 32;

/// Excluding the multiples of p pays on more terms than p times this.
const TERMS_PER_PRIME: u128 = 10;

/// For the Fermat test, characters pay only on more terms than this.
const SHORTEST_SPLIT: u128 = 1000;

/// An odd prime below [`SPOKE_LIMIT`].
#[derive(Clone, Copy)]
pub struct SmallPrime {
    pub prime: u64,
    /// A bit for each residue that is a square, 0 apart.
    pub squares: u64,
    /// The position of the prime among the bases, if it is one of them.
    pub position: Option<usize>,
    pub divides_a_base: bool,
}

impl SmallPrime {
    /// A bit for each residue but 0.
    pub fn units(&self) -> u64 {
        (1 << self.prime) - 2
    }

    /// The spoke for the odd c, of which `sample` is one modulo 4, that give this prime a Jacobi symbol.
    fn spoke(&self, is_non_square: bool, sample: u128) -> Spoke {
        let flips = sample % 4 == 3 && self.prime % 4 == 3;
        Spoke {
            prime: self.prime,
            allowed: self.squares ^ (self.units() * u64::from(is_non_square != flips)),
        }
    }
}

/// Which cofactors are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WantedCofactors {
    /// Primes whose even order divides this.
    Primes {
        order: u128,
    },
    Any,
}

pub struct Characters {
    pub strong: bool,
    /// The position of 2 among the bases.
    pub two: Option<usize>,
    /// Bases first, then their other divisors, then the rest.
    pub primes: Vec<SmallPrime>,
    /// The positions of the bases that are neither 2 nor among the small primes.
    others: Vec<usize>,
}

impl Characters {
    pub fn new(bases: &Bases) -> Self {
        let position = |p: u64| bases.list.iter().position(|&base| base == p);
        let describe = |prime: u64| SmallPrime {
            prime,
            squares: Spoke::new(prime, |x| arith::jacobi(x, prime) == 1).allowed,
            position: position(prime),
            divides_a_base: !bases.admit(prime),
        };
        let mut primes: Vec<SmallPrime> = OddPrimes::new(0..SPOKE_LIMIT).map(describe).collect();
        primes.sort_by_key(|small| (small.position.is_none(), !small.divides_a_base));
        let is_other =
            |&index: &usize| bases.list[index] >= SPOKE_LIMIT || !arith::is_prime(bases.list[index]);
        Self {
            strong: bases.strong,
            two: position(2),
            primes,
            others: (0..bases.list.len()).filter(is_other).collect(),
        }
    }

    /// The largest σ of an admitted prime and the bases that have it. Only where all bases are squares
    /// does that take powers.
    pub fn signature(&self, p: u64, bases: &Bases) -> OrderSignature {
        if !bases.strong {
            return OrderSignature::default();
        }
        let mut at_largest = self.two.map_or(0, |position| u64::from(matches!(p % 8, 3 | 5)) << position);
        for (small, position) in self.primes.iter().map_while(|small| Some((small, small.position?))) {
            let is_square = small.squares >> residue(p.into(), small.prime) & 1;
            let flips = (p & small.prime) >> 1 & 1;
            at_largest |= (1 ^ is_square ^ flips) << position;
        }
        for &position in &self.others {
            at_largest |= u64::from(arith::jacobi(bases.list[position], p) == -1) << position;
        }
        let OrderSignature { largest, at_largest, .. } = match at_largest {
            0 => bases.signature(p),
            _ => OrderSignature { largest: (p - 1).trailing_zeros(), at_largest, rest: 0 },
        };
        OrderSignature { largest, at_largest, rest: 0 }
    }

    /// About what share of a progression [`Self::sift`] leaves, if its step is q − 1 for a typical prime q.
    pub fn share_left(&self, wanted: WantedCofactors) -> f64 {
        let share = |has_characters: bool| {
            // All terms pass a prime that divides the step.
            let share = |small: &SmallPrime| {
                let p = small.prime as f64;
                let half = has_characters && small.position.is_some();
                1.0 / (p - 1.0) + (p - 2.0) / p * if half { 0.5 } else { 1.0 }
            };
            self.sifting(wanted).map(share).product::<f64>()
                * if has_characters && self.two.is_some() { 0.5 } else { 1.0 }
        };
        if wanted == WantedCofactors::Any {
            share(self.strong)
        } else {
            (share(true) + share(self.strong)) / 2.0
        }
    }

    fn sifting(&self, wanted: WantedCofactors) -> impl Iterator<Item = &SmallPrime> + Clone {
        self.primes.iter().take_while(move |small| wanted != WantedCofactors::Any || small.divides_a_base)
    }

    /// Emits, among others, the wanted terms whose primes all have the signature, if one is given. The terms are odd, and
    /// come as [`Sifter::sift`] gives them.
    pub fn sift(
        &self,
        sifter: &mut Sifter,
        mut terms: Progression,
        (signature, wanted): (Option<OrderSignature>, WantedCofactors),
        mut emit: impl FnMut(Progression, &[u32]),
    ) {
        // A spoke's own prime would be lost.
        while terms.start <= terms.last && terms.start < u128::from(SPOKE_LIMIT) {
            emit(Progression { last: terms.start, ..terms }, &[0]);
            terms.start += terms.step;
        }
        if terms.start + SHORTEST as u128 * terms.step > terms.last {
            return emit(terms, &std::array::from_fn::<_, SHORTEST, _>(|j| j as u32)[..terms.len() as usize]);
        }
        let length = terms.len();
        let most_prime = (length / TERMS_PER_PRIME).min(SPOKE_LIMIT.into()) as u64;
        // The characters depend on whether the valuation of c − 1 is `largest` or above.
        let largest = match wanted {
            _ if self.two.is_none() && self.primes[0].position.is_none() => None,
            _ if signature.is_some() => signature.map(|signature| signature.largest),
            WantedCofactors::Primes { order } if length > SHORTEST_SPLIT => {
                Some(order.trailing_zeros()).filter(|&largest| largest == terms.step.trailing_zeros())
            }
            _ => None,
        };
        // Each class fixes that, and c modulo 8.
        let classes = largest
            .map_or(1usize, |largest| 1 << (largest + 1).max(3).saturating_sub(terms.step.trailing_zeros()));
        for start in terms.terms().take(classes) {
            // A bit for each base that is a non-square, where that is known.
            let non_squares = largest.and_then(|largest| {
                if u128::trailing_zeros(start - 1) > largest {
                    Some(0)
                } else {
                    signature.map(|signature| signature.at_largest)
                }
            });
            // Unknown for a prime that is no base.
            let is_non_square = |position: Option<usize>| match (non_squares, position) {
                (Some(bits), Some(position)) => Some(bits & (1 << position) != 0),
                _ => None,
            };
            let is_two_a_square = !matches!(start % 8, 3 | 5);
            if is_non_square(self.two) == Some(is_two_a_square) {
                continue;
            }
            let pays = |small: &&SmallPrime| small.position.is_some() || small.prime <= most_prime;
            let spokes =
                self.sifting(wanted).take_while(pays).map(|small| match is_non_square(small.position) {
                    Some(is_non_square) => small.spoke(is_non_square, start),
                    None => Spoke { prime: small.prime, allowed: small.units() },
                });
            sifter.sift(
                Progression { start, step: terms.step * classes as u128, ..terms },
                spokes,
                #[inline(always)]
                |part, positions| emit(part, positions),
            );
        }
    }
}
