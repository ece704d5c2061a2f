//! The flow of nodes between the kernels.
//!
//! ```text
//! tasks → children::sift → sifted → children::solve → scanning  → Rule::scan
//!   ↑                                               → expanding → Rule::last_primes
//!   └───────────────────── buckets ←────────────────────┘
//! ```

use super::children::{self, CHUNK, Scratch, Sifted};
use super::node::{COLUMNS, Node, Nodes};
use super::primes::Primes;
use super::rule::{Rule, class};
use super::scan::{Cofactors, MAX_COFACTOR, put_back};
use crate::search::Window;
use crate::simd::{Lanes, MAX_LANES, Mask, Register, Stack, vectorized};

/// A node with a limit above this fills the lanes with its own children. Smaller ones wait in buckets
/// for nodes with about as many children and cofactors, and take a lane each.
const SPREAD_LIMIT: f64 = 4096.0;
const LIMIT_STEPS: usize = 4 * 12 + 1;
const ROOM_STEPS: usize = 6;

/// Nodes with the primes that they have yet to try.
struct Task<'a, R> {
    parents: Nodes<Lanes<R>>,
    primes: Primes<'a>,
    /// Whether the lanes hold one node and many primes, or many nodes and one prime.
    spread: bool,
}

#[derive(Default)]
struct Counters {
    pairs: u64,
    children: u64,
    solved: u64,
    expanded: u64,
}

