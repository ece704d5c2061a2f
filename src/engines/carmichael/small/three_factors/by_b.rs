//! The rows of one b in each lane. Euclid's algorithm sets the speed, since few b have a candidate below the bound.
//!
//! Korselt's criterion makes c a divisor of E = pb + a, with c·(p + gb) ≡ −(a + b) modulo ab. Its cofactor u = E/c is
//! −(p + gb) modulo ab. So this is the last-prime kernel, on numbers that are g times smaller.
//!
//! Exact for ab and p + gb below 2^50, which each vector checks. Floats only choose candidates; integers decide.

use super::family::{FoundRows, MARGIN, TripleFamily};
use super::sieve::TripleSieve;
use crate::simd::{self, EXACT, Lanes, MAX_LANES, Mask, Modulus, Progressions, Register, Stack, vectorized};

/// The b are sieved in blocks of so many words.
const BLOCK_WORDS: u64 = 16;

pub struct ByB {
    sieve: TripleSieve,
    /// The b of a block that the sieve leaves, counted from its start, with room for a vector more.
    left: Vec<u32>,
    /// Records of [p, a, g, b, the limit on b·c].
    pending: Box<Stack<5, { 2 * MAX_LANES }>>,
    /// Records of [p, a, g, b, the least c, the limit on c].
    promising: Box<Stack<6, { 2 * MAX_LANES }>>,
    pub count: u64,
}

impl ByB {
    pub fn new() -> Self {
        let left = vec![0; 64 * BLOCK_WORDS as usize + MAX_LANES];
        Self { sieve: TripleSieve::new(), left, pending: Stack::new(), promising: Stack::new(), count: 0 }
    }

    /// Searches the b up to a limit.
    #[inline(always)]
    pub fn add<R: Register>(&mut self, family: &TripleFamily, most_b: u64, found: &mut FoundRows) {
        let [p, a, g] = [family.p, family.a, family.g].map(|x| x as i64 as f64);
        self.sieve.start(family);
        for first_b in (family.a + 1..most_b + 1).step_by(64 * BLOCK_WORDS as usize) {
            let count = self.sieve_block((most_b + 1 - first_b).min(64 * BLOCK_WORDS) as u32);
            self.count += count as u64;
            for index in (0..count).step_by(Lanes::<R>::COUNT) {
                let b = Lanes::<R>::load_integers(&self.left[index..], 0) + first_b as i64 as f64;
                let records = [p.into(), a.into(), g.into(), b, family.most_product().into()];
                self.pending.push_uniform(
                    Mask::first(count - index),
                    &records,
                    [true, true, true, false, true],
                );
                if self.pending.len() >= Lanes::<R>::COUNT {
                    vectorized!(R, self.solve::<R>(found));
                }
            }
        }
    }

    /// Lists what is left of the next `length` values of b, and returns how many that is.
    #[inline(always)]
    fn sieve_block(&mut self, length: u32) -> usize {
        let mut count = 0;
        for start in (0..length).step_by(64) {
            let mut bits = self.sieve.next_word() & u64::MAX >> (start + 64).saturating_sub(length);
            while bits != 0 {
                self.left[count] = start + bits.trailing_zeros();
                count += 1;
                bits &= bits - 1;
            }
        }
        count
    }

    #[inline(always)]
    pub fn finish<R: Register>(&mut self, found: &mut FoundRows) {
        if self.pending.len() > 0 {
            vectorized!(R, self.solve::<R>(found));
        }
        if self.promising.len() > 0 {
            vectorized!(R, self.divide::<R>(found));
        }
    }

    /// Finds the class of c, and keeps the b for which it has a member below the bound.
    #[inline(always)]
    fn solve<R: Register>(&mut self, found: &mut FoundRows) {
        let (lanes, [p, a, g, b, most_product]) = self.pending.pop::<R>();
        let factor = g.mul_add(b, p);
        assert!(factor.max(a * b).largest() < EXACT);
        let modulus = Modulus::new(a * b);
        let (common, inverse) = simd::bezout(modulus.value, modulus.reduce(factor));
        let c = modulus.least(modulus.mul(inverse, Lanes::splat(0.0) - a - b));
        let c = c.add_where(c.at_most(b), modulus.value);
        let most_c = most_product / b;
        self.promising.push(lanes & common.equals(1.0) & c.at_most(most_c), &[p, a, g, b, c, most_c]);
        if self.promising.len() >= Lanes::<R>::COUNT {
            vectorized!(R, self.divide::<R>(found));
        }
    }

    /// Walks the c up to √E, and then the cofactors of the larger ones.
    #[inline(always)]
    fn divide<R: Register>(&mut self, found: &mut FoundRows) {
        let (lanes, [p, a, g, b, c, most_c]) = self.promising.pop::<R>();
        let words = |lane: usize| [p, a, b].map(|values| values.lane(lane) as u64);
        let step = Modulus::new(a * b);
        let product = p.mul_add(b, a);
        let root = product.sqrt() * MARGIN;
        Progressions { start: c, step: step.value, last: most_c.min(root) }.walk_divisors(
            lanes,
            product,
            |lane, c| {
                let [p, a, b] = words(lane);
                found.offer(p, a, b, (c as u64).into());
            },
        );

        let lanes = lanes & most_c.at_least(root);
        let start = step.value - step.least(step.reduce(g.mul_add(b, p)));
        Progressions { start, step: step.value, last: root }.walk_divisors(lanes, product, |lane, u| {
            let [p, a, b] = words(lane);
            found.offer_quotient(p, a, b, u as u64);
        });
    }
}
