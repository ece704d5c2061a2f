//! Both paths against a test of every odd composite, and against filtered tables of Fermat pseudoprimes.

use super::Lucas;
use super::keys::FOCUS;
use crate::analysis::verify::belongs;
use crate::arith::lucas::Pair;
use crate::arith::{factor, is_prime};
use crate::engines::pseudoprime::Descending;
use crate::search::{Path, Searcher, Span, Window};
use crate::simd::Simd;
use crate::spec::{Kind, Parameters, Row, Spec};
use crate::testing::{any_size, reference, rng, rows_of, table_of};

pub const RULES: [Parameters; 3] = [Parameters::Selfridge, Parameters::Baillie, Parameters::BaillieOdd];

pub fn spec(kind: Kind, parameters: Parameters, bound: u128) -> Spec {
    Spec::builder(kind).parameters(parameters).bound(bound).build().unwrap()
}

fn random_pair(rng: &mut fastrand::Rng, limit: u64) -> Parameters {
    let mut any = || i128::from(any_size(rng, limit)) * [1, -1][rng.usize(..2)];
    std::iter::repeat_with(|| format!("{},{}", any(), any()).parse().ok()).flatten().next().unwrap()
}

fn every_path() -> impl Iterator<Item = (Simd, Path)> {
    Simd::available().map(|simd| (simd, Path::Fast)).chain([(Simd::best(), Path::Plain)])
}

/// By the verifier's definition. A row passes the Lucas test with some pair, which spares most of its work.
fn by_testing_each(spec: &Spec) -> Vec<Row> {
    let may_pass = |n: u64| {
        let chosen = spec.parameters.unwrap().choose(&n.into(), None);
        chosen.is_some_and(|(pair, epsilon)| {
            pair.may_divide(n.into(), n.wrapping_add_signed((-epsilon).into()).into())
        })
    };
    let composites = (9..spec.narrow_bound().unwrap() as u64)
        .step_by(2)
        .filter(|&n| !is_prime(n) && (n < 3000 || may_pass(n)));
    composites.map(|n| Row::new(factor(n))).filter(|row| belongs(row, spec)).collect()
}

fn check(spec: &Spec, expected: &[Row]) {
    for (simd, path) in every_path() {
        assert_eq!(table_of(&Lucas::new(spec, 0, simd), path), expected, "{spec} {simd:?} {path:?}");
    }
}

#[test]
fn each_rule_equals_a_test_of_every_odd_composite() {
    let rng = &mut rng();
    for rule in RULES {
        let whole = spec(Kind::Lucas, rule, rng.u128(2_000_000..3_000_000));
        let rows = by_testing_each(&whole);
        for kind in [Kind::Lucas, Kind::StrongLucas, Kind::ExtraStrongLucas, Kind::Frobenius] {
            for max_d in [None, Some(rng.u64(5..200))] {
                let spec = Spec { kind, max_d, ..whole.clone() };
                if spec.to_builder().build().is_ok() {
                    check(&spec, &rows.iter().filter(|row| belongs(row, &spec)).cloned().collect::<Vec<_>>());
                }
            }
        }
    }
}

#[test]
fn random_pairs_and_odd_bounds_equal_it_too() {
    let rng = &mut rng();
    let mut with_squares = 0;
    for round in 0..crate::testing::cases(120) {
        let kind = [Kind::Lucas, Kind::StrongLucas, Kind::Frobenius][round % 3];
        let parameters = match round % 8 {
            0 => RULES[rng.usize(..3)],
            1 => random_pair(rng, 1 << 63),
            _ => random_pair(rng, 3000),
        };
        let spec = spec(kind, parameters, (any_size(rng, 200_000) | 1).into());
        let expected = by_testing_each(&spec);
        with_squares +=
            expected.iter().filter(|row| row.factors.windows(2).any(|two| two[0] == two[1])).count();
        check(&spec, &expected);
    }
    assert!(with_squares > 100);
}

#[test]
fn the_first_terms_are_the_published_ones() {
    let tables = [
        ("lucas", Kind::Lucas, Parameters::Selfridge),
        ("strong", Kind::StrongLucas, Parameters::Selfridge),
        ("extra_strong", Kind::ExtraStrongLucas, Parameters::Baillie),
        ("fibonacci", Kind::Lucas, Parameters::FIBONACCI),
        ("frobenius", Kind::Frobenius, Parameters::FIBONACCI),
    ];
    for (name, kind, parameters) in tables {
        let fields = reference("lucas_first_terms.tsv").into_iter().find(|fields| fields[0] == name).unwrap();
        let terms: Vec<u128> = fields[4].split(',').map(|n| n.parse().unwrap()).collect();
        let rows = table_of(
            &Lucas::new(&spec(kind, parameters, terms[terms.len() - 1] + 1), 0, Simd::best()),
            Path::Fast,
        );
        assert_eq!(rows.iter().map(|row| row.n.as_u128()).collect::<Vec<_>>(), terms, "{name}");
    }
}

