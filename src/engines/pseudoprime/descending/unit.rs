//! Runs a span of the descending engine: small roots one by one, and large ones along their rays.

use std::ops::Range;

use super::cost;
use super::node_rows::LastPrime;
use super::rays;
use crate::engines::descent::{Flow, Node};
use crate::engines::pseudoprime::candidates::rule::Orders;
use crate::engines::pseudoprime::candidates::trials::Trials;
use crate::engines::pseudoprime::keys::{self, SECTION};
use crate::engines::pseudoprime::near_miss::Log;
use crate::engines::pseudoprime::tables::Tables;
use crate::search::{Sink, Span, Window};
use crate::simd::{Kernel, Register};
use crate::spec::Row;

pub struct UnitKernel<'a> {
    pub tables: &'a Tables,
    pub span: &'a Span,
    pub log: Option<&'a Log<'a>>,
    pub sink: &'a mut Sink,
}

impl Kernel for UnitKernel<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { tables, span, log, sink } = self;
        let Some(window) = span.window().child(SECTION) else { return };
        let Range { start, end } = tables.roots(window.children());
        if start >= end {
            return;
        }
        let is_shown = |row: &Row| span.contains(&keys::of(row));
        let mut trials = Trials::new(tables, &is_shown);
        trials.log = log;
        // A node takes no prime above its root q, and leaves room for a last prime of at least q.
        let primes_end = (tables.bound / u128::from(start).pow(2) + 1).min(end.into()) as u64;
        let rule = Orders { trials, primes_end, node_rows: LastPrime { least_q: start }, sink };
        let (mut flow, screen, mut roots) = (Flow::<R, _>::new(rule, tables.bound, start), &tables.screen, 0);
        let mut visit = |q: u64, order: u64| {
            if tables.allowed.contains(q) {
                roots += 1;
                visit_root(q, order, window.child(q).expect("q is a child"), &mut flow);
            }
        };
        let large = cost::first_large_root(tables).clamp(start, end)..end;
        screen.for_each_prime(start..large.start, log, &mut visit);
        if !large.is_empty() {
            let room = tables.bound as f64 / large.start as f64 / large.start as f64;
            let indices = cost::indices_for_rays(tables, room, (large.end - large.start) as f64).0;
            screen.for_each_exception(large.clone(), indices, log, visit);
            rays::find(&large, indices, &mut flow.rule.trials);
        }
        // Every q would pass the quick test as its own cofactor, so squares are left out of all of the above.
        screen.repeating(start..end).into_iter().for_each(|q| flow.rule.trials.settle(q.into(), q.into()));
        flow.rule.sink.count("primes q", roots);
        flow.finish();
    }
}

fn visit_root<'a, R: Register>(
    q: u64,
    order: u64,
    window: Window<'_>,
    flow: &mut Flow<'a, R, Orders<'a, LastPrime>>,
) {
    let tables = flow.rule.trials.tables;
    let root = Node::root(q, order, tables.limit_below(q), tables.bound);
    let signature = tables.screen.characters.signature(q, &tables.screen.bases);
    if cost::is_scanned(tables, root.top as f64 / order as f64) {
        flow.rule.trials.try_all(q.into(), root.cofactors(), tables.screen.bases.strong.then_some(signature));
    } else {
        flow.descend(&root, signature, window);
    }
}
