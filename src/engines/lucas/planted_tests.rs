//! Baillie–PSW pseudoprimes that are made to order. Modulo each prime of n, a base and a trace P get orders that divide
//! n − 1 and n + 1, and the Chinese remainder theorem joins them.

use std::collections::BTreeSet;

use rug::Integer;

use super::Lucas;
use super::keys::FOCUS;
use super::search::CHUNK;
use super::tests::{RULES, spec};
use crate::analysis::verify::belongs;
use crate::arith::lucas::{Pair, less, symbol};
use crate::arith::{Progression, big, gcd};
use crate::search::{Path, Searcher, Span};
use crate::simd::Simd;
use crate::spec::{Kind, Parameters, Row, Spec};
use crate::testing::{reference, rng, row, rows_of};

/// Searches the row's own key, and all keys that start with the same few entries.
fn check(row: &Row, base: u64, p: i128, bound: u128, entries: usize) {
    let spec = Spec { bases: vec![base], ..spec(Kind::Bpsw, Parameters::Fixed(Pair { p, q: 1 }), bound) };
    assert!(belongs(row, &spec), "{row}");
    for (simd, path) in Simd::available().map(|simd| (simd, Path::Fast)).chain([(Simd::best(), Path::Plain)])
    {
        let search = Lucas::new(&spec, 0, simd);
        let key = search.owner(row);
        for length in BTreeSet::from([key.len(), entries]) {
            let mut end = key[..length].to_vec();
            end[length - 1] += 1;
            let span = Span { start: key[..length].to_vec(), end };
            assert!(rows_of(&search, &span, path).contains(row), "{row} {span} {simd:?} {path:?}");
        }
    }
}

#[test]
fn the_reference_numbers_are_found() {
    for fields in reference("bpsw_planted.tsv") {
        let row = row(&fields[2]);
        check(&row, fields[3].parse().unwrap(), fields[4].parse().unwrap(), row.n.as_u128() + 1, 2);
    }
}

/// Modulo each prime, a base of the largest order that n allows, and a trace of nearly the largest rank.
fn base_and_trace(primes: &[u128], inert: &[bool], rng: &mut fastrand::Rng) -> Option<(u128, u128)> {
    let n: u128 = primes.iter().product();
    let all = Progression { start: 0, step: 1, last: n };
    let (mut bases, mut traces) = (all, all);
    for (&p, &is_inert) in primes.iter().zip(inert) {
        let sign = if is_inert { -1 } else { 1 };
        let exponent = (p - 1) / gcd(p - 1, n - 1);
        let base = big::pow_mod(&rng.u128(1..p).into(), &exponent.into(), &p.into()).to_u128_wrapping();
        let group = less(p, sign);
        let mut any_trace = || {
            let pair = Pair { p: rng.i128(0..p.min(1 << 62) as i128), q: 1 };
            let trace = pair.terms(&(group / gcd(group, n + 1)).into(), Some(&p.into())).1;
            let d = (Integer::from(trace.square_ref()) - 4u8).modulo(&p.into()).to_i128_wrapping();
            (symbol(pair.discriminant(), p) == sign && symbol(d, p) == sign).then(|| trace.to_u128_wrapping())
        };
        traces = traces.in_class((0..50).find_map(|_| any_trace())?, p)?;
        bases = bases.in_class(base, p)?;
    }
    Some((bases.start, traces.start))
}

#[test]
fn numbers_of_two_to_six_primes_are_found_under_their_roots() {
    let rng = &mut rng();
    for count in (2..=6).flat_map(|count| [count; 4]) {
        let (primes, base, trace) = loop {
            let prime = |rng: &mut fastrand::Rng| {
                Integer::from(rng.u32(3..40 + (1 << (22 / count)))).next_prime().to_u128_wrapping()
            };
            let mut primes: Vec<u128> = (1..count).map(|_| prime(rng)).collect();
            primes.push(Integer::from(rng.u64(1 << 12..1 << 16)).next_prime().to_u128_wrapping());
            primes.sort_unstable();
            let mut inert: Vec<bool> = primes.iter().map(|_| rng.bool()).collect();
            inert[0] = inert[1..].iter().filter(|&&is_inert| is_inert).count() % 2 == 0;
            let planted =
                primes.is_sorted_by(|a, b| a < b).then(|| base_and_trace(&primes, &inert, rng)).flatten();
            if let Some((base, trace)) = planted.filter(|&(base, trace)| base > 1 && trace > 2) {
                break (primes, base, trace);
            }
        };
        let row = Row::new(primes);
        check(&row, base as u64, trace as i128, row.n.as_u128() + rng.u128(1..1000), 2);
    }
}

