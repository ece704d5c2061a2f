//! Turns sifted children into nodes, by solving e + j·d ≡ 0 for the least j. See [`super::children`].
//!
//! Each of its three passes takes several vectors, since one alone would wait on its own results.

use super::children::Sifted;
use super::node::{Nodes, ROUND_UP, SOLVED};
use super::rule::DescentRule;
use crate::simd::{Bezouts, Lanes, Mask, Modulus, Register, SHORT, unswitched};

pub struct Solver<R> {
    bound: f64,
    /// No root's prime is below this. A unit's differ so little that lanes need no better limit.
    least_q: f64,
    bezouts: Box<Bezouts>,
    /// For each vector, the modulus and −e.
    congruences: [(Modulus<R>, Lanes<R>); SOLVED],
}

impl<R: Register> Solver<R> {
    pub fn new(bound: u128, least_q: u64) -> Self {
        let congruences = [(Modulus::splat(1.0), Lanes::splat(0.0)); SOLVED];
        Self { bound: bound as f64, least_q: least_q as f64, bezouts: Bezouts::new(), congruences }
    }

    /// Passes the nodes of up to [`SOLVED`] vectors of children to `place`, and returns their number.
    #[inline(always)]
    pub fn solve<'a, T: DescentRule<'a>>(
        &mut self,
        sifted: &mut Sifted,
        rule: &T,
        mut place: impl FnMut(Mask<R>, Nodes<Lanes<R>>),
    ) -> u64 {
        let vectors = sifted.len().div_ceil(Lanes::<R>::COUNT).min(SOLVED);
        let children = sifted.pop_vectors::<R>(vectors);
        let sign = f64::from(rule.sign());
        let mut largest = Lanes::splat(0.0);
        for index in 0..vectors {
            let [x, y, lambda, c, _, p, modulus] = children.vector::<R>(index);
            let modulus = Modulus::new(if T::HAS_MODULI { modulus } else { p - sign });
            let is_short = !(modulus.value * y.max(lambda)).at_least(SHORT).any();
            unswitched!(is_short => {
                let m = modulus.mul_as(is_short, modulus.reduce(x), y);
                self.bezouts.set(index, (modulus.value, modulus.mul_as(is_short, m, lambda)));
                self.congruences[index] = (modulus, Lanes::splat(1.0) - modulus.mul_as(is_short, m, c));
            });
            largest = largest.max(modulus.value);
        }
        self.bezouts.solve::<R>(vectors, largest.largest());
        for index in 0..vectors {
            // The gcd g of L and the modulus divides e, so the least j is the residue of −e·z, divided by g.
            let (g, z) = self.bezouts.get::<R>(index);
            let (modulus, minus_e) = self.congruences[index];
            let j_times_g = modulus.least(modulus.mul(minus_e, z));
            let [x, y, lambda, c, depth, p, _] = children.vector::<R>(index);
            let lambda_over_g = lambda / g;
            let top = Lanes::splat(self.bound * ROUND_UP) / (x * y * p);
            let mut nodes = Nodes {
                x: x.min(y) * p,
                y: x.max(y),
                lambda: lambda_over_g * modulus.value,
                cofactor: j_times_g.mul_add(lambda_over_g, c),
                top,
                limit: rule.limit_after(p).min(top * (ROUND_UP / self.least_q)),
                depth: depth + 1.0,
            };
            rule.prune(&mut nodes);
            place(children.filled(index), nodes);
        }
        children.count as u64
    }
}
