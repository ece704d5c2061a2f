//! The descending engine in vector lanes: the flow of nodes between the kernels.
//!
//! ```text
//! tasks → children::sift → births → children::solve → scanning  → scan
//!   ↑                                               → expanding → complete_lanes
//!   └───────────────────── buckets ←────────────────────┘
//! ```
//!
//! Ranges, for B ≤ 10^27 < 2^90. M is held as two *halves* x·y, and each new prime p joins the smaller.
//! That stays below 2^45, since its square is at most M·p² < M·p·q < B. A node's R is below 2^46, since
//! R < L < M and R ≤ B/M. An expanded node has L < 2^46 for the same reason; a scanned node's L may be
//! rounded, but only if it is so large that R is the one cofactor.

use std::ops::Range;

use super::children::{self, CHUNK, Scratch};
use super::{Node, plain, roots, scan, three_factors};
use crate::carmichael::Large;
use crate::carmichael::completion::{Preproduct, Preproducts, complete_lanes};
use crate::search::{Sink, Window};
use crate::simd::{Kernel, Lanes, MAX_LANES, MAX_TRIAL_DIVIDEND, Register, Stack, vectorized};

/// A node as [x, y, L, R, top, limit]. Only a root has x = 1. The last two may be too large, never too small.
pub type Record<T> = [T; 6];

/// A node with a limit above this fills the lanes with its own children. Smaller ones wait in buckets
/// for nodes with about as many children and cofactors, and take a lane each.
const SPREAD_LIMIT: f64 = 4096.0;
const LIMIT_CLASSES: usize = 4 * 12 + 1;
const ROOM_CLASSES: usize = 6;

/// Nodes with the primes that they have yet to try.
struct Task<'a, R> {
    parents: Record<Lanes<R>>,
    primes: &'a [u32],
    /// Whether the lanes hold one node and many primes, or many nodes and one prime.
    spread: bool,
}

#[inline(always)]
fn splat<R: Register>(record: Record<f64>) -> Record<Lanes<R>> {
    let mut columns = [Lanes::splat(0.0); 6];
    for (lanes, value) in columns.iter_mut().zip(record) {
        *lanes = Lanes::splat(value);
    }
    columns
}

pub struct Descent<'a> {
    pub large: &'a Large,
    pub window: Window<'a>,
    pub sink: &'a mut Sink,
}

impl Kernel for Descent<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { large, window, sink } = self;
        let mut flow = Flow::<R>::new(large, window.children().start.max(3), sink);
        for q in roots(window.children(), large) {
            flow.enter(&Node::root(q, large), [1, q], window.child(q).expect("q is a child"));
            vectorized!(R, flow.work());
        }
        vectorized!(R, flow.drain());
        let Counters { pairs, children, births, trials, tests, expanded } = flow.counters;
        let counters = [
            ("pairs", pairs),
            ("deeper children", children),
            ("solved children", births),
            ("trial divisions", trials),
            ("Fermat tests", tests),
            ("expanded nodes", expanded),
        ];
        counters.into_iter().for_each(|(name, count)| sink.count(name, count));
    }
}

#[derive(Default)]
struct Counters {
    pairs: u64,
    children: u64,
    births: u64,
    trials: u64,
    tests: u64,
    expanded: u64,
}

struct Flow<'a, R: Register> {
    large: &'a Large,
    /// No node's q is below this. A unit's q differ so little that lanes need no better limit.
    least_q: u64,
    sink: &'a mut Sink,
    tasks: Vec<Task<'a, R>>,
    scratch: Scratch<R>,
    births: [Box<children::Births>; scan::CLASSES],
    scanning: [Box<scan::Cofactors>; scan::CLASSES],
    expanding: Box<Stack<6, { 3 * MAX_LANES }>>,
    buckets: Vec<Option<Box<Stack<6, MAX_LANES>>>>,
    counters: Counters,
}

impl<'a, R: Register> Flow<'a, R> {
    fn new(large: &'a Large, least_q: u64, sink: &'a mut Sink) -> Self {
        Self {
            large,
            least_q,
            sink,
            tasks: Vec::new(),
            scratch: Scratch::new(),
            births: std::array::from_fn(|_| Stack::new()),
            scanning: std::array::from_fn(|_| Stack::new()),
            expanding: Stack::new(),
            buckets: (0..LIMIT_CLASSES * ROOM_CLASSES).map(|_| None).collect(),
            counters: Counters::default(),
        }
    }

