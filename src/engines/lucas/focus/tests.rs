//! The enumeration against a test of every odd number, and against the published pseudosquares.

use super::*;
use crate::arith::jacobi;
use crate::arith::lucas::symbol;
use crate::engines::lucas::keys::label;
use crate::engines::lucas::tests::RULES;
use crate::search::Span;
use crate::testing::{any_size, rng};

/// The sorted numbers of a span, and what its unit recorded.
fn listed(focus: &Focus, span: &Span, path: Path) -> (Vec<u128>, Sink) {
    let mut numbers = Vec::new();
    let mut sink = Sink::default();
    focus.for_each(span.window().child(FOCUS).unwrap(), path, &mut sink, |n| numbers.push(n));
    numbers.sort_unstable();
    (numbers, sink)
}

#[test]
fn it_lists_each_odd_number_that_gets_past_the_reach_and_meets_every_square() {
    let rng = &mut rng();
    for round in 0..30 {
        let rule = RULES[round % 3];
        let bound = if round < 6 { rng.u128(2_000_000..4_000_000) } else { any_size(rng, 300_000).into() };
        let reach = rng.u64(17..40);
        let pairs = rule.candidates(None).take_while(|&pair| label(rule, pair, -1) <= reach);
        let discriminants: Vec<i128> = pairs.map(|pair| pair.discriminant()).collect();
        let gets_past =
            |n: &u128| discriminants.iter().all(|&d| symbol(d, *n) == 1) && n.isqrt().pow(2) != *n;
        let expected: Vec<u128> = (1..bound).step_by(2).filter(gets_past).collect();
        let paths = Simd::available().map(|simd| (simd, Path::Fast)).chain([(Simd::best(), Path::Plain)]);
        for (simd, path) in paths {
            let focus = Focus::new(rule, bound, reach, simd).unwrap();
            let (mut numbers, sink) = listed(&focus, &Span::everything(), path);
            let known = focus.known_count();
            assert_eq!((sink.fault, sink.counters[known.counter]), (None, known.count));
            // Baillie's rules also fix the symbols of the primes just above the reach.
            if rule != Parameters::Selfridge {
                numbers.retain(gets_past);
            }
            assert_eq!(numbers, expected, "{rule} {bound} {reach} {simd:?} {path:?}");
        }
    }
}

#[test]
fn any_span_at_any_bound_equals_the_plain_twin_and_holds_its_own_keys() {
    let rng = &mut rng();
    for (round, digits) in [9, 12, 15, 18, 19, 21, 23, 25, 27].into_iter().enumerate() {
        let bound = rng.u128(10u128.pow(digits) / 5..10u128.pow(digits));
        let focus = |simd: Simd| Focus::new(RULES[round % 3], bound, 251, simd).unwrap();
        let plain = focus(Simd::best());
        let modulus = &plain.split.moduli[1];
        let width = (700 * (modulus.value() / modulus.square_classes())).min(modulus.value());
        let start = rng.u64(..=modulus.value() - width);
        let sifted = |focus: &Focus, path: Path| {
            let mut numbers = BTreeSet::new();
            focus.sift(start..start + width, path, &mut |number| assert!(numbers.insert(number)));
            numbers
        };
        let expected = sifted(&plain, Path::Plain);
        assert!(!expected.is_empty());
        assert!(
            expected
                .iter()
                .all(|number| (start..start + width).contains(&plain.place(number.unsigned_abs())))
        );
        Simd::available().for_each(|simd| assert_eq!(sifted(&focus(simd), Path::Fast), expected, "{bound}"));
    }
}

/// The least N ≡ 1 (mod 8) that is no square, but is one modulo each odd prime up to p, as p grows: OEIS A002189.
#[test]
fn it_finds_the_published_pseudosquares() {
    let published = [
        18_001,
        53_881,
        87_481,
        117_049,
        515_761,
        1_083_289,
        3_206_641,
        3_818_929,
        9_257_329,
        22_000_801,
        48_473_881,
        175_244_281,
        427_733_329,
        898_716_289,
        2_805_544_681,
    ];
    for rule in RULES {
        let mut records = BTreeSet::new();
        for p in OddPrimes::new(17..84) {
            let bound = if p < 43 { 4_000_000 } else { 3_000_000_000 };
            let (numbers, _) =
                listed(&Focus::new(rule, bound, p, Simd::best()).unwrap(), &Span::everything(), Path::Fast);
            let is_pseudosquare =
                |n: &u128| n % 8 == 1 && OddPrimes::new(0..p + 1).all(|p| jacobi(*n as u64, p) == 1);
            records.extend(numbers.into_iter().find(is_pseudosquare));
        }
        assert_eq!(records, BTreeSet::from(published), "{rule}");
    }
}

#[test]
fn a_lost_square_is_a_fault_of_its_unit_and_of_the_whole() {
    let mut focus = Focus::new(Parameters::Selfridge, 10u128.pow(12), 151, Simd::best()).unwrap();
    // With a wrong prime, the sieve drops some squares and keeps others.
    *focus.sifted_primes.last_mut().unwrap() = 151;
    let (_, sink) = listed(&focus, &Span::everything(), Path::Fast);
    assert!(sink.fault.unwrap().contains("marked squares"));
    let known = focus.known_count();
    assert!(known.check(sink.counters[known.counter], false).is_err());
}

/// Stored runs depend on these.
#[test]
fn the_keys_never_change() {
    let places = RULES.map(|rule| {
        let focus = Focus::new(rule, 10u128.pow(21), 199, Simd::best()).unwrap();
        (focus.split.moduli[1].value(), focus.place(2_805_544_681))
    });
    let [m2, larger_m2] = [10_540_241_462_597, 132_537_918_327_243];
    assert_eq!(places, [(m2, 10_393_507_249_969), (m2, 3_832_967_405_967), (larger_m2, 15_318_280_371_710)]);
}