#[test]
fn numbers_up_to_2_80_are_found() {
    for fields in reference("bpsw_planted_large.tsv") {
        check(
            &row(&fields[1]),
            fields[2].parse().unwrap(),
            fields[3].parse().unwrap(),
            1 << 80,
            fields[4].parse().unwrap(),
        );
    }
}

/// The span of all keys that start with the first entries of a key.
fn span_of(key: &[u64]) -> Span {
    let mut end = key.to_vec();
    end[key.len() - 1] += 1;
    Span { start: key.to_vec(), end }
}

/// The plants for the rules and for base 2, each with the least table that holds it.
fn rule_plants() -> impl Iterator<Item = (Row, Spec)> {
    reference("bpsw_rule_plants.tsv").into_iter().map(|fields| {
        let row = row(&fields[3]);
        let table = spec(Kind::Bpsw, fields[0].parse().unwrap(), row.n.as_u128() + 1);
        (row, Spec { bases: vec![fields[1].parse().unwrap()], ..table })
    })
}

#[test]
fn the_plants_for_the_rules_and_for_base_2_are_found_by_their_keys_and_in_their_nodes() {
    for (row, spec) in rule_plants() {
        assert!(belongs(&row, &spec), "{row}");
        for simd in Simd::available() {
            let search = Lucas::new(&spec, Lucas::best_crossover(&spec), simd);
            let key = search.owner(&row);
            for span in [span_of(&key), span_of(&key[..key.len() - 2])] {
                assert!(rows_of(&search, &span, Path::Fast).contains(&row), "{row} {span} {simd:?}");
            }
            assert!(rows_of(&search, &span_of(&key), Path::Plain).contains(&row), "{row}");
        }
    }
}

#[test]
fn the_plants_with_a_d_beyond_the_reach_are_found_by_focusing() {
    let mut count = 0;
    for (row, spec) in rule_plants().filter(|(_, spec)| spec.parameters == Some(Parameters::Selfridge)) {
        let search = Lucas::new(&spec, 89, Simd::best());
        let key = search.owner(&row);
        if key[0] == FOCUS {
            assert_eq!(rows_of(&search, &span_of(&key), Path::Fast), [row]);
            count += 1;
        }
    }
    assert_eq!(count, 2);
}

#[test]
fn a_root_is_found_at_either_side_of_the_end_of_a_chunk() {
    let (row, spec) = rule_plants().find(|(row, _)| row.factors[0] == 1_099_511_624_399).unwrap();
    let search = Lucas::new(&Spec { max_d: Some(20), ..spec }, 0, Simd::best());
    let q = row.factors[0] as u64;
    for start in [q - CHUNK, q - CHUNK + 1] {
        let span = Span { start: vec![0, start], end: vec![0, q + 10] };
        assert!(rows_of(&search, &span, Path::Fast).contains(&row), "{span}");
    }
}

#[test]
fn an_audit_plants_rows_under_its_roots_and_small_ones_and_finds_them() {
    for (rule, q) in RULES.into_iter().zip([1 << 12, 1 << 27, 1 << 38]) {
        let search = Lucas::new(&spec(Kind::Bpsw, rule, 10u128.pow(23)), 199, Simd::best());
        let misses = search.planted_rows(Span { start: vec![q], end: vec![q + 100_000] }.window());
        assert_eq!(misses.fast, misses.plain);
        let large = misses.plain.iter().filter(|miss| miss.numbers[0] > u128::from(q).pow(2)).count();
        assert_eq!((large, misses.plain.len()), (4, 12), "{rule}");
    }
}
