//! Deals a chunk of primes into vectors, in the order in which some nodes try them as their children.

use super::primes::OfferedPrimes;
use super::rule::DescentRule;
use crate::simd::{Lanes, MAX_LANES, Modulus, Register};

/// The most steps that share one inversion.
pub const CHUNK: usize = 96;

/// The steps of a chunk. Wider vectors take fewer, so that their slots fit the first-level cache.
pub const fn chunk_steps<R: Register>() -> usize {
    if Lanes::<R>::COUNT < MAX_LANES { CHUNK } else { 64 }
}

/// If `SPREAD`, all lanes hold the same node and a step is a vector of primes. Otherwise it is one prime for all lanes.
#[derive(Clone, Copy)]
pub struct PrimeSteps<'a, const SPREAD: bool> {
    pub chunk: OfferedPrimes<'a>,
    pub sign: f64,
}

impl<const SPREAD: bool> PrimeSteps<'_, SPREAD> {
    /// The primes in a step.
    #[inline(always)]
    pub fn width<R: Register>() -> usize {
        if SPREAD { Lanes::<R>::COUNT } else { 1 }
    }

    /// The number of steps that start below p.
    #[inline(always)]
    pub fn starting_below<R: Register>(self, p: u64) -> usize {
        let primes = self.chunk.primes;
        let count = if u64::from(primes[0]) < p { self.chunk.below(p).primes.len() } else { 0 };
        count.div_ceil(Self::width::<R>())
    }

    #[inline(always)]
    pub fn count<R: Register>(self) -> usize {
        self.chunk.primes.len().div_ceil(Self::width::<R>())
    }

    #[inline(always)]
    pub fn least<R: Register>(self, step: usize) -> u32 {
        self.chunk.primes[step * Self::width::<R>()]
    }

    #[inline(always)]
    pub fn largest<R: Register>(self, step: usize) -> u32 {
        self.chunk.primes[((step + 1) * Self::width::<R>()).min(self.chunk.primes.len()) - 1]
    }

    /// The moduli of the primes p of a step.
    #[inline(always)]
    pub fn moduli<'a, R: Register, T: DescentRule<'a>>(self, step: usize, p: Lanes<R>) -> Modulus<R> {
        match self.chunk.moduli.filter(|_| T::HAS_MODULI) {
            Some(moduli) if SPREAD => {
                Modulus::new(Lanes::load_integers(&moduli[step * Lanes::<R>::COUNT..], 2))
            }
            Some(moduli) => Modulus::splat(moduli[step].into()),
            None if SPREAD => Modulus::new(p - self.sign),
            None => Modulus::splat(f64::from(self.chunk.primes[step]) - self.sign),
        }
    }
}

/// A value of the parents. If `SPREAD`, this tells the compiler that one register holds it.
#[inline(always)]
pub fn of_parents<R: Register, const SPREAD: bool>(value: Lanes<R>) -> Lanes<R> {
    if SPREAD { Lanes::splat(value.lane(0)) } else { value }
}
