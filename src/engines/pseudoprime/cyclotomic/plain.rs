//! The twin of the cyclotomic engine's kernels: it tests every cofactor of every prime, in integers.

use super::generator::Generator;
use super::keys::{self, LARGE, SMALL};
use crate::arith::{Progression, big};
use crate::engines::pseudoprime::tables::Tables;
use crate::search::Window;
use crate::spec::Row;

/// The rows of the roots and orders that a window touches, and perhaps others.
pub fn rows(tables: &Tables, generator: &Generator, sections: Window<'_>) -> Vec<Row> {
    let bases = &tables.screen.bases;
    let mut rows = Vec::new();
    let mut scan = |r: u128, e: u64| {
        let cofactors = Progression { start: (1 + e).into(), step: e.into(), last: (tables.bound - 1) / r };
        let numbers = cofactors.terms().filter(|&m| bases.are_fooled_by(m * r));
        rows.extend(numbers.map(|m| Row::new(big::factor_fully(m).into_iter().chain([r]))));
    };
    let children = |window: Window<'_>| window.children_below(tables.q_end());
    if let Some(window) = sections.child(SMALL) {
        bases.for_each_prime(children(window), |r, e| scan(r.into(), e));
    }
    if let Some(window) = sections.child(LARGE) {
        for e in children(window).filter(|&e| e > 0 && e % 2 == 0) {
            for window in Generator::orders(e).filter_map(|order| window.child(e)?.child(order)) {
                let all =
                    Progression { start: 1, step: e.into(), last: (tables.bound - 1) / u128::from(1 + e) };
                let shown = keys::primes(window, tables);
                let terms = all.within(*shown.start(), *shown.end()).terms();
                terms
                    .filter(|&r| big::power_is_one(generator.a, e.into(), r) && big::is_prime(r))
                    .for_each(|r| scan(r, e));
            }
        }
    }
    rows.retain(|row| tables.factors.contains(row.factors.len()));
    rows.sort_unstable();
    rows.dedup();
    rows
}
