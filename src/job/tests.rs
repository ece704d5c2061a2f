//! A narrow search must equal the filtered whole table of another engine, whatever the kind and the conditions.

use super::{Job, JobOptions};
use crate::arith::big;
use crate::fields::Settings;
use crate::search::{Engine, Path, Span};
use crate::simd::Simd;
use crate::spec::Row;
use crate::testing::{cases, reference, rng, rows_of, table_of};

/// A job written as `name=value;name=value`.
fn job(text: &str) -> Job {
    let settings: Settings = text.split(';').filter_map(|setting| setting.split_once('=')).collect();
    let options: JobOptions = settings.parse().unwrap();
    Job::new(&options).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn whole_table(text: &str) -> Vec<Row> {
    table_of(&*job(&format!("{text};engine=descending")).search(), Path::Fast)
}

/// Checks a job on every level and on the plain path. Returns the number of its rows.
fn check(text: &str, whole: &[Row]) -> usize {
    let mut job = job(text);
    let spec = job.identity.spec.clone();
    let is_wanted = |row: &&Row| Some(row.n) < spec.bound && spec.conditions.admits(row);
    let expected: Vec<Row> = whole.iter().filter(is_wanted).cloned().collect();
    for simd in Simd::available() {
        job.kernels.simd = simd;
        assert_eq!(table_of(&*job.search(), Path::Fast), expected, "{text} {simd:?}");
    }
    assert_eq!(rows_of(&*job.search(), &Span::everything(), Path::Plain), expected, "{text} plainly");
    expected.len()
}

/// Conditions that a random row of a table meets, so that the narrow table is seldom empty.
fn conditions_met_by(row: &Row, rng: &mut fastrand::Rng) -> String {
    let modulus = [3, 4, 8, 12][rng.usize(..4)];
    let classes = crate::words::joined(row.factors.iter().map(|p| p % modulus), ",");
    let base = (2..40).find(|&base| big::passes_strong_test(&row.big(), base));
    let choices = [
        format!(";primes={classes} mod {modulus}"),
        format!(";primes={}..{}", rng.u128(1..=row.factors[0]), row.largest() + rng.u128(..2)),
        format!(";no-factor-below={}", row.factors[0]),
        base.map_or(String::new(), |base| format!(";strong-to={base}")),
        format!(";divisible-by={}", row.factors[rng.usize(..row.factors.len())]),
    ];
    choices.into_iter().filter(|_| rng.u8(..3) == 0).collect()
}

/// An odd bound just above a row, or further on.
fn bound_above(row: &Row, end: u128, rng: &mut fastrand::Rng) -> u128 {
    let n = row.n.as_u128();
    if rng.bool() { n + 1 + n % 2 } else { rng.u128(n + 1..end) | 1 }.min(end)
}

const ASCENDING_KINDS: [(&str, u32); 11] = [
    ("kind=carmichael", 10),
    ("kind=lucas-carmichael", 10),
    ("kind=fermat;bases=2", 8),
    ("kind=fermat;bases=3,10", 8),
    ("kind=fermat;bases=17;even=true", 7),
    ("kind=fermat;bases=2^64-59", 7),
    ("kind=euler;bases=5", 7),
    ("kind=weak-euler;bases=6", 7),
    ("kind=strong;bases=2", 8),
    ("kind=strong;bases=18", 7),
    ("kind=strong;bases=7,19", 9),
];

#[test]
fn many_factors_and_chosen_primes_equal_the_filtered_table_in_both_trees() {
    let rng = &mut rng();
    for (kind, digits) in ASCENDING_KINDS {
        let end = 10u128.pow(digits);
        let whole = whole_table(&format!("{kind};bound={end}"));
        let long_rows: Vec<&Row> = whole.iter().filter(|row| row.factors.len() > 2).collect();
        for _ in 0..cases(5) {
            let row = long_rows[rng.usize(..long_rows.len())];
            let count = row.factors.len();
            let factors = [format!("{count}"), format!("{count}.."), format!("3..{count}")];
            let narrow = format!(
                "{kind};bound={};factors={}{}",
                bound_above(row, end, rng),
                factors[rng.usize(..3)],
                conditions_met_by(row, rng)
            );
            for engine in ["ascending", "descending"] {
                assert!(check(&format!("{narrow};engine={engine}"), &whole) > 0);
            }
        }
    }
}

#[test]
fn chosen_primes_equal_the_filtered_table_in_the_other_descents() {
    let rng = &mut rng();
    let kinds = [
        ("kind=fermat;bases=2", ";engine=cyclotomic", 7),
        ("kind=strong;bases=3", ";engine=descending", 8),
        ("kind=strong-lucas", "", 6),
        ("kind=frobenius", "", 6),
    ];
    for (kind, engine, digits) in kinds {
        let whole = whole_table(&format!("{kind};bound=1e{digits}"));
        for _ in 0..cases(6) {
            let row = &whole[rng.usize(..whole.len())];
            let bound = bound_above(row, 10u128.pow(digits), rng);
            assert!(
                check(&format!("{kind}{engine};bound={bound}{}", conditions_met_by(row, rng)), &whole) > 0
            );
        }
    }
}

#[test]
fn three_factors_equal_the_filtered_descent() {
    let rng = &mut rng();
    let whole = whole_table("bound=1e13;crossover=1");
    for _ in 0..cases(6) {
        let bound = rng.u128(1..10u128.pow(13)) | 1;
        assert!(check(&format!("bound={bound};factors=3"), &whole) > 100);
    }
}

#[test]
fn a_short_range_of_every_kind_equals_the_filtered_table() {
    let rng = &mut rng();
    let others = [
        ("kind=small-preproduct;crossover=100", 9),
        ("kind=k-strong;k=2;prime-bases=2", 11),
        ("kind=lucas", 7),
        ("kind=strong-lucas;parameters=3,-1", 7),
        ("kind=extra-strong-lucas", 7),
        ("kind=frobenius", 7),
        ("kind=bpsw;parameters=1,-1;bases=32", 7),
    ];
    for (kind, digits) in ASCENDING_KINDS.into_iter().chain(others) {
        let whole = whole_table(&format!("{kind};bound=1e{digits}"));
        check(&format!("{kind};engine=window;bound=30001"), &whole);
        for row in (0..cases(3)).filter_map(|_| rng.choice(&whole)).collect::<Vec<_>>() {
            let n = row.n.as_u128();
            let from = if rng.bool() { n } else { n - rng.u128(..n.min(20_000)) };
            let bound = bound_above(row, (n + 20_000).min(10u128.pow(digits)), rng);
            let narrow =
                format!("{kind};engine=window;from={from};bound={bound}{}", conditions_met_by(row, rng));
            assert!(check(&narrow, &whole) > 0, "{narrow}");
        }
    }
}

#[test]
fn a_short_range_finds_known_numbers_beyond_one_word() {
    let known = [
        ("kind=strong;prime-bases=12", "399165290221*798330580441"),
        ("kind=strong;prime-bases=13", "1287836182261*2575672364521"),
        ("kind=strong;prime-bases=9", "149491*747451*34233211"),
    ];
    let least =
        |file: &str, place: usize| reference(file)[place][1].parse().map(big::factor_fully).map(Row::new);
    let rows = known.map(|(kind, product)| (kind, crate::testing::row(product)));
    let by_criterion = [
        ("kind=carmichael", least("carmichael_smallest.tsv", 11).unwrap()),
        ("kind=lucas-carmichael", least("lucas_carmichael_smallest.tsv", 12).unwrap()),
    ];
    for (kind, row) in rows.into_iter().chain(by_criterion) {
        let range = format!("{kind};from={};bound={}", row.n - 700, row.n + 700);
        assert_eq!(job(&range).identity.engine, Engine::Window);
        assert_eq!(check(&range, &[row]), 1);
    }
}

#[test]
fn the_last_prime_of_a_lucas_carmichael_number_exceeds_the_one_before() {
    // These numbers meet the congruences, but end in a square.
    let with_squares =
        (3..2_000_000u64).step_by(2).map(|n| Row::new(crate::arith::factor(n))).filter(|row| {
            let ends_in_square = row.factors.len() > 3 && row.largest() == row.second_largest();
            ends_in_square && row.factors.iter().all(|p| (row.n + 1) % (p + 1) == 0)
        });
    assert!(with_squares.count() > 0);
    let whole = whole_table("kind=lucas-carmichael;bound=2e6");
    assert!(check("kind=lucas-carmichael;bound=2e6;factors=4..;engine=ascending", &whole) > 0);
}

#[test]
fn a_wieferich_prime_may_repeat_at_any_place() {
    // 11² divides 3^10 − 1, and 3^4 and 5^2 divide 80^2 − 1 and 26^4 − 1.
    for (kind, square) in [("bases=3", 121), ("bases=80", 81), ("bases=26", 225), ("bases=2", 1093 * 1093)] {
        let bound = if square > 1000 { "4e9" } else { "2e7" };
        let job = format!("kind=fermat;{kind};bound={bound}");
        let whole = whole_table(&format!("{job};factors=4.."));
        let factors = if square > 1000 { "4..;primes=3..5000" } else { "4.." };
        let narrow = format!("{job};factors={factors};divisible-by={square};engine=ascending");
        assert!(check(&narrow, &whole) > 0, "{narrow}");
    }
}

#[test]
fn known_rows_up_to_10_to_the_76_are_found_under_their_keys() {
    let least =
        reference("least.tsv").into_iter().map(|fields| [0, 2, 3].map(|column| fields[column].clone()));
    let of_lucas = reference("lucas_carmichael_smallest.tsv").into_iter().skip(8);
    let of_lucas =
        of_lucas.map(|fields| ["kind=lucas-carmichael".to_owned(), fields[0].clone(), fields[1].clone()]);
    let mut wide_rows = 0;
    for [table, count, n] in least.chain(of_lucas) {
        let n: rug::Integer = n.parse().unwrap();
        let primes = big::factor(&n, &mut { big::Effort::UNLIMITED }).primes;
        let row = Row::new(primes.iter().map(rug::Integer::to_u128_wrapping));
        let mut job = job(&format!("{table};factors={count};bound={};engine=ascending", n + 1u8));
        let key = job.search().owner(&row);
        let prefix = &key[..key.len() - 6];
        let span = Span { start: prefix.to_vec(), end: [prefix, &[u64::MAX]].concat() };
        for (simd, path) in
            Simd::available().map(|simd| (simd, Path::Fast)).chain([(Simd::best(), Path::Plain)])
        {
            job.kernels.simd = simd;
            assert_eq!(rows_of(&*job.search(), &span, path), std::slice::from_ref(&row), "{simd:?} {path:?}");
        }
        wide_rows += u32::from(row.n > u128::MAX);
    }
    assert!(wide_rows > 20);
}

#[test]
fn each_narrow_question_gets_its_engine() {
    let choices = [
        ("bound=1e24;factors=13..", Engine::Ascending),
        ("bound=1e20;factors=5..", Engine::Descending),
        ("bound=1e20;factors=12..;completion=pinch", Engine::Descending),
        ("bound=1e60;primes=3..90", Engine::Ascending),
        ("kind=strong;bases=2;bound=1e17;factors=9", Engine::Ascending),
        ("kind=strong;bases=2;from=2^64-1e8;bound=2^64", Engine::Window),
        ("kind=strong;bases=2;from=1e14;bound=2e14", Engine::Cyclotomic),
        ("kind=lucas;from=1e22;bound=1e22+1e4", Engine::Window),
    ];
    for (text, engine) in choices {
        assert_eq!(job(text).identity.engine, engine, "{text}");
    }
}
