//! The ascent in GMP's integers, one node at a time. It is the twin of the fast walk.
//!
//! It inverts M afresh at every node, and makes its own lists of primes, as far as each node needs them.

use rug::{Complete, Integer};

use super::question::{Question, Signatures};
use super::rule::Factor;
use crate::arith::{Progression, big};
use crate::search::{Sink, Window};

/// Only the primes below this strike from the look ahead. A conflict of the others leaves M without an inverse.
const STRIKING_END: u64 = 200;

pub fn run(question: &Question, sections: Window<'_>, sink: &mut Sink) {
    let last = big::from_u256(question.bound) - 1u8;
    let mut walk = PlainWalk { question, last, factors: Vec::new(), end: 0, primes: Vec::new(), sink };
    for count in question.factor_counts() {
        if let Some(window) = sections.child(count.into()) {
            let root = PlainNode { m: 1.into(), lambda: 1.into(), missing: count, next: 0, signatures: None };
            walk.visit(&root, window);
        }
    }
}

struct PlainNode {
    m: Integer,
    lambda: Integer,
    missing: u32,
    /// The place of the first factor that may follow.
    next: usize,
    signatures: Option<Signatures>,
}

struct PlainWalk<'a> {
    question: &'a Question,
    /// The largest number of the table, B − 1.
    last: Integer,
    /// The factors below `end`.
    factors: Vec<(Factor, Signatures)>,
    end: u64,
    /// The primes of the node that is being visited.
    primes: Vec<u64>,
    sink: &'a mut Sink,
}

impl PlainWalk<'_> {
    fn visit(&mut self, node: &PlainNode, window: Window<'_>) {
        self.sink.count("plain nodes", 1);
        let top = (&self.last / &node.m).complete();
        let signed = node.m.clone() * self.question.sign as i8;
        let Some(cofactor) = signed.invert(&node.lambda).ok().filter(|cofactor| *cofactor <= top) else {
            return;
        };
        if node.missing == 1 {
            let [start, step, last] =
                [&cofactor, &node.lambda, &top].map(|x| x.to_u128().unwrap_or(u128::MAX));
            let m = big::to_u256(&node.m).expect("M is below the bound");
            if window.holds_node() {
                self.question.complete(&self.primes, m, Progression { start, step, last }, self.sink);
            }
            return;
        }
        let mut end =
            top.root_ref(node.missing).complete().to_u64().map_or(u64::MAX, |most| most.saturating_add(1));
        end = end.min(window.children().end).min(self.question.q_end());
        if let Some(preproduct) = node.m.to_u64().filter(|_| node.missing == 2) {
            end = end.min(self.question.rule.q_end_after(preproduct));
        }
        for place in node.next.. {
            let Some((factor, signatures)) = self.factor_at(place, end) else { break };
            let is_repeat = place > node.next && self.factors[place - 1].0.prime == factor.prime;
            let is_wanted = !is_repeat && node.signatures.is_none_or(|own| own == signatures);
            let Some(window) = window.child(factor.prime).filter(|_| is_wanted) else { continue };
            if self.least_product(place, node.missing) > top {
                // Under a root, a later prime with another signature may still have room.
                if node.signatures.is_some() { break } else { continue }
            }
            let child = PlainNode {
                m: (&node.m * factor.prime).complete(),
                lambda: node.lambda.clone().lcm(&factor.modulus.into()),
                missing: node.missing - 1,
                next: place + 1,
                signatures: Some(signatures),
            };
            self.primes.push(factor.prime);
            self.visit(&child, window);
            self.primes.pop();
        }
    }

    /// The factor at a place, if it is below `end`.
    fn factor_at(&mut self, place: usize, end: u64) -> Option<(Factor, Signatures)> {
        while place >= self.factors.len() && self.end < end {
            let more = self.end..2 * self.end + 4096;
            self.end = more.end;
            self.question
                .for_each_factor(more, &mut |factor, signatures| self.factors.push((factor, signatures)));
        }
        self.factors.get(place).copied().filter(|(factor, _)| factor.prime < end)
    }

    /// A lower limit on a product of `count` factors from a place on that can follow the node's primes.
    fn least_product(&self, place: usize, count: u32) -> Integer {
        let striking = &self.primes[..self.primes.partition_point(|&p| p < STRIKING_END)];
        let may_follow = |(factor, signatures): &&(Factor, Signatures)| {
            *signatures == self.factors[place].1 && striking.iter().all(|&p| factor.modulus % p != 0)
        };
        let known = self.factors[place..].iter().filter(may_follow).map(|(factor, _)| factor.prime);
        known
            .chain(std::iter::repeat(self.end))
            .take(count as usize)
            .fold(Integer::from(1), |product, p| product * p)
    }
}
