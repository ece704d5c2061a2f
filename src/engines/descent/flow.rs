//! The flow of nodes between the kernels.
//!
//! ```text
//! offers → Sifter → sifted → Solver → scanning  → Rule::scan
//!   ↑                              → expanding → Rule::last_primes
//!   └────────── buckets ←──────────────┘
//! ```

use super::buckets::{self, Buckets};
use super::children::{ChildPicker, Sifted};
use super::node::{COLUMNS, Node, Nodes, SOLVED};
use super::primes::OfferedPrimes;
use super::rule::{DescentRule, class};
use super::scan::{Cofactors, MAX_COFACTOR};
use super::solve::Solver;
use super::steps::{PrimeSteps, chunk_steps};
use crate::search::Window;
use crate::simd::{Lanes, MAX_LANES, Mask, Register, Stack, vectorized};

/// Nodes with the primes that they have yet to try.
struct Offer<'a, R> {
    parents: Nodes<Lanes<R>>,
    primes: OfferedPrimes<'a>,
    /// Whether the lanes hold one node and many primes, or many nodes and one prime.
    spread: bool,
}

type Expanding = Stack<COLUMNS, { (SOLVED + 2) * MAX_LANES + 8 }>;

#[derive(Default)]
struct DescentCounters {
    pairs: u64,
    children: u64,
    solved: u64,
    expanded: u64,
}

/// A descent from some roots. Nodes wait until they fill a vector, so it must end with [`Self::finish`].
pub struct Flow<'a, R: Register, T: DescentRule<'a>> {
    pub rule: T,
    /// The group of all nodes that may still get children, and its primes.
    group: Option<T::Group>,
    offered: [OfferedPrimes<'a>; 2],
    offers: Vec<Offer<'a, R>>,
    sifter: Box<ChildPicker<R>>,
    solver: Solver<R>,
    sifted: Vec<Box<Sifted>>,
    scanning: Vec<Box<Cofactors>>,
    expanding: Box<Expanding>,
    buckets: Buckets,
    counters: DescentCounters,
}

impl<'a, R: Register, T: DescentRule<'a>> Flow<'a, R, T> {
    pub fn new(rule: T, bound: u128, least_q: u64) -> Self {
        Self {
            rule,
            group: None,
            offered: Default::default(),
            offers: Vec::new(),
            sifter: ChildPicker::new(),
            solver: Solver::new(bound, least_q),
            sifted: (0..=T::CLASS_ENDS.len()).map(|_| Stack::new()).collect(),
            scanning: (0..=T::CLASS_ENDS.len()).map(|_| Stack::new()).collect(),
            expanding: Stack::new(),
            buckets: Buckets::new(),
            counters: DescentCounters::default(),
        }
    }

    /// Takes on the part of a root's subtree that a window shows.
    pub fn descend(&mut self, root: &Node, group: T::Group, window: Window<'_>) {
        self.join(group);
        self.enter(root, group, window);
        self.work();
    }

    /// Takes on the whole subtree of a node that fits the lanes, and may be cheaper to scan than to expand.
    pub fn scan_or_descend(&mut self, node: &Node, group: T::Group) {
        self.join(group);
        let class = class::<T>(node.limit.try_into().unwrap_or(u32::MAX));
        let rule = &self.rule;
        let node = node.in_doubles();
        let stacks = (&mut *self.scanning[class], &mut *self.expanding);
        vectorized!(R, Self::place(rule, class, Mask::first(1), Nodes::splat(node), stacks));
        self.finish_whole_vectors(class);
        self.work();
    }

    fn join(&mut self, group: T::Group) {
        if self.group != Some(group) {
            self.make_all_children();
            self.group = Some(group);
            self.offered = self.rule.primes(group);
        }
    }

    /// Finishes everything, with vectors that are only partly filled.
    pub fn finish(mut self) {
        self.make_all_children();
        for (class, nodes) in self.scanning.iter_mut().enumerate() {
            while nodes.len() > 0 {
                self.rule.scan::<R>(class, nodes);
            }
        }
        let DescentCounters { pairs, children, solved, expanded } = self.counters;
        self.rule.finish(&[
            ("pairs", pairs),
            ("deeper children", children),
            ("solved children", solved),
            ("expanded nodes", expanded),
        ]);
    }

    fn enter(&mut self, node: &Node, group: T::Group, window: Window<'_>) {
        if !node.fits_lanes() {
            return self.rule.only_cofactor(node, window);
        }
        self.rule.last_prime(node, window, group);
        let whole = window.whole_children();
        let parent = node.in_doubles();
        let (dense, sparse) = self.rule.sparse_children(node, whole.clone());
        if window.is_whole() && dense == node.limit {
            return vectorized!(R, self.schedule(parent));
        }
        for primes in sparse.chunks(chunk_steps::<R>() * Lanes::<R>::COUNT) {
            vectorized!(R, self.sift::<true>(&Nodes::splat(parent), OfferedPrimes { primes, moduli: None }));
        }
        for primes in self.offered {
            let primes = primes.within(whole.start..whole.end.min(dense + 1));
            vectorized!(R, self.add_offer(Nodes::splat(parent), primes, true));
        }
        for (p, window) in window.cut_children().filter(|&(p, _)| p <= node.limit) {
            let limit = self.rule.limit_after::<R>((p as f64).into()).lane(0) as u64;
            let modulus = self.offered.iter().find_map(|primes| primes.modulus_of(p, self.rule.sign()));
            if let Some(child) = modulus.and_then(|modulus| node.child(p, modulus, limit)) {
                self.enter(&child, group, window);
            }
        }
    }

