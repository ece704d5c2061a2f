//! The test m | U_2k for one k, with a modulus or a Lucas pair (P, Q) in each lane. Multiplications set its speed:
//! three for each bit of k, less the leading bits, which come from a table.
//!
//! A power of a root α of x² − Px + Q is held as x·α + y, where x = U_k and y = −Q·U_(k−1). Then V_k = Px + 2y.

use super::{EXACT, Lanes, Mask, Modulus, Register};

/// The powers of α from the zeroth, as long as they are below [`EXACT`].
pub fn exact_powers(p: i128, q: i128) -> Vec<[f64; 2]> {
    let powers = std::iter::successors(Some([0, 1]), |&[x, y]: &[i128; 2]| {
        Some([p.checked_mul(x)? + y, q.checked_mul(-x)?])
    });
    powers
        .take_while(|power| power.iter().all(|z| z.abs() < EXACT as i128))
        .map(|power| power.map(|z| z as f64))
        .collect()
}

/// The largest modulus for a pair. With |x| < m and |y| < 2m, each product is below m²·(|P| + |Q| + 4).
pub fn most_lucas_modulus(p: i128, q: i128) -> u128 {
    EXACT as u128 / (p.unsigned_abs() + q.unsigned_abs() + 4)
}

#[derive(Clone, Copy)]
pub struct SameIndex {
    k: u64,
    /// The bits of k that take a step.
    steps: u32,
}

impl SameIndex {
    /// Prepares the index k, for a table of so many exact powers.
    #[inline(always)]
    pub fn new(k: u64, table_length: usize) -> Self {
        let longer_by = (k | 1).ilog2().saturating_sub(table_length.ilog2());
        Self { k, steps: longer_by + u32::from(k >> longer_by >= table_length as u64) }
    }

    /// The exponent of the power to start from.
    #[inline(always)]
    pub fn start(self) -> usize {
        (self.k >> self.steps) as usize
    }

    /// Tests the moduli of some lanes. They are at most [`most_lucas_modulus`], which the caller checks.
    #[inline(always)]
    pub fn test<R: Register>(
        self,
        modulus: &Modulus<R>,
        [p, q]: [Lanes<R>; 2],
        start: [Lanes<R>; 2],
    ) -> Mask<R> {
        let mut x = modulus.reduce(start[0]);
        let mut y = modulus.reduce(start[1]);
        for step in (0..self.steps).rev() {
            (x, y) = (modulus.mul(x, p.mul_add(x, y + y)), modulus.mul(y, y) - modulus.mul(x, q * x));
            if self.k >> step & 1 == 1 {
                (x, y) =
                    (modulus.reduce(p.mul_add(x, y)), modulus.reduce(Lanes::splat(0.0).sub_product(q, x)));
            }
        }
        modulus.mul(x, p.mul_add(x, y + y)).equals(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::lucas::{Pair, less, symbol};
    use crate::testing::{any_size, property};

    property!(fn it_agrees_with_big_integers_up_to_the_largest_modulus<R>(rng) {
        let [p, q] = [0; 2].map(|_| i128::from(any_size(rng, 1 << 12)) * [1, -1][rng.usize(..2)]);
        let Some(pair) = Some(Pair { p, q }).filter(|pair| (0..5).all(|k| p * p != k * pair.q)) else { continue };
        let most = most_lucas_modulus(p, q) as u64;
        let prime = rug::Integer::from(any_size(rng, most - 9) + 9).prev_prime().to_u64().unwrap();
        let k = less(prime.into(), symbol(pair.discriminant(), prime.into())) as u64 / 2 / rng.u64(1..4);
        let moduli: Vec<u64> = (0..32).map(|lane| if lane % 3 == 0 { prime } else { any_size(rng, most) | 1 }).collect();
        let lanes = Lanes::<R>::load(&moduli.iter().map(|&m| m as f64).collect::<Vec<_>>());
        let table = exact_powers(p, q);
        let index = SameIndex::new(k, table.len());
        let passed = index.test(&Modulus::new(lanes), [p, q].map(|z| (z as f64).into()), table[index.start()].map(Lanes::splat));
        for (lane, &m) in moduli.iter().enumerate().take(Lanes::<R>::COUNT) {
            assert_eq!(passed.bits() >> lane & 1 == 1, pair.terms(&(2 * k).into(), Some(&m.into())).0 == 0);
        }
    });
}
