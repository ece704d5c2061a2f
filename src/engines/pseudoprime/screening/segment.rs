//! A sieve of the numbers in one class modulo 210, from which those that are 1 modulo ℓ can be picked quickly.
//!
//! A segment has a bit for each number and fits the first-level cache, so one store for each multiple crossed
//! out, and one load for each number that might be picked, set the speed. Exact for numbers below 2^48.

use std::ops::Range;

use crate::arith::{self, OddPrimes};
use crate::engines::sifting::{BLOCK, Pattern, terms_of_byte};
use crate::engines::sifting::{SPOKE_LIMIT, Spoke};
use crate::simd::{BIAS, Lanes, MAX_LANES, Modulus, Register, vectorized};

pub const TURN: u64 = 2 * 3 * 5 * 7;
const BITS: usize = 1 << 18;
const WORDS: usize = BITS / 64;

/// The longest range that [`SegmentSieve::for_each_segment`] takes.
pub const WIDTH: u64 = TURN * BITS as u64;

/// Sieving by larger primes costs more than testing the composites that they would remove.
pub const DEPTH: u64 = 1 << 18;

/// Primes whose first multiples are found at a time.
const BATCH: usize = 16 * MAX_LANES;

pub struct SegmentSieve {
    /// No prime up to this is missing.
    pub limit: u64,
    /// The primes from 11 up, and −1/210 modulo each.
    primes: Vec<u32>,
    inverses: Vec<u32>,
    /// The patterns of the first few primes.
    patterns: Vec<Pattern>,
}

/// The numbers `first` + 210·k for k below `length`, with a bit set for those that may be prime.
pub struct Segment<'a> {
    sieve: &'a SegmentSieve,
    pub first: u64,
    pub length: usize,
    /// The last word takes what falls beyond the end, and stays 0.
    words: Box<[u64; WORDS + 1]>,
}

impl SegmentSieve {
    /// Makes a sieve with the primes up to a limit below 2^31.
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
        let mut segment = Segment { sieve: self, first: 0, length: 0, words: Box::new([0; WORDS + 1]) };
        let sievers = self.patterns.len()..self.count_up_to(range.end.isqrt().clamp(SPOKE_LIMIT, DEPTH));
        for first in range.clone().take(TURN as usize).filter(|&x| arith::gcd(x.into(), TURN.into()) == 1) {
            segment.first = first;
            segment.length = (range.end - first).div_ceil(TURN) as usize;
            vectorized!(R, segment.fill());
            let length = segment.length;
            let words = &mut *segment.words;
            vectorized!(
                R,
                self.for_each_stride::<R>(
                    first,
                    length,
                    sievers.clone(),
                    #[inline(always)]
                    |stride| {
                        stride.cross_out(words);
                    }
                )
            );
            visit(&segment);
        }
    }

    fn count_up_to(&self, limit: u64) -> usize {
        self.primes.partition_point(|&p| u64::from(p) <= limit)
    }

    /// Visits, for each of some of the primes, the k below `length` for which it divides x + 210·k.
    #[inline(always)]
    fn for_each_stride<R: Register>(
        &self,
        x: u64,
        length: usize,
        which: Range<usize>,
        mut visit: impl FnMut(Stride),
    ) {
        let mut firsts = [0.0; BATCH];
        let mut whole_steps = length;
        for (primes, inverses) in
            self.primes[which.clone()].chunks(BATCH).zip(self.inverses[which].chunks(BATCH))
        {
            for at in (0..primes.len()).step_by(Lanes::<R>::COUNT) {
                let p = Modulus::<R>::new(Lanes::load_integers(&primes[at..], 1));
                let k = p.least(p.mul(Lanes::load_integers(&inverses[at..], 0), Lanes::splat(x as f64)));
                (k + BIAS).store(&mut firsts[at..]);
            }
            for (k, p) in firsts.iter().zip(primes.iter().map(|&p| p as usize)) {
                // This seldom changes once the primes are large.
                if whole_steps.wrapping_mul(p) > length {
                    whole_steps = length / p;
                }
                visit(Stride { first: k.to_bits() as u32 as usize, step: p, whole_steps });
            }
        }
    }
}

/// The positions `first`, `first` + `step`, ... in a segment, with `first` below `step`.
#[derive(Clone, Copy)]
struct Stride {
    first: usize,
    step: usize,
    /// The segment's length over the step. One more position may lie in it.
    whole_steps: usize,
}

impl Stride {
    /// The last position may be beyond the end, so that the number of steps can be predicted.
    #[inline(always)]
    fn cross_out(self, words: &mut [u64; WORDS + 1]) {
        let mut k = self.first;
        for _ in 0..self.whole_steps {
            words[k / 64 % WORDS] &= !(1 << (k % 64));
            k = k.wrapping_add(self.step);
        }
        words[(k / 64).min(WORDS)] &= !(1 << (k % 64));
    }
}

