//! Whole tables against a naive search. `large` has the bounds at which no test can finish a table.

mod large;

use super::*;
use crate::arith::OddPrimes;
use crate::search::{FactorCounts, Kind};
use crate::simd::Simd;
use crate::testing::{reference, rng, row, rows_of, table_of};
use clap::ValueEnum;

fn kernels(simd: Simd) -> Kernels {
    Kernels { method: Method::Hybrid, completion: Completion::Auto, simd }
}

fn below(bound: u128) -> Spec {
    Spec { bound: Some(bound), ..Spec::default() }
}

fn search(bound: u128, engine: Engine, simd: Simd) -> Carmichael {
    Carmichael::new(&below(bound), engine, best_crossover(engine, bound), kernels(simd))
}

const ENGINES: [Engine; 2] = [Engine::Descending, Engine::Ascending];

#[test]
fn random_bounds_equal_a_naive_search() {
    let is_carmichael = |row: &Row| {
        row.factors.len() > 1
            && row.factors.is_sorted_by(|a, b| a < b)
            && row.factors.iter().all(|p| (row.n - 1) % (p - 1) == 0)
    };
    let naive: Vec<Row> =
        (3..3_000_000).step_by(2).map(|n| Row::new(arith::factor(n))).filter(is_carmichael).collect();
    let rng = &mut rng();
    let edges = naive.iter().flat_map(|row| [row.n.as_u128(), row.n.as_u128() + 1]);
    for bound in (1..30).chain(edges).chain([(); 30].map(|()| rng.u128(1..3_000_000))) {
        let expected: Vec<Row> = naive.iter().filter(|row| row.n < bound).cloned().collect();
        for engine in ENGINES {
            let crossover = crate::testing::any_size(rng, 300);
            let simd = rng.choice(Simd::available().collect::<Vec<_>>()).unwrap();
            let search = Carmichael::new(&below(bound), engine, crossover, kernels(simd));
            for path in [Path::Fast, Path::Plain] {
                assert_eq!(
                    table_of(&search, path),
                    expected,
                    "{bound} {engine:?} {crossover} {simd:?} {path:?}"
                );
            }
        }
    }
}

#[test]
fn the_fast_kernels_equal_the_plain_ones_on_every_level() {
    for engine in ENGINES {
        let expected = table_of(&search(10u128.pow(11), engine, Simd::best()), Path::Plain);
        assert_eq!(expected.len(), 3605);
        for simd in Simd::available() {
            assert_eq!(table_of(&search(10u128.pow(11), engine, simd), Path::Fast), expected);
        }
    }
}

#[test]
fn the_shortcut_for_three_factors_finds_the_published_count() {
    let spec = Spec { factors: FactorCounts { least: 3, most: 3 }, ..below(10u128.pow(16)) };
    let search = Carmichael::new(&spec, Engine::Descending, 1000, kernels(Simd::best()));
    let published = reference("carmichael_counts.tsv").into_iter().find(|fields| fields[0] == "16");
    assert_eq!(table_of(&search, Path::Fast).len().to_string(), published.unwrap()[2]);
}

#[test]
fn a_restriction_on_the_factors_is_a_filter() {
    let all = table_of(&search(10u128.pow(11), Engine::Descending, Simd::best()), Path::Fast);
    for (least, most) in [(1, 2), (3, 3), (4, 4), (3, 4), (5, 5), (4, 6), (7, 255), (200, 255)] {
        let spec = Spec { factors: FactorCounts { least, most }, ..below(10u128.pow(11)) };
        let expected: Vec<Row> =
            all.iter().filter(|row| spec.factors.contains(row.factors.len())).cloned().collect();
        for (engine, crossover) in ENGINES.into_iter().flat_map(|engine| [(engine, 1), (engine, 500)]) {
            assert_eq!(
                table_of(&Carmichael::new(&spec, engine, crossover, kernels(Simd::best())), Path::Fast),
                expected
            );
        }
    }
}

fn unbounded(crossover: u64, method: Method, simd: Simd) -> Carmichael {
    let spec = Spec { kind: Kind::SmallPreproduct, preproducts_below: Some(crossover), ..Spec::default() };
    Carmichael::new(&spec, Engine::Descending, crossover, Kernels { method, ..kernels(simd) })
}

#[test]
fn the_small_methods_agree_on_every_level_and_path() {
    let expected = table_of(&unbounded(1000, Method::Cd, Simd::best()), Path::Plain);
    assert_eq!(expected.len(), 1568);
    for &method in Method::value_variants() {
        assert_eq!(table_of(&unbounded(1000, method, Simd::best()), Path::Plain), expected);
        for simd in Simd::available() {
            assert_eq!(table_of(&unbounded(1000, method, simd), Path::Fast), expected);
        }
    }
}

#[test]
fn the_kernel_for_one_preproduct_finds_the_papers_47_digit_number() {
    let largest = row(&reference("carmichael_examples.tsv").pop().unwrap()[2]);
    assert_eq!(largest.n.to_string().len(), 47);
    let span = Span { start: vec![SMALL, 69_999_133], end: vec![SMALL, 69_999_134] };
    let rows = rows_of(&unbounded(70_000_000, Method::Hybrid, Simd::best()), &span, Path::Fast);
    assert_eq!(rows.last(), Some(&largest));
}
