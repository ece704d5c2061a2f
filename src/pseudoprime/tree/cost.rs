//! A model of the general search's time, for cutting it into units.

use super::last_prime::{self, gcd_cost, stepping_cost};
use super::{LAST_PRIME, LOW_BITS, SECTION, Tree};
use crate::arith;
use crate::search::{Cutter, Surface};

/// Rough seconds for a prime q with its order, its signature with its wheel, and a child.
const ROOT: f64 = 5e-7;
const SIGNATURE: f64 = 1e-6;
const CHILD: f64 = 2e-7;

/// The share of children that go on to have children, and the depth to which they are counted.
const FERTILE: f64 = 0.1;
const DEPTH: usize = 4;

struct Model<'a> {
    tree: &'a Tree,
    /// The chance that two primes have one signature.
    kinship: f64,
    /// The cost of all children of a node, by the room B/(M·q) and the limit.
    children: Option<Surface>,
}

pub fn describe(tree: &Tree) -> impl Fn(&mut Cutter<'_>) {
    let rank = tree.minkowski.independent.len() as f64;
    let mut model = Model {
        tree,
        kinship: if tree.bases.strong { 0.4 * libm::exp2(-rank) } else { 1.0 },
        children: None,
    };
    for _ in 0..DEPTH {
        model.children = Some(Surface::new(tree.bound as f64, |room| {
            let mut sum = 0.0;
            let costs = Surface::grid(tree.table_limit() as f64).map(|(p, count)| {
                sum += if p <= room { count * model.child(room, p) } else { 0.0 };
                sum
            });
            costs.collect()
        }));
    }
    move |cutter| {
        cutter.add_primes(&[SECTION], 0..tree.q_limit(), |q| model.root(q), |cutter, q| model.add(cutter, q))
    }
}

impl Model<'_> {
    fn below(&self, room: f64, limit: f64) -> f64 {
        self.children.as_ref().map_or(0.0, |children| children.at(room, limit))
    }

    /// The expected cost of offering the prime p to a node.
    fn child(&self, room: f64, p: f64) -> f64 {
        self.kinship * (CHILD + FERTILE * self.below(room / p, p))
    }

    /// The cost of a typical q, whose order is about two thirds of it.
    fn root(&self, q: f64) -> f64 {
        let (tree, room) = (self.tree, self.tree.bound as f64 / q / q);
        let last = (room * q).min(tree.minkowski.limit(q as u128) as f64);
        let stepping = stepping_cost(tree, 1.5 * last / q).min(2.0 * gcd_cost(tree, q));
        ROOT + SIGNATURE * (room / super::COFACTORS_PER_NODE as f64).min(1.0) + stepping + self.below(room, q)
    }

    /// Passes one q to the cutter, with its last prime and its children in pieces where they are heavy.
    fn add(&self, cutter: &mut Cutter<'_>, q: u64) {
        let (tree, room) = (self.tree, self.tree.bound as f64 / q as f64 / q as f64);
        cutter.add(&[SECTION], q, ROOT);
        if !tree.bases.admit(q) {
            return;
        }
        let node = tree.root(q, tree.bases.order(q, &arith::factor(q / 2)));
        let cost = last_prime::cost(tree, &node, tree.bases.signature(q));
        // Only stepping is cheaper in pieces: each piece would repeat a gcd.
        if cutter.is_heavy(cost) && cost < gcd_cost(tree, q as f64) {
            let last = node.cofactors.last.min(tree.minkowski.limit(q.into()));
            let blocks = (last >> LOW_BITS) as u64 + 1;
            let pieces = cutter.pieces(cost).min(blocks);
            for piece in 0..pieces {
                cutter.add(&[SECTION, q, LAST_PRIME], blocks / pieces * piece, cost / pieces as f64);
            }
        } else {
            cutter.add(&[SECTION, q], LAST_PRIME, cost);
        }
        let children = self.below(room, q as f64);
        if cutter.is_heavy(children) {
            let cost = |p: f64| self.child(room, p);
            cutter.add_primes(&[SECTION, q], 0..tree.child_limit(&node) + 1, cost, |cutter, p| {
                cutter.add(&[SECTION, q], p, cost(p as f64));
            });
        } else {
            cutter.add(&[SECTION, q], LAST_PRIME + 1, children);
        }
    }
}
