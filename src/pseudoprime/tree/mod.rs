//! The general search (Jiang and Deng, 2014), for any bases and any number of prime factors.
//!
//! Write n = M·r with r the largest prime, and q ≤ r the largest prime of M. Every prime p of a
//! pseudoprime has λ_p | n − 1, and in a strong one they share a signature. So M is built from q
//! downward, as in the descending engine for Carmichael numbers, out of primes with q's signature.
//! A prime may repeat where its square can divide a pseudoprime.
//!
//! A row's key is the primes of M from q downward, then 0, then the high bits of r.

mod characters;
mod cost;
mod last_prime;
mod trials;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::OnceLock;

use super::bases::{Bases, Signature};
use super::minkowski::Minkowski;
use crate::arith::{self, OddPrimes, Progression};
use crate::search::{Cutter, FactorCounts, Key, Path, Row, Search, Sink, Span, Spec, Unit, Window};
use crate::simd::Simd;
use characters::Characters;
use trials::{Cofactors, Trials};

const SECTION: u64 = 0;

/// In a key, what follows the primes of M, and the low bits of r that are left out.
const LAST_PRIME: u64 = 0;
const LOW_BITS: u32 = 24;

/// Testing this many cofactors costs as much as a signature with a wheel, and as a child.
const COFACTORS_PER_NODE: u128 = 150;
const COFACTORS_PER_CHILD: u128 = 25;

pub struct Tree {
    bound: u128,
    factors: FactorCounts,
    bases: Bases,
    minkowski: Minkowski,
    characters: Characters,
    simd: Simd,
    /// The primes up to B^(1/3), which are all that can follow q, ascending within each signature.
    groups: OnceLock<HashMap<Signature, Vec<Prime>>>,
}

#[derive(Clone, Copy)]
struct Prime {
    p: u32,
    order: u32,
    most_copies: u8,
}

/// It stands for the pseudoprimes M·S·r with no prime of S above `smallest`, and r ≥ q.
#[derive(Clone, Copy)]
struct Node {
    m: u128,
    q: u64,
    /// The least prime of M, its exponent, and the number of primes of M with repeats.
    smallest: u64,
    copies: u8,
    depth: u32,
    /// The c = S·r ≥ q with M·c < B and M·c ≡ 1 modulo 2 and every λ_p of M.
    cofactors: Progression,
}

impl Tree {
    pub fn new(spec: &Spec, simd: Simd) -> Self {
        let bound = spec.bound.expect("a pseudoprime job has a bound");
        assert!((1..=super::MAX_BOUND).contains(&bound));
        let bases = Bases::new(spec);
        let (minkowski, characters) = (Minkowski::new(&bases.list), Characters::new(&bases));
        Self { bound, factors: spec.factors, bases, minkowski, characters, simd, groups: OnceLock::new() }
    }

    /// The keys with q above the cube root of the bound, which take most of the time for many bases.
    pub fn large_roots(bound: u128) -> Span {
        Span { start: vec![SECTION, arith::root(bound, 3) as u64 + 1], end: Span::everything().end }
    }

    fn q_limit(&self) -> u64 {
        (self.bound - 1).isqrt() as u64 + 1
    }

    fn table_limit(&self) -> u64 {
        arith::root(self.bound, 3) as u64 + 1
    }

    /// Calls `visit` with each prime of a range that can divide a pseudoprime, and its λ_p.
    fn for_each_prime(&self, range: Range<u64>, mut visit: impl FnMut(u64, u64)) {
        let halves = OddPrimes::new(range.clone()).filter(|&p| self.bases.admit(p)).map(|p| p / 2);
        arith::for_each_factored(halves, range.end / 2 + 1, |half, primes| {
            visit(2 * half + 1, self.bases.order(2 * half + 1, primes));
        });
    }

    fn groups(&self) -> &HashMap<Signature, Vec<Prime>> {
        self.groups.get_or_init(|| {
            let mut groups = HashMap::<Signature, Vec<Prime>>::new();
            self.for_each_prime(0..self.table_limit(), |p, order| {
                let prime =
                    Prime { p: p as u32, order: order as u32, most_copies: self.bases.most_copies(p) };
                groups.entry(self.bases.signature(p)).or_default().push(prime);
            });
            groups
        })
    }