#[test]
fn any_span_gives_the_rows_whose_keys_it_holds() {
    let rng = &mut rng();
    let search = Lucas::new(&spec(Kind::Lucas, Parameters::Selfridge, 30_000_000), 0, Simd::best());
    let rows = table_of(&search, Path::Fast);
    let mut keys: Vec<_> = rows.iter().map(|row| search.owner(row)).collect();
    keys.sort();
    for _ in 0..60 {
        let first = rng.usize(..keys.len());
        let mut ends = [first, (first + rng.usize(..30)).min(keys.len() - 1)]
            .map(|at| keys[at][..rng.usize(2..=keys[at].len())].to_vec());
        ends.sort();
        let [start, end] = ends;
        let span = Span { start, end };
        let expected: Vec<Row> =
            rows.iter().filter(|row| span.contains(&search.owner(row))).cloned().collect();
        for path in [Path::Fast, Path::Plain] {
            assert_eq!(rows_of(&search, &span, path), expected, "{span}");
        }
    }
}

/// Checks the table for a base and each of some parameters, and returns how many are not empty.
fn check_against_fermat(base: u64, bound: u128, all_parameters: &[Parameters]) -> usize {
    let fermat = Spec { kind: Kind::Fermat, bases: vec![base], bound: Some(bound.into()), ..Spec::default() };
    let fermat = rows_of(&Descending::new(&fermat, Simd::best()), &Span::everything(), Path::Fast);
    let has_rows = |&&parameters: &&Parameters| {
        let spec = Spec { bases: vec![base], ..spec(Kind::Bpsw, parameters, bound) };
        let expected: Vec<Row> = fermat.iter().filter(|row| belongs(row, &spec)).cloned().collect();
        check(&spec, &expected);
        !expected.is_empty()
    };
    all_parameters.iter().filter(has_rows).count()
}

#[test]
fn the_joint_search_equals_filtered_fermat_tables_for_hundreds_of_bases_and_pairs() {
    let rng = &mut rng();
    let mut with_rows = 0;
    for round in 0..crate::testing::cases(100) {
        let limit = if round % 10 == 0 { 1 << 63 } else { 2000 };
        let pairs = [0; 4].map(|_| random_pair(rng, limit));
        with_rows += check_against_fermat(any_size(rng, limit) + 1, rng.u128(1000..20_000_000), &pairs);
    }
    assert!(with_rows >= crate::testing::cases(60), "{with_rows}");
}

#[test]
fn it_does_so_for_the_rules_with_bases_that_give_rows() {
    for rule in RULES {
        // A base that is ±1 modulo a Lucas pseudoprime makes it a row.
        let lucas = table_of(&Lucas::new(&spec(Kind::Lucas, rule, 300_000), 0, Simd::best()), Path::Fast);
        for rows in lucas.as_chunks::<3>().0.iter().step_by(5) {
            let base = rows.iter().map(|row| row.n.as_u64()).product::<u64>() - 1;
            assert_eq!(check_against_fermat(base, 1_000_000, &[rule]), 1);
        }
    }
}

fn fibonacci_to_2_80() -> Lucas {
    Lucas::new(&spec(Kind::Bpsw, Parameters::Fixed(Pair { p: 1, q: -1 }), 1 << 80), 0, Simd::best())
}

#[test]
fn screening_keeps_the_published_split_primes_and_none_beside_them() {
    let search = fibonacci_to_2_80();
    for fields in reference("bpsw_split_primes.tsv") {
        let p: u64 = fields[0].parse().unwrap();
        let misses = search.screened_primes(Span { start: vec![p - 20_000], end: vec![p + 20_000] }.window());
        assert_eq!(misses.fast, misses.plain);
        let split = misses.fast.iter().map(|miss| miss.numbers[0]).filter(|q| matches!(q % 5, 1 | 4));
        assert_eq!(split.collect::<Vec<_>>(), [u128::from(p)]);
    }
}

#[test]
fn screening_equals_the_plain_search_for_many_discriminants_and_a_fault_in_it_shows() {
    let spec = Spec { max_d: Some(400), ..spec(Kind::Bpsw, Parameters::Selfridge, 1 << 80) };
    for (start, width) in [(3, 3000), (1 << 27, 10_000), (1 << 31, 40_000), (1 << 34, 100_000)] {
        let span = Span { start: vec![start], end: vec![start + width] };
        for simd in Simd::available() {
            let misses = Lucas::new(&spec, 0, simd).screened_primes(span.window());
            assert!(misses.fast == misses.plain && !misses.fast.is_empty(), "{span}");
        }
        let broken =
            Lucas::new(&spec, 0, Simd::best()).with_broken_screening().screened_primes(span.window());
        assert_eq!(broken.fast == broken.plain, start == 3);
    }
}

/// The prime 199 is V_11 itself, so it is exactly at the limit of what a term can hold.
#[test]
fn screening_equals_the_plain_search_on_small_primes_for_every_small_base() {
    for base in 2..200 {
        let spec = Spec { bases: vec![base], ..spec(Kind::Bpsw, Parameters::FIBONACCI, 100_000_000) };
        let misses = Lucas::new(&spec, 0, Simd::best()).screened_primes(Window::WHOLE);
        assert_eq!(misses.fast, misses.plain, "{base}");
    }
}

#[test]
fn a_short_reach_with_focusing_equals_a_test_of_every_odd_composite() {
    let rng = &mut rng();
    for rule in RULES {
        let spec = spec(Kind::Lucas, rule, rng.u128(2_000_000..3_000_000));
        let expected = by_testing_each(&spec);
        for (simd, path) in every_path() {
            let search = Lucas::new(&spec, 17, simd);
            assert_eq!(table_of(&search, path), expected, "{spec} {simd:?} {path:?}");
            assert!(expected.iter().any(|row| search.owner(row)[0] == FOCUS));
        }
    }
}
