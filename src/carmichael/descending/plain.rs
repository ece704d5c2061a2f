//! The descending engine in integers, one node at a time. It is the twin of the vector kernels.

use super::Node;
use crate::arith::{self, Progression, big};
use crate::carmichael::Large;
use crate::search::{Sink, Window};

/// A node is scanned if it has fewer cofactors than its limit divided by this.
const SCAN_RATIO: u64 = 16;

pub fn visit(node: &Node, window: Window<'_>, large: &Large, sink: &mut Sink) {
    sink.count("plain nodes", 1);
    let (product, top) = (&node.product, node.top(large));
    let few_cofactors = top / product.lambda <= u128::from(node.limit / SCAN_RATIO);
    if few_cofactors && window.is_whole() && !node.is_root() && top <= u128::from(u64::MAX) {
        let cofactors = Progression { start: product.inverse, step: product.lambda, last: top };
        return cofactors.terms().for_each(|c| test_cofactor(node, c as u64, large, sink));
    }
    if window.holds_node() && !node.is_root() {
        product.complete(large, sink);
    }
    for &p in node.primes(window.children(), large) {
        if let (Some(child), Some(window)) = (node.child(p.into(), large), window.child(p.into())) {
            visit(&child, window, large, sink);
        }
    }
}

fn test_cofactor(node: &Node, c: u64, large: &Large, sink: &mut Sink) {
    let minus_one = node.product.m * u128::from(c) - 1;
    if !big::power_is_one(2, minus_one, c.into()) {
        return;
    }
    let primes = arith::factor(c);
    let Some((&r, small)) = primes.split_last() else { return };
    if primes.is_sorted_by(|a, b| a < b)
        && small.iter().all(|&p| p <= node.limit)
        && primes.iter().all(|&p| minus_one.is_multiple_of((p - 1).into()))
    {
        let m = node.product.m * u128::from(c / r);
        large.offer(m, r.into(), || big::factor_fully(m), sink);
    }
}
