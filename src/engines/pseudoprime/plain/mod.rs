//! The search of Jiang and Deng (2014) in integers, one node at a time, for audits and tests.
//!
//! It has the keys of the descending engine and none of its kernels. It computes the order of every prime,
//! tests every square, limits the last prime by Minkowski's theorem, and has a wheel of its own.

mod characters;
mod last_prime;
pub(super) mod minkowski;
mod near_misses;
mod tree;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::keys::{self, SECTION};
use super::near_miss::NearMissDefinition;
use crate::arith::{self, PrimeTable};
use crate::engines::bases::OrderSignature;
use crate::search::{NearMiss, Sink, Span, Window};
use crate::spec::{Row, Spec};
use tree::{COFACTORS_PER_NODE, CofactorSort, OrderedPrime, PlainNode, PlainTree};

/// Testing this many cofactors costs as much as a child.
const COFACTORS_PER_CHILD: u128 = 1;

/// The primes below some end, ascending within each signature.
#[derive(Default)]
struct PlainGroups {
    end: u64,
    primes: HashMap<OrderSignature, Vec<OrderedPrime>>,
}

pub struct PlainPseudoprimes {
    tree: PlainTree,
    /// The groups of primes. They grow as far as a span needs.
    groups: Mutex<Arc<PlainGroups>>,
}

impl PlainPseudoprimes {
    pub fn new(spec: &Spec, bound: u128) -> Self {
        Self { tree: PlainTree::new(spec, bound), groups: Mutex::default() }
    }

    pub fn run(&self, span: &Span, sink: &mut Sink) {
        let Some(window) = span.window().child(SECTION) else { return };
        let tree = &self.tree;
        let mut rows = Vec::new();
        let roots = self.roots(window);
        let groups = self.groups(&roots);
        tree.bases.for_each_prime(roots, |q, order| {
            let group = || {
                let signature = tree.bases.signature(q);
                (signature, groups.primes.get(&signature).map_or(&[][..], Vec::as_slice))
            };
            self.visit(&tree.root(q, order), &group, window.child(q).expect("q is a child"), &mut rows);
        });
        record(rows, sink);
    }

    fn roots(&self, window: Window<'_>) -> Range<u64> {
        window.children().start.max(3)..window.children().end.min((self.tree.bound - 1).isqrt() as u64 + 1)
    }

    /// The near misses of a span, as [`near_misses::list`] gives them.
    pub fn near_misses(
        &self,
        definition: &NearMissDefinition,
        span: &Span,
        unscreened: &[Range<u64>],
    ) -> BTreeSet<NearMiss> {
        let roots = span.window().child(SECTION).map_or(0..0, |window| self.roots(window));
        near_misses::list(&self.tree, definition, span, roots, unscreened)
    }

    /// About how much memory its groups can take: twelve bytes a prime, in lists that grow by doubling.
    pub fn bytes(&self) -> u64 {
        let end = (arith::root(self.tree.bound, 3) as u64 + 1).next_power_of_two();
        (5.0 * PrimeTable::primes_bytes(end)) as u64
    }

    /// Finds the even rows whose second largest prime lies in a range.
    pub fn even_rows(&self, roots: Range<u64>, sink: &mut Sink) {
        let tree = &self.tree;
        let groups = self.groups(&roots);
        let mut rows = Vec::new();
        let group =
            || (OrderSignature::default(), groups.primes.values().next().map_or(&[][..], Vec::as_slice));
        let mut visit = |q: u64, order: u64| {
            for root in (1..=tree.bases.most_twos()).filter_map(|twos| tree.even_root(twos, q, order)) {
                self.visit(&root, &group, Window::WHOLE, &mut rows);
                let is_row = q == 2
                    && root.depth > 1
                    && root.m < tree.bound
                    && tree.factors.contains(root.depth as usize);
                rows.extend(is_row.then(|| Row::new(vec![2u8; root.depth as usize])));
            }
        };
        if roots.contains(&2) {
            visit(2, 1);
        }
        tree.bases.for_each_prime(roots, |q, order| {
            tree.bases.odd_order(q, order).into_iter().for_each(|order| visit(q, order))
        });
        record(rows, sink);
    }

    /// The groups of primes that the roots of a range need.
    fn groups(&self, roots: &Range<u64>) -> Arc<PlainGroups> {
        let room = self.tree.bound / u128::from(roots.start).pow(2);
        let end = room.min(roots.end.into()).min(arith::root(self.tree.bound, 3)) as u64 + 1;
        let bases = &self.tree.bases;
        let mut known = self.groups.lock().expect("no unit has failed");
        if known.end < end {
            let mut groups = PlainGroups { end: end.next_power_of_two(), ..PlainGroups::default() };
            bases.for_each_prime(0..groups.end, |p, order| {
                let prime =
                    OrderedPrime { p: p as u32, order: order as u32, most_copies: bases.most_copies(p) };
                groups.primes.entry(bases.signature(p)).or_default().push(prime);
            });
            *known = Arc::new(groups);
        }
        Arc::clone(&known)
    }

    /// `group` gives the root's signature and its primes.
    fn visit<'a>(
        &self,
        node: &PlainNode,
        group: &dyn Fn() -> (OrderSignature, &'a [OrderedPrime]),
        window: Window<'_>,
        rows: &mut Vec<Row>,
    ) {
        let tree = &self.tree;
        let scan_at = |cost: u128| window.is_whole() && node.cofactors.len() <= COFACTORS_PER_NODE + cost;
        if scan_at(0) {
            return tree.try_cofactors(node, node.cofactors, CofactorSort::Any, rows);
        }
        let (signature, primes) = group();
        let limit = tree.child_limit(node);
        let primes = &primes[..primes.partition_point(|prime| u64::from(prime.p) <= limit)];
        if scan_at(COFACTORS_PER_CHILD * primes.len() as u128) {
            return tree.try_cofactors(node, node.cofactors, CofactorSort::Any, rows);
        }
        if let Some(shown) = keys::last_primes(window).filter(|_| node.depth + 1 >= tree.factors.least) {
            last_prime::find(
                tree,
                node,
                signature,
                node.cofactors.within(*shown.start(), *shown.end()),
                rows,
            );
        }
        for &prime in primes {
            if let Some(window) = window.child(prime.p.into())
                && let Some(child) = tree.child(node, prime)
            {
                self.visit(&child, &|| (signature, primes), window, rows);
            }
        }
    }
}

/// A last prime is met again under each multiple of its order.
fn record(mut rows: Vec<Row>, sink: &mut Sink) {
    rows.sort_unstable();
    rows.dedup();
    sink.rows.append(&mut rows);
}
