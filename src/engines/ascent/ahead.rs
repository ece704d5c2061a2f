//! The look ahead: the list of the primes that may still follow a node.
//!
//! Taking the prime p *strikes* each later prime whose modulus p divides, since p cannot divide both n and n − ε. A
//! node has room only if the least primes on its list fit below the bound, so every strike can prune the tree.
//!
//! A prime that is left on a list by mistake costs time and loses nothing. So a node strikes only as far along its
//! list as pays, and does so in place.

use crate::arith::bisect;
use crate::simd::MAX_LANES;
use crate::spec::FactorCounts;

/// Every list ends in this many copies of a number that is at most any prime beyond the list. So a list that is cut
/// short never makes a node look dead, and a vector may be read from any place at which a row can start.
const PADDING: usize = FactorCounts::ANY.most as usize + MAX_LANES;

/// Ascending primes below 2^31 with their moduli. A prime that may repeat stands once for each copy.
#[derive(Clone, Default)]
pub struct PrimeList {
    pub primes: Vec<u32>,
    pub moduli: Vec<u32>,
}

impl PrimeList {
    /// A copy of the list for one walk to strike from. `end` is at most any prime that could follow the list.
    pub fn padded(&self, end: u32) -> PaddedList {
        let primes = [&self.primes[..], &[end; PADDING]].concat();
        let moduli = [&self.moduli[..], &[1; PADDING]].concat();
        PaddedList(Self { primes, moduli })
    }
}

pub struct PaddedList(PrimeList);

impl PaddedList {
    pub fn ahead(&mut self) -> Ahead<'_> {
        Ahead { primes: &mut self.0.primes, moduli: &mut self.0.moduli }
    }
}

/// The end of a [`PaddedList`], with its padding.
pub struct Ahead<'a> {
    pub primes: &'a mut [u32],
    pub moduli: &'a mut [u32],
}

impl Ahead<'_> {
    /// The number of its primes, without the padding.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.primes.len() - PADDING
    }

    /// The list without its first `count` primes.
    #[inline(always)]
    pub fn skip(&mut self, count: usize) -> Ahead<'_> {
        Ahead { primes: &mut self.primes[count..], moduli: &mut self.moduli[count..] }
    }

    /// How many of its primes are below x.
    pub fn count_below(&self, x: u64) -> usize {
        self.primes[..self.len()].partition_point(|&p| u64::from(p) < x)
    }

    /// Whether the prime at an index is a further copy of the one before it.
    #[inline(always)]
    pub fn is_repeat(&self, index: usize) -> bool {
        index > 0 && self.primes[index] == self.primes[index - 1]
    }

    /// The product of `count` primes from an index on, with a rounding for each.
    pub fn product(&self, index: usize, count: u32) -> f64 {
        self.primes[index..][..count as usize].iter().map(|&p| f64::from(p)).product()
    }

    /// How many of its primes can be the first of `count` primes. All but the last of those must be on the list.
    #[inline(always)]
    pub fn starts(&self, count: u32) -> usize {
        (self.len() + 2).saturating_sub(count as usize)
    }

    /// How many of its primes can be the first of `count` ≥ 2 primes whose product is at most `top`.
    pub fn starts_with_room(&self, count: u32, top: f64) -> usize {
        let has_room = |index: usize| self.product(index, count) <= top;
        // Most answers are small, so the range is found by doubling.
        let mut end = 4;
        while end < self.starts(count) && has_room(end) {
            end *= 4;
        }
        bisect(end.min(self.starts(count)), has_room)
    }

    /// Calls `visit` with the list from which p has struck among the first `width` primes, and then restores it.
    pub fn without_multiples<T>(&mut self, p: u32, width: usize, visit: impl FnOnce(Ahead<'_>) -> T) -> T {
        let width = width.min(self.len());
        let saved = [&self.primes[..width], &self.moduli[..width]].concat();
        let (primes, moduli) = saved.split_at(width);
        // The primes that stay move toward the end, so that they meet the rest of the list.
        let mut start = width;
        let divisor = Divisibility::new(p);
        for (&prime, &modulus) in primes.iter().zip(moduli).rev() {
            self.primes[start - 1] = prime;
            self.moduli[start - 1] = modulus;
            start -= usize::from(!divisor.divides(modulus));
        }
        let result = visit(self.skip(start));
        self.primes[..width].copy_from_slice(primes);
        self.moduli[..width].copy_from_slice(moduli);
        result
    }
}

/// Tests 32-bit numbers for a divisor p ≥ 2 with one multiplication.
///
/// With c = ⌈2^64/p⌉, the product c·x wraps around to below c exactly when p divides x.
struct Divisibility(u64);

impl Divisibility {
    fn new(p: u32) -> Self {
        Self(u64::MAX / u64::from(p) + 1)
    }

    fn divides(&self, x: u32) -> bool {
        self.0.wrapping_mul(x.into()) < self.0
    }
}