    /// Takes on the part of a node's subtree that a window shows.
    fn enter(&mut self, node: &Node, [x, y]: [u64; 2], window: Window<'_>) {
        let Preproduct { lambda, inverse, .. } = node.product;
        // An L beyond the lanes leaves one cofactor, so there is little to do.
        if lambda >= MAX_TRIAL_DIVIDEND as u128 {
            return plain::visit(node, window, self.large, self.sink);
        }
        let top = (node.top(self.large) as f64).next_up();
        let record = [x as f64, y as f64, lambda as f64, inverse as f64, top, node.limit as f64];
        if window.holds_node() && !node.is_root() {
            node.product.complete(self.large, self.sink);
        }
        let (Range { start, end }, dense) =
            (window.whole_children(), three_factors::limit_of_others(node, self.large));
        if window.is_whole() && dense == node.limit {
            return vectorized!(R, self.schedule(record));
        }
        let sparse = three_factors::candidates(
            node.product.q,
            start.max(dense + 1)..end.min(node.limit + 1),
            self.large,
        );
        for chunk in sparse.chunks(CHUNK * Lanes::<R>::COUNT) {
            vectorized!(R, self.sift(&splat(record), chunk, true));
        }
        vectorized!(R, self.spread(record, node.primes(start..end.min(dense + 1), self.large)));
        for (p, window) in window.cut_children() {
            if !node.primes(p..p + 1, self.large).is_empty()
                && let Some(child) = node.child(p, self.large)
            {
                self.enter(&child, [x.min(y) * p, x.max(y)], window);
            }
        }
    }

    /// Arranges for a node to get all its children.
    #[inline(always)]
    fn schedule(&mut self, record: Record<f64>) {
        let [_, _, lambda, _, top, limit] = record;
        if limit >= SPREAD_LIMIT {
            return self.spread(record, self.large.primes.within(0..limit as u64 + 1));
        }
        // The leading bits of a double are a logarithm.
        let quarter_octaves =
            |x: f64| (x.max(1.0).to_bits() >> 50) as usize - (1.0f64.to_bits() >> 50) as usize;
        let room = quarter_octaves(top).saturating_sub(quarter_octaves(lambda * limit)) / 8;
        let bucket = quarter_octaves(limit) * ROOM_CLASSES + room.min(ROOM_CLASSES - 1);
        let nodes = self.buckets[bucket].get_or_insert_with(Stack::new);
        nodes.push_one(record);
        if nodes.len() == Lanes::<R>::COUNT {
            vectorized!(R, self.empty_bucket(bucket));
        }
    }

    #[inline(always)]
    fn spread(&mut self, record: Record<f64>, primes: &'a [u32]) {
        self.tasks.push(Task { parents: splat(record), primes, spread: true });
    }

    #[inline(always)]
    fn empty_bucket(&mut self, bucket: usize) {
        let Some(nodes) = self.buckets[bucket].as_mut().filter(|nodes| nodes.len() > 0) else { return };
        let (filled, mut parents) = nodes.pop::<R>();
        parents[5] = filled.select(parents[5], 0.0);
        let primes = self.large.primes.within(0..parents[5].largest() as u64 + 1);
        self.tasks.push(Task { parents, primes, spread: false });
    }

    /// Runs tasks, the newest first so that few wait, and leaves less than a vector in each stack.
    #[inline(always)]
    fn work(&mut self) {
        while let Some(task) = self.tasks.last_mut() {
            let length = if task.spread { CHUNK * Lanes::<R>::COUNT } else { CHUNK };
            let (parents, spread, chunk);
            (chunk, task.primes) = task.primes.split_at(task.primes.len().min(length));
            (parents, spread) = (task.parents, task.spread);
            if task.primes.is_empty() {
                self.tasks.truncate(self.tasks.len() - 1);
            }
            self.sift(&parents, chunk, spread);
        }
    }