    fn root(&self, q: u64, order: u64) -> Node {
        let step = u128::from(order << (order % 2));
        let all = Progression { start: 1, step, last: (self.bound - 1) / u128::from(q) };
        Node { m: q.into(), q, smallest: q, copies: 1, depth: 1, cofactors: all.within(q.into(), u128::MAX) }
    }

    /// The child for a prime, if it has a cofactor below the bound.
    fn child(&self, node: &Node, prime: Prime) -> Option<Node> {
        let p = u64::from(prime.p);
        let copies = if p == node.smallest { node.copies + 1 } else { 1 };
        let (m, step) = (node.m * u128::from(p), arith::lcm(node.cofactors.step, prime.order.into()));
        let all =
            Progression { start: arith::inverse(m, step)?, step, last: node.cofactors.last / u128::from(p) };
        let cofactors = (all.start <= all.last && copies <= prime.most_copies)
            .then(|| all.within(node.q.into(), u128::MAX))?;
        Some(Node { m, q: node.q, smallest: p, copies, depth: node.depth + 1, cofactors })
    }

    /// No child has a prime above this.
    fn child_limit(&self, node: &Node) -> u64 {
        let room = node.cofactors.last / u128::from(node.q);
        if node.depth + 2 > self.factors.most { 0 } else { room.min(node.smallest.into()) as u64 }
    }

    fn visit(
        &self,
        node: &Node,
        group: Option<(Signature, &[Prime])>,
        window: Window<'_>,
        trials: &mut Trials<'_>,
    ) {
        let scan_at = |cost: u128| window.is_whole() && node.cofactors.len() <= COFACTORS_PER_NODE + cost;
        if scan_at(0) {
            return trials.push(node, node.cofactors, Cofactors::Any);
        }
        let (signature, group) = group.unwrap_or_else(|| {
            let signature = self.bases.signature(node.q);
            (signature, self.groups().get(&signature).map_or(&[], Vec::as_slice))
        });
        let limit = self.child_limit(node);
        let group = &group[..group.partition_point(|prime| u64::from(prime.p) <= limit)];
        if scan_at(COFACTORS_PER_CHILD * group.len() as u128) {
            return trials.push(node, node.cofactors, Cofactors::Any);
        }
        if let Some(window) = window.child(LAST_PRIME).filter(|_| node.depth + 1 >= self.factors.least) {
            let Range { start, end } = window.leaves();
            let most = (u128::from(end) << LOW_BITS).saturating_sub(1);
            last_prime::find(
                self,
                node,
                signature,
                node.cofactors.within(u128::from(start) << LOW_BITS, most),
                trials,
            );
        }
        let Range { start, end } = window.children();
        let first = group.partition_point(|prime| u64::from(prime.p) < start);
        for &prime in group[first..].iter().take_while(|prime| u64::from(prime.p) < end) {
            trials.children += 1;
            if let (Some(child), Some(window)) = (self.child(node, prime), window.child(prime.p.into())) {
                self.visit(&child, Some((signature, group)), window, trials);
            }
        }
    }
}

impl Search for Tree {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut(emit, cost::describe(self));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let Some(window) = span.window().child(SECTION) else { return };
        let (mut trials, Range { start, end }, mut roots) = (Trials::new(self, path), window.children(), 0);
        self.for_each_prime(start..end.min(self.q_limit()), |q, order| {
            roots += 1;
            self.visit(&self.root(q, order), None, window.child(q).expect("q is a child"), &mut trials);
        });
        sink.count("primes q", roots);
        trials.finish(sink);
    }

    fn owner(&self, row: &Row) -> Key {
        let (r, rest) = row.factors.split_last().unwrap_or((&0, &[]));
        let primes = rest.iter().rev().map(|&p| p as u64);
        [SECTION].into_iter().chain(primes).chain([LAST_PRIME, (r >> LOW_BITS) as u64]).collect()
    }

    fn section_name(&self, _section: u64) -> String {
        "search by signatures".into()
    }

    fn prepare(&self) {
        self.groups();
    }

    fn table_bytes(&self) -> u64 {
        // Vectors that grow by doubling are a third empty.
        arith::PrimeTable::new(self.table_limit()).bytes() / 4 * size_of::<Prime>() as u64 * 3 / 2
    }
}