    /// Arranges for a node to get all its children.
    #[inline(always)]
    fn schedule(&mut self, node: Nodes<f64>) {
        if node.limit >= buckets::LIMIT_END {
            self.add_offers(Nodes::splat(node), node.limit, true);
        } else if let Some(bucket) = self.buckets.add::<R>(node) {
            self.empty_bucket(bucket);
        }
    }

    fn empty_bucket(&mut self, bucket: usize) {
        vectorized!(R, {
            let parents = self.buckets.take(bucket);
            self.add_offers(parents, parents.limit.largest(), false);
        })
    }

    #[inline(always)]
    fn add_offers(&mut self, parents: Nodes<Lanes<R>>, limit: f64, spread: bool) {
        for list in 0..1 + usize::from(T::HAS_MODULI) {
            self.add_offer(parents, self.offered[list].below(limit as u64 + 1), spread);
        }
    }

    #[inline(always)]
    fn add_offer(&mut self, parents: Nodes<Lanes<R>>, primes: OfferedPrimes<'a>, spread: bool) {
        if !primes.primes.is_empty() {
            self.offers.push(Offer { parents, primes, spread });
        }
    }

    /// Runs offers, the newest first so that few wait.
    fn work(&mut self) {
        if !self.offers.is_empty() {
            vectorized!(R, self.run_offers());
        }
    }

    #[inline(always)]
    fn run_offers(&mut self) {
        while let Some(offer) = self.offers.last_mut() {
            let length = chunk_steps::<R>() * if offer.spread { Lanes::<R>::COUNT } else { 1 };
            let parents = offer.parents;
            let spread = offer.spread;
            let (chunk, later) = offer.primes.split_at(offer.primes.primes.len().min(length));
            offer.primes = later;
            if offer.primes.primes.is_empty() {
                self.offers.truncate(self.offers.len() - 1);
            }
            if spread { self.sift::<true>(&parents, chunk) } else { self.sift::<false>(&parents, chunk) }
        }
    }

    /// Sifts the children for a chunk of primes, and solves those that pass once there are enough.
    #[inline(always)]
    fn sift<const SPREAD: bool>(&mut self, parents: &Nodes<Lanes<R>>, chunk: OfferedPrimes<'_>) {
        let steps = PrimeSteps::<SPREAD> { chunk, sign: self.rule.sign().into() };
        vectorized!(R, self.sifter.sift::<T, SPREAD>(parents, steps));
        while let Some(class) =
            vectorized!(R, self.sifter.push::<T, SPREAD>(parents, steps, &mut self.sifted))
        {
            self.solve(class);
        }
        let counter =
            if parents.depth.lane(0) == 1.0 { &mut self.counters.pairs } else { &mut self.counters.children };
        *counter += (chunk.primes.len() * if SPREAD { 1 } else { Lanes::<R>::COUNT }) as u64;
    }

    /// Goes on until the only nodes left are waiting to be scanned.
    fn make_all_children(&mut self) {
        loop {
            if !self.offers.is_empty() {
                self.work();
            } else if let Some(class) = self.sifted.iter().position(|children| children.len() > 0) {
                self.solve(class);
            } else if self.expanding.len() > 0 {
                self.expand();
            } else if let Some(buckets) = self.buckets.highest() {
                buckets.into_iter().for_each(|bucket| self.empty_bucket(bucket));
            } else {
                return;
            }
        }
    }

    /// Turns some sifted children into nodes.
    fn solve(&mut self, class: usize) {
        let Self { solver, sifted, rule, scanning, expanding, .. } = self;
        self.counters.solved += vectorized!(R, {
            let scanning = &mut *scanning[class];
            let expanding = &mut **expanding;
            solver.solve(
                &mut sifted[class],
                rule,
                #[inline(always)]
                |filled, nodes| Self::place(rule, class, filled, nodes, (scanning, expanding)),
            )
        });
        self.finish_whole_vectors(class);
    }

    /// Chooses how to finish each node.
    #[inline(always)]
    fn place(
        rule: &T,
        class: usize,
        filled: Mask<R>,
        nodes: Nodes<Lanes<R>>,
        (scanning, expanding): (&mut Cofactors, &mut Expanding),
    ) {
        let alive = filled & nodes.cofactor.at_most(nodes.top);
        let most_top = (nodes.lambda * rule.most_cofactors(class, nodes.limit)).min(MAX_COFACTOR);
        scanning.push(alive & nodes.top.at_most(most_top), &nodes.columns()[..COLUMNS - 1]);
        let too_long = alive & nodes.top.above(most_top);
        if too_long.any() {
            expanding.push(too_long, &nodes.columns());
        }
    }

    fn finish_whole_vectors(&mut self, class: usize) {
        while self.scanning[class].len() >= self.rule.scanned_vectors(class) * Lanes::<R>::COUNT {
            self.rule.scan::<R>(class, &mut self.scanning[class]);
        }
        while self.expanding.len() >= Lanes::<R>::COUNT {
            self.expand();
        }
    }

    fn expand(&mut self) {
        vectorized!(R, {
            let (filled, columns) = self.expanding.pop::<R>();
            let nodes = Nodes::from_columns(columns);
            self.counters.expanded += filled.count();
            self.rule.last_primes(&nodes, filled, self.group.expect("a root has set the group"));
            let node = nodes.by_lane();
            for lane in (filled & nodes.limit.at_least(3.0)).lanes() {
                self.schedule(node(lane));
            }
        })
    }
}