    /// Makes the children for a chunk of primes, and raises all whole vectors of them.
    #[inline(always)]
    fn sift(&mut self, parents: &Record<Lanes<R>>, chunk: &[u32], spread: bool) {
        let (scratch, births) = (&mut self.scratch, &mut self.births[..]);
        match spread {
            true => vectorized!(R, children::sift::<R, true>(parents, chunk, scratch, births)),
            false => vectorized!(R, children::sift::<R, false>(parents, chunk, scratch, births)),
        }
        let counter =
            if parents[0].largest() == 1.0 { &mut self.counters.pairs } else { &mut self.counters.children };
        *counter += (chunk.len() * if spread { 1 } else { Lanes::<R>::COUNT }) as u64;
        for class in 0..scan::CLASSES {
            while self.births[class].len() >= Lanes::<R>::COUNT {
                vectorized!(R, self.raise(class));
            }
        }
    }

    /// Finishes everything, with vectors that are only partly filled.
    #[inline(always)]
    fn drain(&mut self) {
        if self.expanding.len() > 0 {
            vectorized!(R, self.expand());
        }
        // A node's children have smaller limits, so they never fall in a class that is done.
        for class in (0..LIMIT_CLASSES).rev() {
            loop {
                while self.births.iter().any(|births| births.len() > 0) || !self.tasks.is_empty() {
                    vectorized!(R, self.work());
                    for class in 0..scan::CLASSES {
                        if self.births[class].len() > 0 {
                            vectorized!(R, self.raise(class));
                        }
                    }
                    if self.expanding.len() > 0 {
                        vectorized!(R, self.expand());
                    }
                }
                for bucket in class * ROOM_CLASSES..(class + 1) * ROOM_CLASSES {
                    vectorized!(R, self.empty_bucket(bucket));
                }
                if self.tasks.is_empty() {
                    break;
                }
            }
        }
        for class in 0..scan::CLASSES {
            while self.scanning[class].len() > 0 {
                self.scan(class);
            }
        }
    }

    /// Turns a vector of births into nodes, and chooses how to finish each.
    #[inline(always)]
    fn raise(&mut self, class: usize) {
        let (filled, births) = self.births[class].pop::<R>();
        self.counters.births += filled.count();
        let record = children::solve(births, self.least_q as f64, self.large.last_parent() as f64);
        let [_, _, lambda, inverse, top, limit] = record;
        let alive = filled & inverse.at_most(top);
        let scan_top = scan::most_top(class, lambda, limit);
        self.scanning[class].push(alive & top.at_most(scan_top), record);
        let too_long = alive & top.above(scan_top);
        if too_long.any() {
            self.expanding.push(too_long, record);
        }
        while self.scanning[class].len() >= scan::vectors(class) * Lanes::<R>::COUNT {
            self.scan(class);
        }
        if self.expanding.len() >= Lanes::<R>::COUNT {
            vectorized!(R, self.expand());
        }
    }

    #[inline(always)]
    fn scan(&mut self, class: usize) {
        let (nodes, counters) = (&mut self.scanning[class], &mut self.counters);
        if class == scan::FERMAT_CLASS {
            counters.tests +=
                vectorized!(R, scan::by_fermat_test::<R>(nodes, self.least_q, self.large, self.sink));
        } else {
            counters.trials +=
                vectorized!(R, scan::by_trial::<R>(class, nodes, self.least_q, self.large, self.sink));
        }
    }

    #[inline(always)]
    fn expand(&mut self) {
        let (filled, record) = self.expanding.pop::<R>();
        let [x, y, lambda, inverse, top, limit] = record;
        self.counters.expanded += filled.count();
        let nodes =
            Preproducts { halves: [x, y], q: Lanes::splat(self.least_q as f64), lambda, inverse, top };
        vectorized!(R, complete_lanes(&nodes, filled, self.large, self.sink));

        let mut columns = [[0.0; MAX_LANES]; 6];
        for (column, lanes) in columns.iter_mut().zip(record) {
            *column = lanes.to_array();
        }
        for lane in (filled & limit.at_least(3.0)).lanes() {
            self.schedule(std::array::from_fn(|column| columns[column][lane]));
        }
    }
}
