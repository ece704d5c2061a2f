//! What a table must say for the descent to serve it.

use std::ops::Range;

use super::node::{Node, Nodes};
use super::primes::OfferedPrimes;
use super::scan::Cofactors;
use crate::arith::Sign;
use crate::search::Window;
use crate::simd::{Lanes, Mask, Register};

/// The descent is compiled separately for each rule. Methods on lanes must be `#[inline(always)]`.
pub trait DescentRule<'a> {
    /// What the primes of one row have in common. A root's group decides which primes it is offered.
    type Group: Copy + PartialEq;

    /// Whether some [`OfferedPrimes`] come with their moduli.
    const HAS_MODULI: bool;

    /// Nodes are scanned with others of their *class*. Each but the last has limits below one of these.
    const CLASS_ENDS: &'static [u32] = &[];

    fn sign(&self) -> Sign {
        Sign::Plus
    }

    /// The primes that may follow a root: those whose modulus is p − ε, and the others. No modulus
    /// may share a prime with a node that is offered it.
    fn primes(&self, group: Self::Group) -> [OfferedPrimes<'a>; 2];

    /// The limit of the child p of a node, however much room it has.
    fn limit_after<R: Register>(&self, p: Lanes<R>) -> Lanes<R>;

    /// Lowers the limits of new nodes, or their tops to 0, where the table wants no rows beyond that.
    #[inline(always)]
    fn prune<R: Register>(&self, _nodes: &mut Nodes<Lanes<R>>) {}

    /// Where few of a node's larger children can hold a row: the limit of the other children, and those few.
    fn sparse_children(&self, node: &Node, _within: Range<u64>) -> (u64, Vec<u32>) {
        (node.limit, Vec::new())
    }

    /// The most cofactors that are cheaper to scan than to expand.
    fn most_cofactors<R: Register>(&self, class: usize, limit: Lanes<R>) -> Lanes<R>;

    /// The vectors of nodes that one call of [`Self::scan`] takes: at most [`crate::simd::POWERS`].
    fn scanned_vectors(&self, class: usize) -> usize;

    /// Tests cofactors of some nodes, and puts back those that have more.
    fn scan<R: Register>(&mut self, class: usize, nodes: &mut Cofactors);

    /// Records the rows M·r of the nodes in the lanes that are set.
    fn last_primes<R: Register>(&mut self, nodes: &Nodes<Lanes<R>>, lanes: Mask<R>, group: Self::Group);

    /// Records the rows M·r of one node that a window shows.
    fn last_prime(&mut self, node: &Node, window: Window<'_>, group: Self::Group);

    /// Records the rows that a window shows of a node with one cofactor, whose L is beyond the lanes.
    fn only_cofactor(&mut self, node: &Node, window: Window<'_>);

    /// Takes the counters of the descent, which has ended.
    fn finish(self, counters: &[(&'static str, u64)]);
}

#[inline(always)]
pub(super) fn class<'a, T: DescentRule<'a>>(limit: u32) -> usize {
    T::CLASS_ENDS.iter().map(|&end| usize::from(end <= limit)).sum()
}