impl Segment<'_> {
    /// Sets the bits of the numbers without a prime below 64.
    #[inline(always)]
    fn fill(&mut self) {
        let patterns = &self.sieve.patterns;
        let mut readers: Vec<_> = patterns.iter().map(|pattern| pattern.reader(self.first)).collect();
        for words in self.words.as_chunks_mut().0.iter_mut().take(self.length.div_ceil(64 * BLOCK)) {
            let mut block = [u64::MAX; BLOCK];
            for reader in &mut readers {
                reader.apply(&mut block);
            }
            *words = block;
        }
        self.words[self.length / 64] &= (1 << (self.length % 64)) - 1;
        self.words[self.length / 64 + 1..].fill(0);
    }

    /// Appends the positions of a stride whose bit is set, with a label.
    #[inline(always)]
    fn pick(&self, stride: Stride, label: u32, picked: &mut Picked) {
        let mut count = picked.count;
        let mut k = stride.first;
        // Eight bits are gathered before anything is stored, so that no load waits for the place of a store.
        let mut pick = |probes: usize, index: fn(usize) -> usize| {
            let first = k;
            let mut byte = 0u64;
            k = k.wrapping_add(probes.wrapping_mul(stride.step));
            // From the last to the first, in a chain that the compiler does not turn into a slow gather.
            let mut probe = k;
            for _ in 0..probes {
                probe = probe.wrapping_sub(stride.step);
                byte = byte
                    .wrapping_add(byte)
                    .wrapping_add(self.words[index(probe / 64)].wrapping_shr(probe as u32) & 1);
            }
            let place = count % (Picked::CAPACITY - 8);
            picked.positions[place..][..8].copy_from_slice(&terms_of_byte(
                byte as u8,
                first as u32,
                stride.step as u32,
            ));
            picked.labels[place..][..8].fill(label);
            count = count.wrapping_add(byte.count_ones() as usize);
        };
        for _ in 0..stride.whole_steps / 8 {
            pick(8, |word| word % WORDS);
        }
        pick(stride.whole_steps % 8 + 1, |word| word.min(WORDS));
        picked.count = count;
    }

    /// The numbers of a vector of picked positions, and their labels.
    #[inline(always)]
    pub fn numbers<R: Register>(&self, batch: SievedPrimes<'_>, vector: usize) -> (Lanes<R>, Lanes<R>) {
        let at = batch.positions.len().min(vector * Lanes::<R>::COUNT);
        let positions = Lanes::load_integers(&batch.positions[at..], batch.positions[0]);
        (
            positions.mul_add(TURN as f64, self.first as f64),
            Lanes::load_integers(&batch.labels[at..], batch.labels[0]),
        )
    }

    /// Picks the numbers that are 1 modulo a product of powers of the primes up to 7.
    #[inline(always)]
    pub fn pick_smooth(&self, modulus: u64, picked: &mut Picked) {
        let stride = modulus / arith::gcd(modulus.into(), TURN.into()) as u64;
        if let Some(k) = (0..stride).find(|k| (self.first - 1 + TURN * k).is_multiple_of(modulus)) {
            let (first, step) = (k as usize, stride as usize);
            self.pick(Stride { first, step, whole_steps: self.length / step }, modulus as u32, picked);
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
        self.sieve.for_each_stride::<R>(
            self.first - 1,
            self.length,
            which,
            #[inline(always)]
            |stride| {
                self.pick(stride, stride.step as u32, picked);
                if picked.count >= Picked::BATCH {
                    take(picked);
                }
            },
        );
    }
}

/// Positions in a segment, each labelled with the modulus that picked it.
pub struct Picked {
    positions: Box<[u32; Self::CAPACITY]>,
    labels: Box<[u32; Self::CAPACITY]>,
    count: usize,
}

#[derive(Clone, Copy)]
pub struct SievedPrimes<'a> {
    pub positions: &'a [u32],
    pub labels: &'a [u32],
}

impl Picked {
    /// Room for a whole segment, beside what is left from before.
    const CAPACITY: usize = 2 * BITS + 8;
    const BATCH: usize = 1 << 10;

    pub fn new() -> Self {
        let column = || vec![0; Self::CAPACITY].try_into().expect("the length is the capacity");
        Self { positions: column(), labels: column(), count: 0 }
    }

    /// Removes and visits batches of the given size. If `all`, a last one may be shorter.
    #[inline(always)]
    pub fn take(&mut self, size: usize, all: bool, mut visit: impl FnMut(SievedPrimes<'_>)) {
        let taken = if all { self.count } else { self.count - self.count % size };
        for (positions, labels) in self.positions[..taken].chunks(size).zip(self.labels[..taken].chunks(size))
        {
            visit(SievedPrimes { positions, labels });
        }
        self.positions.copy_within(taken..self.count, 0);
        self.labels.copy_within(taken..self.count, 0);
        self.count -= taken;
    }
}
