//! A node of the descent: one in integers, or a vector of them in doubles.
//!
//! Ranges, for B < 2^94. M is held as two *halves* x·y, and each new prime p joins the smaller. That stays
//! below 2^47, since its square is at most M·p² < B. A node's least cofactor is below 2^47, since it is below
//! both L < M and B/M. An expanded node has L < 2^47 for the same reason; a scanned node's L may be rounded,
//! but only if it is so large that there is one cofactor.

use crate::arith::{self, Progression};
use crate::simd::{BEZOUTS, EXACT, Lanes, MAX_LANES, MAX_TRIAL_DIVIDEND, Register};

/// Makes up for seven roundings.
pub const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 50) as f64;

/// It stands for the rows M·S·r below B, where S has no prime above `limit` and r is a prime from `q` up.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// Two numbers whose product is M.
    pub halves: [u64; 2],
    /// The number of primes in M.
    pub depth: u32,
    /// The least that r can be: the root's prime, or 1 where that is the largest and there is no r.
    pub q: u64,
    /// L, which is even.
    pub lambda: u128,
    /// The least cofactor, ε/M mod L.
    pub cofactor: u128,
    /// No cofactor is above this: (B − 1)/M.
    pub top: u128,
    pub limit: u64,
}

impl Node {
    /// The node of the prime q alone, whose modulus divides q − ε.
    pub fn root(q: u64, modulus: u64, limit: u64, bound: u128) -> Self {
        Self { q, ..Self::largest_prime(q, modulus, limit, bound) }.leaving_room()
    }

    /// The node of a row's largest prime. Its cofactors have only smaller primes, and a half may reach B^(2/3).
    pub fn largest_prime(r: u64, modulus: u64, limit: u64, bound: u128) -> Self {
        let top = (bound - 1) / u128::from(r);
        Self { halves: [1, r], depth: 1, q: 1, lambda: modulus.into(), cofactor: 1, top, limit }
            .leaving_room()
    }

    /// The node of 2^`twos`·q, if it has a cofactor. Its moduli are odd, and L's factor 2 keeps the cofactors odd.
    pub fn even_root(twos: u32, q: u64, modulus: u64, limit: u64, bound: u128) -> Option<Self> {
        Self { q, depth: twos, ..Self::largest_prime(1 << twos, 2, limit, bound) }.child(q, modulus, limit)
    }

    /// The child for a prime p ≤ `self.limit`, if it has a cofactor below the bound.
    pub fn child(&self, p: u64, modulus: u64, limit: u64) -> Option<Self> {
        let [x, y] = self.halves;
        let p_wide = u128::from(p);
        let start = arith::mul_mod(self.cofactor, arith::inverse(p_wide, self.lambda)?, self.lambda);
        let all = Progression { start, step: self.lambda, last: self.top / p_wide };
        let Progression { start, step, last } =
            all.in_class(arith::inverse(self.m(), modulus.into())?, modulus.into())?;
        let child = Self {
            halves: [x.min(y) * p, x.max(y)],
            depth: self.depth + 1,
            lambda: step,
            cofactor: start,
            top: last,
            limit,
            ..*self
        };
        (start <= last).then(|| child.leaving_room())
    }

    /// Lowers the limit, so that each child leaves room for r.
    fn leaving_room(self) -> Self {
        Self { limit: (self.top / u128::from(self.q)).min(self.limit.into()) as u64, ..self }
    }

    pub fn m(&self) -> u128 {
        u128::from(self.halves[0]) * u128::from(self.halves[1])
    }

    /// The cofactors that can hold r. That of a root's own square is left out.
    pub fn cofactors(&self) -> Progression {
        let all = Progression { start: self.cofactor, step: self.lambda, last: self.top };
        all.within((self.q + u64::from(self.is_root())).into(), u128::MAX)
    }

    pub fn is_root(&self) -> bool {
        self.depth == 1
    }

    /// Whether the node is within the range of the lanes. A node that is not has only one cofactor.
    pub fn fits_lanes(&self) -> bool {
        self.lambda < MAX_TRIAL_DIVIDEND as u128 && self.halves[1] < EXACT as u64
    }

    pub(super) fn in_doubles(&self) -> Nodes<f64> {
        Nodes {
            x: self.halves[0] as f64,
            y: self.halves[1] as f64,
            lambda: self.lambda as f64,
            cofactor: self.cofactor as f64,
            top: (self.top as f64).next_up(),
            limit: self.limit as f64,
            depth: self.depth.into(),
        }
    }
}

/// The fields of a [`Node`] for one node or for a vector. `top` and `limit` may be too large, never too small.
#[derive(Clone, Copy)]
pub struct Nodes<T> {
    pub x: T,
    pub y: T,
    pub lambda: T,
    /// The least cofactor that is not yet tested.
    pub cofactor: T,
    pub top: T,
    pub limit: T,
    /// A node that is being scanned has lost this.
    pub depth: T,
}

/// The columns that a stack of [`Nodes`] has.
pub const COLUMNS: usize = 7;

/// The vectors of nodes that are solved for at once, and so come to a stack at once.
pub const SOLVED: usize = BEZOUTS;

impl<T> Nodes<T> {
    #[inline(always)]
    pub fn from_columns([x, y, lambda, cofactor, top, limit, depth]: [T; COLUMNS]) -> Self {
        Self { x, y, lambda, cofactor, top, limit, depth }
    }

    #[inline(always)]
    pub fn columns(self) -> [T; COLUMNS] {
        [self.x, self.y, self.lambda, self.cofactor, self.top, self.limit, self.depth]
    }
}

impl<R: Register> Nodes<Lanes<R>> {
    /// Puts one node into every lane.
    #[inline(always)]
    pub(super) fn splat(node: Nodes<f64>) -> Self {
        let mut columns = [Lanes::splat(0.0); COLUMNS];
        for (lanes, value) in columns.iter_mut().zip(node.columns()) {
            *lanes = Lanes::splat(value);
        }
        Self::from_columns(columns)
    }

    /// A function that gives the node of any lane.
    #[inline(always)]
    pub fn by_lane(self) -> impl Fn(usize) -> Nodes<f64> {
        let mut columns = [[0.0; MAX_LANES]; COLUMNS];
        for (column, lanes) in columns.iter_mut().zip(self.columns()) {
            *column = lanes.to_array();
        }
        move |lane| Nodes::from_columns(std::array::from_fn(|column| columns[column][lane]))
    }
}
