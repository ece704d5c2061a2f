//! A model of the cyclotomic engine's time, for cutting it into units.

use super::covers::{CoverPlanner, START, THINNING};
use super::generator::Generator;
use super::keys::{LARGE, LOW_BITS, SMALL};
use super::large::LEAST_TERMS_FOR_FILTER;
use super::small;
use crate::arith;
use crate::engines::cutting::{Cutter, log2};
use crate::engines::pseudoprime::subtree_cost::{SCAN, SubtreeCosts};
use crate::engines::pseudoprime::tables::Tables;

/// Rough seconds for a root with its order, and for expanding a node.
const ROOT: f64 = 2e-6;
const EXPANSION: f64 = 2e-7;

/// The index of a typical prime.
const INDEX: f64 = 4.0;

/// The cofactors M that are looked at for an order that may fill a unit.
const COFACTORS_SEEN: u64 = 8;

/// An order that would take longer than this is cut into pieces, although a filter in pieces costs more in all.
const LONGEST_ORDER: f64 = 150.0;

/// A rank holds the list of all units.
pub fn most_units(seconds: f64) -> f64 {
    (100.0 * libm::pow(seconds, 0.6)).min(2e5)
}

pub fn describe<'a>(tables: &'a Tables, generator: &'a Generator) -> impl Fn(&mut Cutter<'_>) {
    let subtrees = SubtreeCosts::new(tables, |_| EXPANSION);
    let bound = tables.bound as f64;
    let root = move |r: f64, index: f64| {
        let cofactors = index * bound / r / r;
        let limit = r.min(bound / r);
        if small::is_scanned(tables, cofactors, limit as u64) {
            ROOT + SCAN * tables.cofactor_share * cofactors
        } else {
            ROOT + subtrees.below(cofactors, limit)
        }
    };
    move |cutter| {
        cutter.add_primes(
            &[SMALL],
            tables.roots(0..u64::MAX),
            |r| root(r, INDEX),
            |cutter, r| {
                let order = if tables.screen.bases.admit(r) { tables.screen.even_order(r) } else { u64::MAX };
                cutter.add(&[SMALL], r, root(r as f64, r as f64 / order as f64));
            },
        );
        let typical = |e: f64| typical_order(tables, generator, e);
        let mut e = 2;
        while e < tables.q_end() && (e < 100 || cutter.is_heavy(4.0 * typical(e as f64))) {
            add_order(cutter, tables, generator, e);
            e += 2;
        }
        cutter.add_range(&[LARGE], e..tables.q_end(), |e| typical(e) / 2.0);
    }
}

/// The share of a progression that is left after thinning by its first M, and on.
fn thinned_share(tables: &Tables, e: f64) -> f64 {
    (7.0 / log2(e + 2.0)).min(1.0) * if tables.screen.bases.strong { 0.6 } else { 1.0 }
}

fn typical_order(tables: &Tables, generator: &Generator, e: f64) -> f64 {
    // The order's cyclotomic value has about this many bits.
    let bits = [0.4 * e * log2(generator.a as f64)];
    let e = arith::made_even(e as u64);
    let planner = CoverPlanner { tables, generator, e, bits: &bits };
    let cover = planner.cover(generator.candidates(e, tables.bound), 1 + e);
    let thinned = cover.cost * thinned_share(tables, e as f64) + 3.0 * (cover.cost * THINNING).sqrt();
    if cover.by_filter { cover.cost } else { cover.cost.min(START + thinned) }
}

fn add_order(cutter: &mut Cutter<'_>, tables: &Tables, generator: &Generator, e: u64) {
    let all = generator.candidates(e, tables.bound).within(tables.q_end().into(), u128::MAX);
    let cost = |orders: &mut dyn Iterator<Item = u64>| {
        let may_filter = all.len() >= LEAST_TERMS_FOR_FILTER * u128::from(e);
        let bits: Vec<f64> = orders.filter(|_| may_filter).map(|order| generator.bits(order)).collect();
        if may_filter && bits.iter().all(|&bits| bits < 100.0) {
            return START;
        }
        let covers = CoverPlanner { tables, generator, e, bits: &bits }.plan(all, COFACTORS_SEEN);
        let (rest, others) = covers.split_last().expect("there is a cover for the rest");
        // A run goes on thinning what the model leaves together.
        let share = if rest.by_filter { 1.0 } else { thinned_share(tables, 8.0 * e as f64) };
        others.iter().map(|cover| cover.cost).sum::<f64>() + share * rest.cost
    };
    let whole = cost(&mut Generator::orders(e));
    if whole < LONGEST_ORDER || !cutter.is_heavy(whole) {
        return cutter.add(&[LARGE], e, whole);
    }
    for order in Generator::orders(e) {
        let cost = cost(&mut [order].into_iter());
        let blocks = (all.last >> LOW_BITS) as u64 + 1;
        // Pieces of a range cannot leave out the multiples of 2 and 3.
        let pieces = if cost < 2.0 * LONGEST_ORDER {
            1
        } else {
            ((3.0 * cost / LONGEST_ORDER) as u64).min(cutter.pieces(cost)).min(blocks)
        };
        for piece in 0..pieces {
            cutter.add(
                &[LARGE, e, order],
                blocks / pieces * piece,
                cost * pieces.min(3) as f64 / pieces as f64,
            );
        }
    }
}
