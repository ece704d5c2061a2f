//! The descending engine in integers, one node at a time. It serves the nodes that are beyond the lanes.

use super::{factor_counts, lucas};
use crate::arith::{self, Progression, Sign, big};
use crate::engines::carmichael::completion::Preproduct;
use crate::engines::carmichael::large::LargeCase;
use crate::engines::descent::Node;
use crate::search::{Sink, Window};
use crate::spec::Row;

/// A node is scanned if it has fewer cofactors than its limit divided by this.
const SCAN_RATIO: u64 = 16;

/// The node of q, or of m·q, if it can hold a row.
pub fn root(q: u64, large: &LargeCase) -> Option<Node> {
    let modulus = q - large.sign;
    let root = match &large.divisor {
        None => Node::root(q, modulus, q - 1, large.bound),
        Some(m) if m.primes.contains(&q.into()) => return None,
        Some(m) => Node { q, ..m.node }.child(q, modulus, q - 1)?,
    };
    factor_counts::prune(root, large.factors)
}

pub fn child(node: &Node, p: u64, large: &LargeCase) -> Option<Node> {
    factor_counts::prune(node.child(p, p - large.sign, p - 1)?, large.factors)
}

/// Records the multiples of a divisor m that are under no root: m itself, and those with one more prime.
pub fn above_roots(window: Window<'_>, large: &LargeCase, sink: &mut Sink) {
    let Some(m) = large.divisor.as_ref().filter(|_| window.holds_node()) else { return };
    if m.node.cofactor == 1 && m.primes.len() > 1 {
        large.record(Row::new(m.primes.iter().copied()), sink);
    }
    last_prime(&m.node, window, large, sink);
}

pub fn visit(node: &Node, window: Window<'_>, large: &LargeCase, sink: &mut Sink) {
    sink.count("plain nodes", 1);
    let few_cofactors = node.top / node.lambda <= u128::from(node.limit / SCAN_RATIO);
    if few_cofactors && window.is_whole() && !node.is_root() && node.top <= u128::from(u64::MAX) {
        let cofactors = Progression { start: node.cofactor, step: node.lambda, last: node.top };
        return cofactors.terms().for_each(|c| test_cofactor(node, c as u64, large, sink));
    }
    last_prime(node, window, large, sink);
    for &p in large.primes.within(window.children_below(node.limit + 1)) {
        if let (Some(child), Some(window)) = (child(node, p.into(), large), window.child(p.into())) {
            visit(&child, window, large, sink);
        }
    }
}

/// Records the numbers M·r, if the window holds them. None has only two factors.
pub fn last_prime(node: &Node, window: Window<'_>, large: &LargeCase, sink: &mut Sink) {
    if window.holds_node() && !node.is_root() {
        Preproduct { m: node.m(), q: node.q, lambda: node.lambda, inverse: node.cofactor }
            .complete(large, sink);
    }
}

fn test_cofactor(node: &Node, c: u64, large: &LargeCase, sink: &mut Sink) {
    let n = node.m() * u128::from(c);
    let sign = large.sign;
    if !(if sign == Sign::Plus { big::power_is_one(2, n - 1, c.into()) } else { lucas::passes(c, n) }) {
        return;
    }
    let primes = arith::factor(c);
    let Some((&r, small)) = primes.split_last() else { return };
    if primes.is_sorted_by(|a, b| a < b)
        && small.iter().all(|&p| p <= node.limit)
        && primes.iter().all(|&p| (n - sign).is_multiple_of((p - sign).into()))
    {
        large.offer_unfactored(n / u128::from(r), r.into(), sink);
    }
}
