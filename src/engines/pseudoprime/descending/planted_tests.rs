//! Planted pseudoprimes in a search to the bound for ψ_14, and the limits that the proof prints for it.

use super::*;
use crate::arith::{self, big, first_primes};
use crate::engines::pseudoprime::candidates::trials::Trials;
use crate::engines::pseudoprime::keys::LOW_BITS;
use crate::engines::pseudoprime::order_bound::OrderBound;
use crate::engines::pseudoprime::tests::spec;
use crate::spec::{FactorCounts, Kind};
use crate::testing::{reference, rows_of};

fn bound() -> u128 {
    reference("psi_conjectured.tsv")[0][1].parse::<u128>().unwrap() + 1
}

/// Each plant of a sort, with a search on each level. Only numbers of two factors are wanted, so no groups are built.
fn plants(sort: &str) -> Vec<(Row, Descending)> {
    let mut plants = Vec::new();
    for fields in reference("planted_strong.tsv").into_iter().filter(|fields| fields[0] == sort) {
        let row = Row::new([2, 3].map(|column| fields[column].parse::<u128>().unwrap()));
        let bases: Vec<u64> = fields[4].split(',').map(|base| base.parse().unwrap()).collect();
        assert!(bases.iter().all(|&base| big::passes_strong_test(&row.big(), base)), "{row}");
        let job = spec(Kind::Strong, &bases, bound()).with_factors(FactorCounts { least: 2, most: 2 });
        plants.extend(Simd::available().map(|simd| (row.clone(), Descending::new(&job, simd))));
    }
    assert!(!plants.is_empty());
    plants
}

#[test]
fn last_primes_are_found_on_both_sides_of_the_range_of_each_kernel() {
    for (row, search) in plants("edge") {
        let (q, r) = (row.factors[0] as u64, row.factors[1]);
        let step = u128::from(search.tables.screen.even_order(q));
        // One window stays on the side of the plant, and a wide one may cross over.
        for (before, after) in [(5000, 0), (0, 5000), (200_000, 200_000)] {
            let block = |x: u128| (x >> LOW_BITS) as u64;
            let start = vec![0, q, 0, block(r.saturating_sub(before * step))];
            let span = Span { start, end: vec![0, q, 0, block(r + after * step) + 1] };
            assert!(rows_of(&search, &span, Path::Fast).contains(&row), "{row} {span}");
        }
    }
}

#[test]
fn roots_with_an_index_of_11_or_more_are_found_by_screening_with_the_limits_of_14_bases() {
    for (row, mut search) in plants("screened") {
        search.tables.screen.orders = OrderBound::new(&first_primes(14), bound());
        let (q, screen) = (row.factors[0] as u64, &search.tables.screen);
        let roots = q - 500_000..q + 500_000;
        let index = (q - 1) / screen.even_order(q);
        assert!(arith::factor(index).last() >= Some(&11) && screen.most_index(&roots) > Some(index));
        let span = Span { start: vec![0, roots.start], end: vec![0, roots.end] };
        assert!(rows_of(&search, &span, Path::Fast).contains(&row), "{row}");
    }
}

#[test]
fn rays_whose_index_is_a_multiple_of_7_find_their_numbers() {
    for (row, search) in plants("ray") {
        let q = row.factors[0] as u64;
        let found = |indices: u64| {
            let (mut trials, mut sink) = (Trials::new(&search.tables, &|_| true), Sink::default());
            rays::find(&(q - 1_000_000..q + 1_000_000), indices, &mut trials);
            trials.finish(&[], &mut sink);
            sink.rows.contains(&row)
        };
        assert!(found(315) && !found(45), "{row}");
    }
}

#[test]
fn the_proof_prints_the_limits_that_the_search_uses() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pseudoprimes.md")).unwrap();
    let orders = OrderBound::new(&first_primes(14), bound());
    let line = |k: u32| {
        let x = 10u128.pow(k);
        let least = orders.least_order(x);
        format!("| 10^{k} | {least} | {} | {} |\n", x / least, orders.largest_prime(x).min(bound() / x))
    };
    let table: String = (4..=13).map(line).collect();
    assert!(page.contains(&table), "{table}");
}
