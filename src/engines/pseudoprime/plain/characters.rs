//! The wheel for the last prime r (Jiang and Deng, 2014, Propositions 2.3 and 2.4).
//!
//! A base is a non-square modulo r exactly when its σ is the 2-adic valuation of r − 1. So the
//! signature and r modulo a power of 2 fix each base's character, and for a prime base quadratic
//! reciprocity turns that into a condition on r modulo the base.

use crate::arith::{self, OddPrimes, Progression};
use crate::engines::bases::{Bases, OrderSignature};
use crate::engines::sifting::{SPOKE_LIMIT, Spoke};

/// Other primes up to this only exclude their own multiples. Larger ones exclude too few.
const PLAIN_LIMIT: u64 = 13;

pub struct PlainCharacters {
    /// The position of 2 among the bases of a strong test.
    two: Option<usize>,
    /// Each odd prime base with its position, and its spokes for squares and for non-squares.
    odd: Vec<(usize, [Spoke; 2])>,
    plain: Vec<Spoke>,
}

impl PlainCharacters {
    pub fn new(bases: &Bases) -> Self {
        let position = |p: u64| bases.list.iter().position(|&base| base == p).filter(|_| bases.strong);
        let spokes = |p: u64| [1, -1].map(|sign| Spoke::new(p, |x| arith::jacobi(x, p) == sign));
        let others = OddPrimes::new(0..PLAIN_LIMIT + 1).filter(|&p| position(p).is_none());
        Self {
            two: position(2),
            odd: OddPrimes::new(0..SPOKE_LIMIT).filter_map(|p| Some((position(p)?, spokes(p)))).collect(),
            plain: others.map(|p| Spoke::new(p, |x| x != 0)).collect(),
        }
    }

    /// About what share of a progression of this length is left to test.
    pub fn share_left(&self, length: f64) -> f64 {
        let (mut share, mut turn) = if self.two.is_some() { (0.5, 8.0) } else { (1.0, 2.0) };
        for spoke in self.odd.iter().map(|(_, spokes)| &spokes[0]).chain(&self.plain) {
            turn *= spoke.prime as f64;
            if turn > length {
                break;
            }
            share *= f64::from(spoke.allowed.count_ones()) / spoke.prime as f64;
        }
        share
    }

    /// Emits progressions that hold every prime of the given one that has the signature.
    pub fn spin(&self, all: Progression, signature: OrderSignature, emit: &mut impl FnMut(Progression)) {
        // A spoke's own prime would be lost.
        emit(all.within(0, u128::from(SPOKE_LIMIT) - 1));
        let all = all.within(SPOKE_LIMIT.into(), u128::MAX);
        if self.two.is_none() && self.odd.is_empty() {
            return all.spin(&self.plain, emit);
        }
        let classes = 1 << (signature.largest + 1).max(3).saturating_sub(all.step.trailing_zeros());
        for start in all.terms().take(classes) {
            let at_largest =
                if (start - 1).trailing_zeros() == signature.largest { signature.at_largest } else { 0 };
            let is_non_square = |position: usize| at_largest >> position & 1 == 1;
            if self.two.is_some_and(|position| is_non_square(position) != matches!(start % 8, 3 | 5)) {
                continue;
            }
            let odd = self.odd.iter().map(|&(position, [of_squares, of_non_squares])| {
                let flips = start % 4 == 3 && of_squares.prime % 4 == 3;
                if is_non_square(position) == flips { of_squares } else { of_non_squares }
            });
            let spokes: Vec<Spoke> = odd.chain(self.plain.iter().copied()).collect();
            Progression { start, step: all.step * classes as u128, last: all.last }.spin(&spokes, emit);
        }
    }
}
