//! Passes a tree of primes to the cutter. A light node goes whole, and a heavy one is opened: first its own work, and
//! then its children.

use std::ops::Range;

use super::cutter::Cutter;
use crate::search::{Key, Window};

/// What a model says of a node with all that lies below it.
pub struct Weight {
    pub seconds: f64,
    /// The node is opened if this would be too much for one unit. A leaf has 0.
    pub feared_seconds: f64,
}

/// What a node does itself, apart from its children.
#[derive(Clone, Copy)]
pub struct OwnWork {
    pub seconds: f64,
    /// The number of blocks into which the work can be cut. Their keys are the node's, then [`OWN_ENTRY`], then the
    /// block.
    pub blocks: u64,
}

/// The entry after a node's key for its own rows. It comes before every prime. Stored keys have it, so it never changes.
pub const OWN_ENTRY: u64 = 0;

/// A model of the time that the search of a tree takes.
pub trait CostTree {
    type Node;

    fn weight(&self, node: &Self::Node) -> Weight;

    fn own_work(&self, node: &Self::Node) -> OwnWork;

    /// The range of the primes of its children, and the seconds that a usual child with some prime takes.
    fn children(&self, node: &Self::Node) -> (Range<u64>, impl Fn(f64) -> f64);

    fn child(&self, node: &Self::Node, p: u64) -> Option<Self::Node>;
}

impl Cutter<'_> {
    /// Adds as much of a node as its window shows. `key` is the node's own, and is left as it was.
    pub fn add_node<T: CostTree>(&mut self, tree: &T, key: &mut Key, node: &T::Node, window: Window<'_>) {
        let (&entry, parent) = key.split_last().expect("a key has entries");
        let weight = tree.weight(node);
        if !self.is_heavy(weight.feared_seconds) && window.is_whole() {
            return self.add(parent, entry, weight.seconds);
        }
        self.add_own_work(tree.own_work(node), key, window);
        let (primes, usual_seconds) = tree.children(node);
        let shown = window.children_below(primes.end);
        self.add_primes(
            &key.clone(),
            shown.start.max(primes.start)..shown.end,
            usual_seconds,
            |cutter, p| {
                if let Some((child, window)) = tree.child(node, p).zip(window.child(p)) {
                    key.push(p);
                    cutter.add_node(tree, key, &child, window);
                    key.pop();
                }
            },
        );
    }

    /// Adds the blocks of a node's own work that its window shows.
    fn add_own_work(&mut self, own: OwnWork, key: &mut Key, window: Window<'_>) {
        let shown = window.child(OWN_ENTRY).map_or(0..0, |blocks| blocks.children_below(own.blocks.max(1)));
        let blocks = shown.end.saturating_sub(shown.start);
        let seconds = own.seconds * blocks as f64 / own.blocks.max(1) as f64;
        let pieces = self.pieces(seconds).min(blocks);
        if pieces <= 1 {
            let (&entry, parent) = key.split_last().expect("a key has entries");
            return self.add(parent, entry, seconds);
        }
        key.push(OWN_ENTRY);
        for piece in 0..pieces {
            self.add(key, shown.start + blocks / pieces * piece, seconds / pieces as f64);
        }
        key.pop();
    }
}
