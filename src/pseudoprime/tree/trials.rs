//! Tests candidates c for n = M·c: first to one base modulo c, queued and in lanes, and then in full.
//!
//! The lanes are exact for c below 2^48 and M below 2^50. Others are tested in integers.

use super::{Node, Tree};
use crate::arith::{Progression, big};
use crate::search::{Path, Row, Sink};
use crate::simd::{
    self, EXACT, Exponent, Kernel, Lanes, MAX_LANES, MAX_POWER_MODULUS, Modulus, POWERS, Power, Register,
    vectorized,
};

/// Candidates in the queue, a whole number of batches of powers.
const QUEUE: usize = 6 * POWERS * MAX_LANES;

#[derive(Clone, Copy)]
pub enum Cofactors {
    /// Every S·r of the node.
    Any,
    /// Only primes r, with λ_r dividing this.
    Prime { order: u128 },
}

pub struct Trials<'a> {
    tree: &'a Tree,
    path: Path,
    queue: Box<Queue>,
    /// Where each run of the queue ends, and what it came from.
    origins: Vec<(usize, Node, Cofactors)>,
    rows: Vec<Row>,
    tests: u64,
    pub children: u64,
}

/// Each entry asks whether base^(x·y) ≡ base (mod c).
struct Queue {
    c: [f64; QUEUE],
    x: [f64; QUEUE],
    y: [f64; QUEUE],
    len: usize,
    base: u64,
}

impl<'a> Trials<'a> {
    pub fn new(tree: &'a Tree, path: Path) -> Self {
        let queue = Box::new(Queue {
            c: [1.0; QUEUE],
            x: [1.0; QUEUE],
            y: [1.0; QUEUE],
            len: 0,
            base: tree.bases.list[0],
        });
        Self { tree, path, queue, origins: Vec::new(), rows: Vec::new(), tests: 0, children: 0 }
    }

    pub fn in_lanes(&self, c: u128) -> bool {
        self.path == Path::Fast && c < MAX_POWER_MODULUS as u128
    }

    pub fn push(&mut self, node: &Node, candidates: Progression, cofactors: Cofactors) {
        if candidates.start > candidates.last {
            return;
        }
        if !self.in_lanes(candidates.last) || node.m >= EXACT as u128 {
            return candidates.terms().for_each(|c| self.test_plainly(node, c, cofactors));
        }
        let (mut c, step, last) =
            (candidates.start as u64, candidates.step.min(candidates.last) as u64, candidates.last as u64);
        let (x, is_scan) = match cofactors {
            Cofactors::Any => (node.m as u64 as f64, true),
            Cofactors::Prime { order } => ((order as u64 + 1) as f64, false),
        };
        while c <= last {
            let queue = &mut *self.queue;
            while c <= last && queue.len < QUEUE {
                let value = c as i64 as f64;
                (queue.c[queue.len], queue.x[queue.len], queue.y[queue.len]) =
                    (value, x, if is_scan { value } else { 1.0 });
                (c, queue.len) = (c + step, queue.len + 1);
            }
            match self.origins.last_mut() {
                Some((end, last, Cofactors::Prime { .. })) if last.m == node.m && !is_scan => {
                    *end = queue.len
                }
                _ => self.origins.push((queue.len, *node, cofactors)),
            }
            if queue.len == QUEUE {
                self.flush();
            }
        }
    }

    fn test_plainly(&mut self, node: &Node, c: u128, cofactors: Cofactors) {
        self.tests += 1;
        let exponent = if let Cofactors::Prime { order } = cofactors { order } else { node.m * c - 1 };
        if big::power_is_one(self.queue.base, exponent, c) {
            self.settle(node, c, cofactors);
        }
    }

    fn flush(&mut self) {
        for index in self.tree.simd.run(&*self.queue) {
            let (_, node, cofactors) = self.origins[self.origins.partition_point(|origin| origin.0 <= index)];
            self.settle(&node, u128::from(self.queue.c[index] as u64), cofactors);
        }
        self.tests += std::mem::take(&mut self.queue.len) as u64;
        self.origins.clear();
    }

    /// Records M·c if it is a pseudoprime that belongs to the node.
    pub fn settle(&mut self, node: &Node, c: u128, cofactors: Cofactors) {
        let (bases, n) = (&self.tree.bases, node.m * c);
        // Every q² gets this far, so it has a shorter test first.
        if c == node.m && node.depth == 1 && !bases.have_order_dividing(c - 1, n) || !bases.are_fooled_by(n) {
            return;
        }
        let mut primes = big::factor_fully(c);
        let (&r, rest) = primes.split_last().expect("c is above 1");
        let limit = if let Cofactors::Any = cofactors { node.smallest } else { 0 };
        if r >= u128::from(node.q) && rest.iter().all(|&p| p <= u128::from(limit)) {
            primes.extend(big::factor_fully(node.m));
            self.rows.extend(self.tree.factors.contains(primes.len()).then(|| Row::new(primes)));
        }
    }

    pub fn finish(mut self, sink: &mut Sink) {
        self.flush();
        // A last prime is met again under each multiple of its order.
        self.rows.sort_unstable();
        self.rows.dedup();
        sink.rows.append(&mut self.rows);
        sink.count("children", self.children);
        sink.count("Fermat tests", self.tests);
    }
}

impl Kernel for &Queue {
    /// The positions that pass.
    type Output = Vec<usize>;

    fn run<R: Register>(self) -> Vec<usize> {
        let mut passed = Vec::new();
        for start in (0..self.len).step_by(POWERS * Lanes::<R>::COUNT) {
            vectorized!(R, self.test::<R>(start, &mut passed));
        }
        // Entries beyond the end are left from earlier.
        passed.retain(|&index| index < self.len);
        passed
    }
}

impl Queue {
    #[inline(always)]
    fn test<R: Register>(&self, start: usize, passed: &mut Vec<usize>) {
        let (mut powers, mut largest) = ([Power::<R>::default(); POWERS], 1.0f64);
        let starts = (start..).step_by(Lanes::<R>::COUNT);
        for (power, at) in powers.iter_mut().zip(starts.clone()) {
            let (x, y) = (Lanes::load(&self.x[at..]), Lanes::load(&self.y[at..]));
            *power = Power::new(Exponent::product(x, y), Lanes::load(&self.c[at..]));
            largest = largest.max((x * y).largest());
        }
        // Rounding a product never lowers its length.
        let residues = simd::powers(self.base, &powers, (largest as u128).ilog2() + 1);
        for (&residue, at) in residues.iter().zip(starts) {
            let c = Modulus::new(Lanes::load(&self.c[at..]));
            passed.extend(c.divides(residue - self.base as f64).lanes().map(|lane| at + lane));
        }
    }
}
