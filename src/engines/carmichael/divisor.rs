//! The m of a search for its multiples n = m·n′. The descent starts with m in M, and goes through the primes of n′.

use crate::arith::{Sign, big};
use crate::engines::descent::Node;

pub struct Divisor {
    pub value: u128,
    /// The primes of m, ascending.
    pub primes: Vec<u128>,
    /// The node of m, which is above all roots.
    pub node: Node,
}

impl Divisor {
    /// For m > 1, unless the congruences already show that no row below the bound is a multiple.
    pub fn new(value: u128, sign: Sign, bound: u128) -> Option<Self> {
        let primes = (value < bound).then(|| big::factor_fully(value))?;
        // Each prime p of a row n is below √n, since p − ε divides n/p − 1.
        if primes[0] == 2 || !primes.is_sorted_by(|a, b| a < b) || primes[primes.len() - 1] > bound.isqrt() {
            return None;
        }
        // From the largest prime down, so that a half is one prime or at most m^(2/3).
        let mut descending = primes.iter().rev().map(|&p| p as u64);
        let largest = descending.next().map(|p| Node::largest_prime(p, p - sign, u64::MAX, bound))?;
        let node = descending.try_fold(largest, |node, p| node.child(p, p - sign, u64::MAX))?;
        Some(Self { value, primes, node })
    }

    /// Whether a prime p can divide n′: no prime of m divides p or p − ε. The descent takes that for granted.
    pub fn allows(&self, p: u64, sign: Sign) -> bool {
        self.primes.iter().all(|&s| p != s as u64 && !(p - sign).is_multiple_of(s as u64))
    }
}
