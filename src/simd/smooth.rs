//! The part of a number that is made of some small primes. Multiplications of 32-bit words set the speed.
//!
//! The primes are taken in groups, each with a common multiple G between 2^31/3 and 2^31. For c < 2^48, the fraction
//! of c/G to 32 places is off by less than one unit, so with a unit added it is too large by less than two. Times G/p
//! it is the fraction of c/p, too large by less than 2G/p < 2^32/p units. That is below 1/p exactly when p divides c.

use super::lanes::each;
use super::{Lanes, Register};

/// Adding this leaves 32 places at the end of a double's representation. It adds the unit, and also 1/2,
/// which an odd multiplier keeps, so that a signed comparison serves.
const ORIGIN: f64 = (3 << 19) as f64 + 0.5 + 1.0 / (1u64 << 32) as f64;

pub struct SmallPrimes(Vec<PrimeGroup>);

struct PrimeGroup {
    /// The reciprocal of G.
    reciprocal: f64,
    primes: Vec<GroupMember>,
}

struct GroupMember {
    p: i32,
    /// The quotient G/p.
    multiplier: i32,
    /// 1/p − 1/2, in units.
    threshold: i32,
}

impl SmallPrimes {
    /// Groups some odd primes.
    pub fn new(primes: impl IntoIterator<Item = i32>) -> Self {
        let mut primes = primes.into_iter().peekable();
        let mut groups = Vec::new();
        while primes.peek().is_some() {
            let mut product = 1i32;
            let mut group = Vec::new();
            while let Some(p) = primes.next_if(|&p| product.checked_mul(p).is_some()) {
                product *= p;
                group.push(p);
            }
            let multiple = product * ((i32::MAX / product - 1) | 1);
            let prime = |p| GroupMember {
                p,
                multiplier: multiple / p,
                threshold: i32::MIN + (u32::MAX / p as u32) as i32,
            };
            groups.push(PrimeGroup {
                reciprocal: 1.0 / f64::from(multiple),
                primes: group.into_iter().map(prime).collect(),
            });
        }
        Self(groups)
    }

    /// For each c below [`super::MAX_TRIAL_DIVIDEND`], the product of those of the primes that divide it.
    /// The length is a multiple of two vectors, and there is at least one prime.
    #[inline(always)]
    pub fn parts_of<R: Register>(&self, numbers: &[f64], parts: &mut [f64]) {
        let length = 2 * Lanes::<R>::COUNT;
        for (index, group) in self.0.iter().enumerate() {
            for (numbers, parts) in numbers.chunks_exact(length).zip(parts.chunks_exact_mut(length)) {
                let (first, second) = parts.split_at_mut(length / 2);
                let [a, b] = group.parts_of([Lanes::<R>::load(numbers), Lanes::load(&numbers[length / 2..])]);
                if index == 0 {
                    a.store(first);
                    b.store(second);
                } else {
                    (a * Lanes::load(first)).store(first);
                    (b * Lanes::load(second)).store(second);
                }
            }
        }
    }
}

impl PrimeGroup {
    /// Two vectors at once hide the latency of the products.
    #[inline(always)]
    fn parts_of<R: Register>(&self, [a, b]: [Lanes<R>; 2]) -> [Lanes<R>; 2] {
        let (a, b) = (a.mul_add(self.reciprocal, ORIGIN), b.mul_add(self.reciprocal, ORIGIN));
        let fractions = each!(i => a.0[i].low_words(b.0[i], 0));
        let mut products = each!(_i => R::splat_word(1));
        for &GroupMember { p, multiplier, threshold } in &self.primes {
            let fractions = each!(i => R::mul_words(fractions[i], R::splat_word(multiplier)));
            products = each!(i => R::mul_words(products[i], R::word_or_one(fractions[i], threshold, p)));
        }
        let parts = each!(i => R::from_words(products[i]));
        [Lanes(each!(i => parts[i][0])), Lanes(each!(i => parts[i][1]))]
    }
}
