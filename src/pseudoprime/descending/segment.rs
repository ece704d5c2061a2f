//! A sieve of the numbers in one class modulo 210, from which those that are 1 modulo ℓ can be picked quickly.
//!
//! A segment has a bit for each number and fits the first-level cache, so one store for each multiple crossed
//! out, and one load for each number that might be picked, set the speed. Exact for numbers below 2^48.

use std::ops::Range;

use crate::arith::{self, OddPrimes};
use crate::pseudoprime::sifter::{BLOCK, Pattern};
use crate::pseudoprime::wheel::{SPOKE_LIMIT, Spoke};
use crate::simd::{Lanes, MAX_LANES, Modulus, Register, vectorized};

pub const TURN: u64 = 2 * 3 * 5 * 7;
const BITS: usize = 1 << 18;

/// The longest range that [`Sieve::for_each_segment`] takes.
pub const WIDTH: u64 = TURN * BITS as u64;

/// Sieving by larger primes costs more than testing the composites that they would remove.
pub const DEPTH: u64 = 1 << 18;

/// Primes whose first multiples are found at a time.
const BATCH: usize = 16 * MAX_LANES;

pub struct Sieve {
    /// No prime up to this is missing.
    pub limit: u64,
    /// The primes from 11 up, and −1/210 modulo each.
    primes: Vec<u32>,
    inverses: Vec<u32>,
    /// For the first few primes.
    patterns: Vec<Pattern>,
}

/// The numbers `first` + 210·k for k below `length`, with a bit set for those that may be prime.
pub struct Segment<'a> {
    sieve: &'a Sieve,
    pub first: u64,
    pub length: usize,
    /// The last byte takes what falls beyond the end, and stays 0.
    bytes: Box<[u8; BITS / 8 + 1]>,
}

impl Sieve {
    /// With the primes up to a limit below 2^31.
    pub fn new(limit: u64) -> Self {
        let primes: Vec<u32> = OddPrimes::new(11..limit.max(SPOKE_LIMIT) + 1).map(|p| p as u32).collect();
        let inverse = |&p: &u32| p - arith::inverse(TURN.into(), p.into()).expect("p is above 7") as u32;
        let pattern = |p: u64| Pattern::new(Spoke::new(p, |x| x != 0), TURN % p);
        let patterns = OddPrimes::new(11..SPOKE_LIMIT).map(pattern).collect();
        Self { limit, inverses: primes.iter().map(inverse).collect(), primes, patterns }
    }

    /// Visits segments that hold every prime of a range. It must start above 64 and the square root of its end.
    pub fn for_each_segment<R: Register>(&self, range: Range<u64>, mut visit: impl FnMut(&Segment<'_>)) {
        assert!(range.end - range.start <= WIDTH && range.start > range.end.isqrt().max(SPOKE_LIMIT));
        let mut segment = Segment { sieve: self, first: 0, length: 0, bytes: Box::new([0; BITS / 8 + 1]) };
        let sievers = self.patterns.len()..self.count_up_to(range.end.isqrt().clamp(SPOKE_LIMIT, DEPTH));
        for first in range.clone().take(TURN as usize).filter(|&x| arith::gcd(x.into(), TURN.into()) == 1) {
            (segment.first, segment.length) = (first, (range.end - first).div_ceil(TURN) as usize);
            vectorized!(R, segment.fill());
            vectorized!(
                R,
                self.for_each_multiple::<R>(
                    first,
                    sievers.clone(),
                    #[inline(always)]
                    |k, p| segment.cross_out(k, p)
                )
            );
            visit(&segment);
        }
    }

    fn count_up_to(&self, limit: u64) -> usize {
        self.primes.partition_point(|&p| u64::from(p) <= limit)
    }

    /// Visits some of the primes, each after the least k for which it divides x + 210·k.
    #[inline(always)]
    fn for_each_multiple<R: Register>(
        &self,
        x: u64,
        which: Range<usize>,
        mut visit: impl FnMut(usize, usize),
    ) {
        // Adding 2^52 to an integer puts its bits at the low end of the representation.
        const BIAS: f64 = (1u64 << 52) as f64;
        let mut firsts = [0.0; BATCH];
        for (primes, inverses) in
            self.primes[which.clone()].chunks(BATCH).zip(self.inverses[which].chunks(BATCH))
        {
            for at in (0..primes.len()).step_by(Lanes::<R>::COUNT) {
                let p = Modulus::<R>::new(Lanes::load_integers(&primes[at..], 1));
                let k = p.least(p.mul(Lanes::load_integers(&inverses[at..], 0), Lanes::splat(x as f64)));
                (k + BIAS).store(&mut firsts[at..]);
            }
            for (k, &p) in firsts.iter().zip(primes) {
                visit(k.to_bits() as u32 as usize, p as usize);
            }
        }
    }
}

impl Segment<'_> {
    /// Sets the bits of the numbers without a prime below 64.
    #[inline(always)]
    fn fill(&mut self) {
        let patterns = &self.sieve.patterns;
        let mut places: Vec<u8> = patterns.iter().map(|pattern| pattern.place(self.first.into())).collect();
        for bytes in self.bytes.chunks_exact_mut(8 * BLOCK).take(self.length.div_ceil(64 * BLOCK)) {
            let mut block = [u64::MAX; BLOCK];
            for (pattern, place) in patterns.iter().zip(&mut places) {
                pattern.apply(place, &mut block);
            }
            for (bytes, word) in bytes.chunks_exact_mut(8).zip(block) {
                bytes.copy_from_slice(&word.to_le_bytes());
            }
        }
        self.bytes[self.length / 8] &= (1 << (self.length % 8)) - 1;
        self.bytes[self.length / 8 + 1..].fill(0);
    }

