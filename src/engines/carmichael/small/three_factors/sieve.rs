//! The b of a family that are prime to a, and for which q = gb + 1 has no small prime.
//!
//! A family has a few thousand b at most, so the time to start matters more than the time for each word of bits.

use super::family::TripleFamily;
use crate::arith::{self, OddPrimes};
use crate::engines::sifting::residue;

/// More primes cost more than the b that they strike, as measured at 2·10^20. They must be below 64.
const PRIMES_END: u64 = 48;

/// The even bits of a word.
const EVEN: u64 = 0x5555_5555_5555_5555;

struct SievingPrime {
    prime: u64,
    /// A bit for each multiple of the prime below 64.
    multiples: u64,
    /// For each residue of g, the b for which the prime divides gb + 1.
    roots: [u8; PRIMES_END as usize],
}

/// One residue class of b that is struck.
struct StruckClass {
    prime: u8,
    multiples: u64,
    /// The first bit of the next word that lies in the class, and how far that moves from word to word.
    offset: u8,
    advance: u8,
}

pub struct TripleSieve {
    primes: Vec<SievingPrime>,
    classes: Vec<StruckClass>,
    /// The bits that parity leaves.
    parity: u64,
}

impl TripleSieve {
    pub fn new() -> Self {
        let small_prime = |prime: u64| {
            let root =
                |g: usize| arith::inverse(g as u128, prime.into()).map_or(0, |x| prime as u8 - x as u8);
            let multiples = (0..64).step_by(prime as usize).map(|bit| 1u64 << bit).sum();
            SievingPrime { prime, multiples, roots: std::array::from_fn(root) }
        };
        let primes = OddPrimes::new(0..PRIMES_END).map(small_prime).collect();
        Self { primes, classes: Vec::new(), parity: 0 }
    }

    /// Starts on a family, so that bit 0 of the first word stands for b = a + 1.
    #[inline(always)]
    pub fn start(&mut self, &TripleFamily { p, g, a, .. }: &TripleFamily) {
        self.parity = if a % 2 == 0 { EVEN } else { u64::MAX };
        self.classes.clear();
        // A prime up to p is not q itself.
        for &SievingPrime { prime, multiples, ref roots } in
            self.primes.iter().take_while(|small| small.prime <= p)
        {
            let a_residue = residue(a.into(), prime);
            let mut strike = |b: u64| {
                let offset = residue((b + 2 * prime - a_residue - 1).into(), prime) as u8;
                let advance = residue((63 * prime - 64).into(), prime) as u8;
                self.classes.push(StruckClass { prime: prime as u8, multiples, offset, advance });
            };
            match residue(g.into(), prime) {
                0 => {}
                g_residue => strike(roots[g_residue as usize].into()),
            }
            if a_residue == 0 {
                strike(0);
            }
        }
    }

    /// A bit for each of the next 64 values of b that is left.
    #[inline(always)]
    pub fn next_word(&mut self) -> u64 {
        let mut struck = 0;
        for class in &mut self.classes {
            struck |= class.multiples << class.offset;
            let next = class.offset.wrapping_add(class.advance);
            class.offset = next.min(next.wrapping_sub(class.prime));
        }
        self.parity & !struck
    }
}