/// A descent from some roots. Nodes wait until they fill a vector, so it must end with [`Self::finish`].
pub struct Flow<'a, R: Register, T: Rule<'a>> {
    pub rule: T,
    bound: f64,
    /// No root's prime is below this. A unit's differ so little that lanes need no better limit.
    least_q: f64,
    /// The group of all nodes that may still get children, and its primes.
    group: Option<T::Group>,
    offered: [Primes<'a>; 2],
    tasks: Vec<Task<'a, R>>,
    scratch: Scratch<R>,
    sifted: Vec<Box<Sifted>>,
    scanning: Vec<Box<Cofactors>>,
    expanding: Box<Stack<COLUMNS, { 3 * MAX_LANES }>>,
    buckets: Vec<Option<Box<Stack<COLUMNS, MAX_LANES>>>>,
    /// A bit for each step of the limit whose buckets may hold a node.
    waiting: u64,
    counters: Counters,
}

impl<'a, R: Register, T: Rule<'a>> Flow<'a, R, T> {
    pub fn new(rule: T, bound: u128, least_q: u64) -> Self {
        Self {
            rule,
            bound: bound as f64,
            least_q: least_q as f64,
            group: None,
            offered: Default::default(),
            tasks: Vec::new(),
            scratch: Scratch::new(),
            sifted: (0..T::CLASSES).map(|_| Stack::new()).collect(),
            scanning: (0..T::CLASSES).map(|_| Stack::new()).collect(),
            expanding: Stack::new(),
            buckets: (0..LIMIT_STEPS * ROOM_STEPS).map(|_| None).collect(),
            waiting: 0,
            counters: Counters::default(),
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
        vectorized!(R, self.place(class, Mask::first(1), Nodes::splat(node.in_doubles())));
        self.work();
    }

    fn join(&mut self, group: T::Group) {
        if self.group != Some(group) {
            self.make_all_children();
            (self.group, self.offered) = (Some(group), self.rule.primes(group));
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
        let Counters { pairs, children, solved, expanded } = self.counters;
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
        let (whole, parent) = (window.whole_children(), node.in_doubles());
        let (dense, sparse) = self.rule.sparse_children(node, whole.clone());
        if window.is_whole() && dense == node.limit {
            return vectorized!(R, self.schedule(parent));
        }
        for primes in sparse.chunks(CHUNK * Lanes::<R>::COUNT) {
            vectorized!(R, self.sift(&Nodes::splat(parent), Primes { primes, moduli: None }, true));
        }
        for primes in self.offered {
            let primes = primes.within(whole.start..whole.end.min(dense + 1));
            vectorized!(R, self.add_task(Nodes::splat(parent), primes, true));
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
        let Nodes { lambda, top, limit, .. } = node;
        if limit >= SPREAD_LIMIT {
            return self.add_tasks(Nodes::splat(node), limit, true);
        }
        // The leading bits of a double are a logarithm.
        let quarter_octaves =
            |x: f64| (x.max(1.0).to_bits() >> 50) as usize - (1.0f64.to_bits() >> 50) as usize;
        let room = quarter_octaves(top).saturating_sub(quarter_octaves(lambda * limit)) / 8;
        let bucket = quarter_octaves(limit) * ROOM_STEPS + room.min(ROOM_STEPS - 1);
        self.waiting |= 1 << quarter_octaves(limit);
        let nodes = self.buckets[bucket].get_or_insert_with(Stack::new);
        nodes.push_one(node.columns());
        if nodes.len() == Lanes::<R>::COUNT {
            self.empty_bucket(bucket);
        }
    }

    fn empty_bucket(&mut self, bucket: usize) {
        vectorized!(R, {
            let Some(nodes) = self.buckets[bucket].as_mut().filter(|nodes| nodes.len() > 0) else { return };
            let (filled, columns) = nodes.pop::<R>();
            let mut parents = Nodes::from_columns(columns);
            parents.limit = filled.select(parents.limit, 0.0);
            self.add_tasks(parents, parents.limit.largest(), false);
        })
    }

    #[inline(always)]
    fn add_tasks(&mut self, parents: Nodes<Lanes<R>>, limit: f64, spread: bool) {
        for list in 0..1 + usize::from(T::HAS_MODULI) {
            self.add_task(parents, self.offered[list].below(limit as u64 + 1), spread);
        }
    }

    #[inline(always)]
    fn add_task(&mut self, parents: Nodes<Lanes<R>>, primes: Primes<'a>, spread: bool) {
        if !primes.primes.is_empty() {
            self.tasks.push(Task { parents, primes, spread });
        }
    }

    /// Runs tasks, the newest first so that few wait, and leaves less than a vector in each stack.
    fn work(&mut self) {
        vectorized!(R, {
            while let Some(task) = self.tasks.last_mut() {
                let length = if task.spread { CHUNK * Lanes::<R>::COUNT } else { CHUNK };
                let (parents, spread, chunk);
                (chunk, task.primes) = task.primes.split_at(task.primes.primes.len().min(length));
                (parents, spread) = (task.parents, task.spread);
                if task.primes.primes.is_empty() {
                    self.tasks.truncate(self.tasks.len() - 1);
                }
                self.sift(&parents, chunk, spread);
            }
        })
    }

    /// Sifts the children for a chunk of primes, and solves all whole vectors of those that pass.
    #[inline(always)]
    fn sift(&mut self, parents: &Nodes<Lanes<R>>, chunk: Primes<'_>, spread: bool) {
        let (sign, scratch, sifted) = (self.rule.sign().into(), &mut self.scratch, &mut self.sifted[..]);
        match spread {
            true => children::sift::<R, T, true>(parents, chunk, sign, scratch, sifted),
            false => children::sift::<R, T, false>(parents, chunk, sign, scratch, sifted),
        }
        let counter =
            if parents.depth.lane(0) == 1.0 { &mut self.counters.pairs } else { &mut self.counters.children };
        *counter += (chunk.primes.len() * if spread { 1 } else { Lanes::<R>::COUNT }) as u64;
        for class in 0..T::CLASSES {
            while self.sifted[class].len() >= Lanes::<R>::COUNT {
                self.solve(class);
            }
        }
    }

    /// Goes on until the only nodes left are waiting to be scanned.
    fn make_all_children(&mut self) {
        loop {
            if !self.tasks.is_empty() {
                self.work();
            } else if let Some(class) = self.sifted.iter().position(|children| children.len() > 0) {
                self.solve(class);
            } else if self.expanding.len() > 0 {
                self.expand();
            } else if let Some(step) = self.waiting.checked_ilog2() {
                // The largest limits go first, since their children may fill the other buckets.
                self.waiting ^= 1 << step;
                for bucket in step as usize * ROOM_STEPS..(step as usize + 1) * ROOM_STEPS {
                    self.empty_bucket(bucket);
                }
            } else {
                return;
            }
        }
    }

    /// Turns a vector of sifted children into nodes.
    fn solve(&mut self, class: usize) {
        vectorized!(R, {
            let (filled, children) = self.sifted[class].pop::<R>();
            self.counters.solved += filled.count();
            self.place(class, filled, children::solve(children, self.bound, self.least_q, &self.rule));
        })
    }

    /// Chooses how to finish each node.
    #[inline(always)]
    fn place(&mut self, class: usize, filled: Mask<R>, nodes: Nodes<Lanes<R>>) {
        let alive = filled & nodes.cofactor.at_most(nodes.top);
        let most_top = (nodes.lambda * self.rule.most_cofactors(class, nodes.limit)).min(MAX_COFACTOR);
        let scanning = &mut *self.scanning[class];
        put_back(scanning, alive & nodes.top.at_most(most_top), nodes);
        let too_long = alive & nodes.top.above(most_top);
        if too_long.any() {
            self.expanding.push(too_long, &nodes.columns());
        }
        while scanning.len() >= self.rule.scanned_vectors(class) * Lanes::<R>::COUNT {
            self.rule.scan::<R>(class, scanning);
        }
        if self.expanding.len() >= Lanes::<R>::COUNT {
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
