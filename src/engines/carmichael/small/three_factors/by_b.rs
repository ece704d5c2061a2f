//! The rows of one b in each lane. Euclid's algorithm sets the speed, since few b have a candidate below the bound.
//!
//! Korselt's criterion makes c a divisor of E = pb + a, with c·(p + gb) ≡ −(a + b) modulo ab. Its cofactor u = E/c is
//! −(p + gb) modulo ab. So this is the last-prime kernel, on numbers that are g times smaller.
//!
//! Exact for ab and p + gb below 2^50, which each vector checks. Floats only choose candidates; integers decide.

use super::family::{Family, Found, MARGIN};
use crate::arith::{OddPrimes, Progression};
use crate::engines::sifting::{SPOKE_LIMIT, Sifter, Spoke, residue};
use crate::simd::{
    self, EXACT, Lanes, MAX_LANES, Mask, Modulus, Progressions, Register, Simd, Stack, vectorized,
};

pub struct ByB {
    sifter: Sifter,
    /// For each small prime, the residues of a q that it does not divide.
    spokes: Vec<Spoke>,
    stacks: Stacks,
    pub count: u64,
}

struct Stacks {
    /// Records of [p, a, g, b, the limit on b·c].
    pending: Box<Stack<5, { 2 * MAX_LANES }>>,
    /// Records of [p, a, g, b, the least c, the limit on c].
    promising: Box<Stack<6, { 2 * MAX_LANES }>>,
}

impl ByB {
    pub fn new(simd: Simd) -> Self {
        let spokes = OddPrimes::new(0..SPOKE_LIMIT).map(|prime| Spoke::new(prime, |q| q != 0)).collect();
        let stacks = Stacks { pending: Stack::new(), promising: Stack::new() };
        Self { sifter: Sifter::new(simd), spokes, stacks, count: 0 }
    }

    /// Searches the b up to a limit for which q = gb + 1 has no small prime.
    pub fn add<R: Register>(&mut self, family: &Family, most_b: u64, found: &mut Found) {
        let Family { p, g, a, .. } = *family;
        // b is prime to a.
        let stride = if a % 2 == 0 { 2 } else { 1 };
        let qs =
            Progression { start: (p + g).into(), step: (stride * g).into(), last: (g * most_b + 1).into() };
        let spokes = self.spokes.iter().take_while(|spoke| spoke.prime <= p).map(|&spoke| {
            let shows_in_q = residue(a.into(), spoke.prime) == 0 && residue(g.into(), spoke.prime) != 0;
            if shows_in_q { Spoke { allowed: spoke.allowed & !(1 << 1), ..spoke } } else { spoke }
        });
        let Self { stacks, count, .. } = self;
        let [p, a, g] = [p, a, g].map(|x| x as i64 as f64);
        self.sifter.sift(qs, spokes, |stretch, positions| {
            *count += positions.len() as u64;
            let first_b = (stretch.start as u64 / family.g) as f64;
            vectorized!(R, {
                for positions in positions.chunks(Lanes::<R>::COUNT) {
                    let b = Lanes::<R>::load_integers(positions, 0).mul_add(stride as f64, first_b);
                    let records = [p.into(), a.into(), g.into(), b, family.most_product().into()];
                    let is_uniform = [true, true, true, false, true];
                    stacks.pending.push_uniform(Mask::first(positions.len()), &records, is_uniform);
                    if stacks.pending.len() >= Lanes::<R>::COUNT {
                        vectorized!(R, stacks.solve::<R>(found));
                    }
                }
            });
        });
    }

    #[inline(always)]
    pub fn finish<R: Register>(&mut self, found: &mut Found) {
        if self.stacks.pending.len() > 0 {
            vectorized!(R, self.stacks.solve::<R>(found));
        }
        if self.stacks.promising.len() > 0 {
            vectorized!(R, self.stacks.divide::<R>(found));
        }
    }
}

impl Stacks {
    /// Finds the class of c, and keeps the b for which it has a member below the bound.
    #[inline(always)]
    fn solve<R: Register>(&mut self, found: &mut Found) {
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
    fn divide<R: Register>(&mut self, found: &mut Found) {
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