    /// Visits the bits k, k + stride, ... as a byte's index and a position in it. It goes on to the
    /// end for any k below the stride, so that the number of steps can be predicted.
    #[inline(always)]
    fn walk(length: usize, mut k: usize, stride: usize, mut visit: impl FnMut(usize, usize)) {
        let mut reached = stride;
        while reached <= length {
            visit(k / 8 % (BITS / 8), k % 8);
            (k, reached) = (k.wrapping_add(stride), reached.wrapping_add(stride));
        }
        visit((k / 8).min(BITS / 8), k % 8);
    }

    #[inline(always)]
    fn cross_out(&mut self, k: usize, p: usize) {
        let bytes = &mut *self.bytes;
        Self::walk(
            self.length,
            k,
            p,
            #[inline(always)]
            |index, bit| bytes[index] &= 0xFEu8.rotate_left(bit as u32),
        );
    }

    /// Appends the positions among k, k + stride, ... whose bit is set, with a label.
    #[inline(always)]
    fn pick(&self, k: usize, stride: usize, label: u32, picked: &mut Picked) {
        let (mut count, entries) = (picked.count, &mut *picked.entries);
        let mut entry = u64::from(label) << 32 | k as u64;
        Self::walk(
            self.length,
            k,
            stride,
            #[inline(always)]
            |index, bit| {
                entries[count % Picked::CAPACITY] = entry;
                count = count.wrapping_add(usize::from(self.bytes[index]) >> bit & 1);
                entry = entry.wrapping_add(stride as u64);
            },
        );
        picked.count = count;
    }

    /// Picks the numbers that are 1 modulo a product of powers of the primes up to 7.
    #[inline(always)]
    pub fn pick_smooth(&self, modulus: u64, picked: &mut Picked) {
        let stride = modulus / arith::gcd(modulus.into(), TURN.into()) as u64;
        if let Some(k) = (0..stride).find(|k| (self.first - 1 + TURN * k).is_multiple_of(modulus)) {
            self.pick(k as usize, stride as usize, modulus as u32, picked);
        }
    }

    /// Picks the numbers that are 1 modulo each prime from 11 to a limit. `take` must leave `picked` at most half full.
    #[inline(always)]
    pub fn pick_by_primes<R: Register>(
        &self,
        limit: u64,
        picked: &mut Picked,
        mut take: impl FnMut(&mut Picked),
    ) {
        let which = 0..self.sieve.count_up_to(limit);
        self.sieve.for_each_multiple::<R>(
            self.first - 1,
            which,
            #[inline(always)]
            |k, p| {
                self.pick(k, p, p as u32, picked);
                if picked.count >= Picked::BATCH {
                    take(picked);
                }
            },
        );
    }
}

/// Positions in a segment, each with the modulus that picked it in its upper half.
pub struct Picked {
    entries: Box<[u64; Self::CAPACITY]>,
    count: usize,
}

impl Picked {
    /// Room for a whole segment, beside what is left from before.
    const CAPACITY: usize = 2 * BITS;
    const BATCH: usize = 1 << 10;

    pub fn new() -> Self {
        Self { entries: vec![0; Self::CAPACITY].try_into().expect("the length is the capacity"), count: 0 }
    }

    /// Removes and visits batches of the given size. If `all`, a last one may be shorter.
    #[inline(always)]
    pub fn take(&mut self, size: usize, all: bool, mut visit: impl FnMut(&[u64])) {
        let taken = if all { self.count } else { self.count - self.count % size };
        for batch in self.entries[..taken].chunks(size) {
            visit(batch);
        }
        self.entries.copy_within(taken..self.count, 0);
        self.count -= taken;
    }
}
