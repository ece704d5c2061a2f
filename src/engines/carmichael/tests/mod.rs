//! Whole tables against a naive search. `large` has the bounds at which no test can finish a table.

mod large;
mod restricted;

use super::*;
use crate::arith::{OddPrimes, Sign};
use crate::choice::Choice;
use crate::simd::Simd;
use crate::spec::{FactorCounts, Kind};
use crate::testing::{any_size, reference, rng, row, rows_of, table_of};

fn kernels(simd: Simd) -> Kernels {
    Kernels { method: Method::Hybrid, completion: Completion::Auto, simd }
}

fn below(bound: u128) -> Spec {
    Spec { bound: Some(bound.into()), ..Spec::default() }
}

fn signed(sign: Sign, bound: u128) -> Spec {
    Spec { kind: if sign == Sign::Plus { Kind::Carmichael } else { Kind::LucasCarmichael }, ..below(bound) }
}

fn search(spec: &Spec, engine: Engine, simd: Simd) -> Carmichael {
    let has_crossover = spec.kind == Kind::Carmichael && spec.conditions.divisor() == 1;
    let crossover = if has_crossover { best_crossover(engine, spec) } else { 0 };
    Carmichael::new(spec, engine, crossover, kernels(simd))
}

fn fast_table(spec: &Spec) -> Vec<Row> {
    table_of(&search(spec, Engine::Descending, Simd::best()), Path::Fast)
}

fn is_korselt(row: &Row, sign: Sign) -> bool {
    row.factors.len() > 1
        && row.factors.is_sorted_by(|a, b| a < b)
        && row.factors.iter().all(|&p| (row.n.as_u128() - sign).is_multiple_of(p - sign))
}

const SIGNS: [Sign; 2] = [Sign::Plus, Sign::Minus];
const ENGINES: [Engine; 2] = [Engine::Descending, Engine::Ascending];

#[test]
fn random_bounds_equal_a_naive_search() {
    let rng = &mut rng();
    for sign in SIGNS {
        let odd_numbers = (3..3_000_000).step_by(2).map(|n| Row::new(arith::factor(n)));
        let naive: Vec<Row> = odd_numbers.filter(|row| is_korselt(row, sign)).collect();
        let edges = naive.iter().flat_map(|row| [row.n.as_u128(), row.n.as_u128() + 1]);
        for bound in (1..30).chain(edges).chain([(); 30].map(|()| rng.u128(1..3_000_000))) {
            let expected: Vec<Row> = naive.iter().filter(|row| row.n < bound).cloned().collect();
            for engine in ENGINES {
                let crossover = if sign == Sign::Plus { any_size(rng, 300) } else { 0 };
                let simd = rng.choice(Simd::available().collect::<Vec<_>>()).unwrap();
                let search = Carmichael::new(&signed(sign, bound), engine, crossover, kernels(simd));
                for path in [Path::Fast, Path::Plain] {
                    let case = format!("{sign:?} {bound} {engine:?} {crossover} {simd:?} {path:?}");
                    assert_eq!(table_of(&search, path), expected, "{case}");
                }
            }
        }
    }
}

#[test]
fn the_fast_kernels_equal_the_plain_ones_on_every_level() {
    for (sign, count) in SIGNS.into_iter().zip([3605, 4216]) {
        let (spec, odd) = (signed(sign, 10u128.pow(11)), signed(sign, 77_777_777_777));
        let expected = table_of(&search(&spec, Engine::Descending, Simd::best()), Path::Plain);
        assert_eq!(expected.len(), count);
        assert_eq!(table_of(&search(&spec, Engine::Ascending, Simd::best()), Path::Plain), expected);
        for (engine, simd) in ENGINES.into_iter().flat_map(|e| Simd::available().map(move |simd| (e, simd))) {
            assert_eq!(table_of(&search(&spec, engine, simd), Path::Fast), expected);
        }
        assert_eq!(fast_table(&odd), expected[..expected.partition_point(|row| row.n < odd.bound.unwrap())]);
    }
}

#[test]
fn the_shortcut_for_three_factors_finds_the_published_count() {
    let spec = below(10u128.pow(16)).with_factors(FactorCounts { least: 3, most: 3 });
    let search = Carmichael::new(&spec, Engine::Descending, 1000, kernels(Simd::best()));
    let published = reference("carmichael_counts.tsv").into_iter().find(|fields| fields[0] == "16");
    assert_eq!(table_of(&search, Path::Fast).len().to_string(), published.unwrap()[2]);
}

#[test]
fn the_shortcut_for_three_factors_finds_the_published_count_of_lucas_carmichael_numbers() {
    let spec = signed(Sign::Minus, 10u128.pow(15)).with_factors(FactorCounts { least: 3, most: 3 });
    let published = reference("lucas_carmichael_counts.tsv").into_iter().find(|fields| fields[0] == "10^15");
    assert_eq!(fast_table(&spec).len().to_string(), published.unwrap()[2]);
}

fn unbounded(crossover: u64, method: Method, simd: Simd) -> Carmichael {
    let spec = Spec { kind: Kind::SmallPreproduct, preproducts_below: Some(crossover), ..Spec::default() };
    Carmichael::new(&spec, Engine::Descending, crossover, Kernels { method, ..kernels(simd) })
}

#[test]
fn the_small_methods_agree_on_every_level_and_path() {
    let expected = table_of(&unbounded(1000, Method::Cd, Simd::best()), Path::Plain);
    assert_eq!(expected.len(), 1568);
    for method in Method::ALTERNATIVES.iter().map(|alternative| alternative.value) {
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
