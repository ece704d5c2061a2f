//! The sieve of Eratosthenes, in segments, from any offset.

use std::ops::Range;

use crate::shared_table::{Ingredients, SharedTable};

/// Trial division finds every factor below this.
pub const TRIAL_LIMIT: u64 = 1 << 12;

/// Odd numbers in a segment, a byte each: it fits the second-level cache.
const SEGMENT: u64 = 1 << 17;

/// The odd primes of a range, ascending.
pub struct OddPrimes {
    unsieved: Range<u64>,
    /// The odd primes up to the square root of the range's end.
    sievers: Vec<u64>,
    found: std::vec::IntoIter<u64>,
}

impl OddPrimes {
    pub fn new(range: Range<u64>) -> Self {
        let unsieved = range.start.max(3) | 1..range.end;
        let sievers =
            if unsieved.is_empty() { Vec::new() } else { Self::new(0..range.end.isqrt() + 1).collect() };
        Self { unsieved, sievers, found: Vec::new().into_iter() }
    }

    /// All the primes below `end`, 2 among them.
    pub fn with_two(end: u64) -> impl Iterator<Item = u64> {
        let two = (end > 2).then_some(2);
        two.into_iter().chain(Self::new(0..end))
    }

    fn sieve_segment(&mut self) {
        let start = self.unsieved.start;
        let length = (self.unsieved.end - start).div_ceil(2).min(SEGMENT);
        self.unsieved.start += 2 * length;
        let mut is_prime = vec![true; length as usize];
        for &p in self.sievers.iter().take_while(|&&p| p * p < self.unsieved.start) {
            let first = (start.div_ceil(p).max(p) | 1) * p;
            is_prime
                .iter_mut()
                .skip(((first - start) / 2) as usize)
                .step_by(p as usize)
                .for_each(|x| *x = false);
        }
        // Writing every number and keeping the primes avoids a branch that cannot be predicted.
        let mut found = vec![0; is_prime.iter().filter(|&&prime| prime).count() + 1];
        let mut count = 0;
        for (index, &prime) in is_prime.iter().enumerate() {
            found[count] = start + 2 * index as u64;
            count += usize::from(prime);
        }
        found.truncate(count);
        self.found = found.into_iter();
    }
}

impl Iterator for OddPrimes {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        while self.found.len() == 0 && !self.unsieved.is_empty() {
            self.sieve_segment();
        }
        self.found.next()
    }
}

/// The first primes: 2, 3, 5 and so on.
pub fn first_primes(count: usize) -> Vec<u64> {
    // The k-th prime is below k·(ln k + ln ln k), and that sum is below the number of k's bits.
    let bits = u64::from(usize::BITS - count.leading_zeros());
    OddPrimes::with_two((count as u64 + 1) * (bits + 1)).take(count).collect()
}

/// How many of some ascending odd primes are below x.
#[inline(always)]
pub fn count_below(primes: &[u32], x: u64) -> usize {
    // There are fewer than x/2, which shortens the search for a small x.
    primes[..primes.len().min((x / 2) as usize)].partition_point(|&p| u64::from(p) < x)
}

/// The odd primes up to a limit below 2^31, sieved when first needed.
pub struct PrimeTable {
    limit: u64,
    primes: SharedTable<Vec<u32>>,
    /// A bit for each odd number.
    bits: SharedTable<Vec<u64>>,
}

impl PrimeTable {
    pub fn new(limit: u64) -> Self {
        assert!(limit < 1 << 31);
        Self { limit, primes: SharedTable::default(), bits: SharedTable::default() }
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    /// A piece has whole words of bits.
    fn source(&self) -> Ingredients<'static> {
        Ingredients { name: "primes", range: 0..self.limit + 1, piece_width: 1 << 22 }
    }

    /// The table's primes in a range.
    pub fn within(&self, range: Range<u64>) -> &[u32] {
        let primes =
            self.primes.list(self.source(), |piece| OddPrimes::new(piece).map(|p| p as u32).collect());
        &primes[count_below(primes, range.start.min(range.end))..count_below(primes, range.end)]
    }

    /// Whether an odd n up to the limit is prime.
    #[inline]
    pub fn contains(&self, n: u64) -> bool {
        let bits = self.bits.list(self.source(), |piece| {
            let mut bits = vec![0; (piece.end - piece.start).div_ceil(128) as usize];
            for p in self.within(piece.clone()).iter().map(|&p| u64::from(p) - piece.start) {
                bits[p as usize / 128] |= 1 << (p / 2 % 64);
            }
            bits
        });
        bits[n as usize / 128] >> (n / 2 % 64) & 1 == 1
    }

    /// About how much memory the table takes.
    pub fn bytes(&self) -> u64 {
        Self::primes_bytes(self.limit) as u64 + self.limit / 16
    }

    /// About how much memory the primes up to a limit take, at four bytes each.
    pub fn primes_bytes(limit: u64) -> f64 {
        let x = limit.max(100) as f64;
        4.0 * x / (x.ln() - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::is_prime;

    #[test]
    fn there_are_as_many_first_primes_as_were_asked_for() {
        let primes: Vec<u64> = (2..1_400_000).filter(|&n| is_prime(n)).collect();
        for count in (0..70).chain([565, 4095, 100_000]) {
            assert_eq!(first_primes(count), primes[..count]);
        }
    }

    #[test]
    fn two_is_given_only_below_the_end() {
        for end in 0..20 {
            assert!(OddPrimes::with_two(end).eq((0..end).filter(|&n| is_prime(n))), "{end}");
        }
    }

    #[test]
    fn every_range_holds_exactly_its_odd_primes() {
        let table = PrimeTable::new(600_000);
        assert!((1..600_000).step_by(2).all(|n| table.contains(n) == is_prime(n)));
        let small = (0..30).flat_map(|start| (0..130).map(move |end| start..end));
        for range in small.chain([0..600_000, 1 << 40..(1 << 40) + 5000]) {
            let expected: Vec<u64> = range.clone().filter(|&n| n != 2 && is_prime(n)).collect();
            assert_eq!(OddPrimes::new(range.clone()).collect::<Vec<_>>(), expected);
            let in_table = expected.iter().copied().filter(|&p| p <= table.limit());
            assert!(table.within(range).iter().map(|&p| u64::from(p)).eq(in_table));
        }
    }
}
