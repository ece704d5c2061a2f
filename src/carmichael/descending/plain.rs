//! The descending engine in integers, one node at a time. It is the twin of the vector kernels.

use crate::arith::{self, Progression, big};
use crate::carmichael::completion::Preproduct;
use crate::carmichael::large::Large;
use crate::descent::Node;
use crate::search::{Sink, Window};

/// A node is scanned if it has fewer cofactors than its limit divided by this.
const SCAN_RATIO: u64 = 16;

pub fn root(q: u64, large: &Large) -> Node {
    Node::root(q, q - 1, q - 1, large.bound)
}

pub fn child(node: &Node, p: u64, large: &Large) -> Option<Node> {
    node.child(p, p - 1, if node.halves[0] < large.last_parent() { p - 1 } else { 0 })
}

pub fn visit(node: &Node, window: Window<'_>, large: &Large, sink: &mut Sink) {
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
pub fn last_prime(node: &Node, window: Window<'_>, large: &Large, sink: &mut Sink) {
    if window.holds_node() && !node.is_root() {
        Preproduct { m: node.m(), q: node.q, lambda: node.lambda, inverse: node.cofactor }
            .complete(large, sink);
    }
}

fn test_cofactor(node: &Node, c: u64, large: &Large, sink: &mut Sink) {
    let minus_one = node.m() * u128::from(c) - 1;
    if !big::power_is_one(2, minus_one, c.into()) {
        return;
    }
    let primes = arith::factor(c);
    let Some((&r, small)) = primes.split_last() else { return };
    if primes.is_sorted_by(|a, b| a < b)
        && small.iter().all(|&p| p <= node.limit)
        && primes.iter().all(|&p| minus_one.is_multiple_of((p - 1).into()))
    {
        let m = node.m() * u128::from(c / r);
        large.offer(m, r.into(), || big::factor_fully(m), sink);
    }
}
