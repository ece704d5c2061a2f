//! The engine against the other, its filter against planted primes, and spans beyond 2^64 against big integers.

use rug::Integer;

use super::*;
use crate::arith::{self, Progression, big};
use crate::engines::pseudoprime::Descending;
use crate::engines::pseudoprime::tests::spec;
use crate::spec::Kind;
use crate::testing::{any_size, cases, rng, rows_of, table_of};

#[test]
fn random_bases_and_odd_bounds_give_the_table_of_the_descending_engine() {
    let rng = &mut rng();
    let fixed = [vec![2], vec![3], vec![10], vec![9], vec![27], vec![1 << 12], vec![4, 32], vec![36]];
    let random: Vec<Vec<u64>> = (0..cases(2)).map(|_| vec![any_size(rng, u64::MAX - 1) + 1]).collect();
    for bases in fixed.into_iter().chain(random) {
        for kind in [Kind::Fermat, Kind::Strong] {
            let job = spec(
                kind,
                &bases,
                (rng.u128(20_000_000_000..60_000_000_000) / u128::from(bases[0].ilog2())) | 1,
            );
            let simd = rng.choice(Simd::available().collect::<Vec<_>>()).unwrap();
            let expected = table_of(&Descending::new(&job, Simd::best()), Path::Fast);
            assert_eq!(table_of(&Cyclotomic::new(&job, simd), Path::Fast), expected, "{job} {simd:?}");
        }
    }
}

#[test]
fn the_filter_keeps_every_planted_prime_and_little_else() {
    let rng = &mut rng();
    for round in 0..300 {
        let (step, length) =
            (2 * u128::from(any_size(rng, 1 << 30)), u128::from(any_size(rng, 3_000_000)) + 200);
        let start = if round % 2 == 0 { 1 + step * rng.u128(1..9) } else { rng.u128(1..1 << 40) * 2 + 1 };
        let terms = Progression { start, step, last: start + step * length };
        if arith::gcd(start, step) > 1 {
            continue;
        }
        // The first and the last prime, and some between.
        let from = |least: u128| terms.within(least, u128::MAX).terms().find(|&r| big::is_prime(r));
        let last = (0..=length).map(|back| terms.last - back * step).find(|&r| big::is_prime(r));
        let planted: Vec<u128> =
            [from(0), last, from(rng.u128(start..terms.last))].into_iter().flatten().collect();
        let bystander = (Integer::from(rng.u128(..)) << rng.u32(..300)).next_prime();
        let n = planted.iter().fold(bystander.clone(), |n, &r| n * r);
        let kept: Integer = filter::divisors(&n, terms, [3, 5, 7][round % 3]).iter().product();
        assert_eq!(kept * bystander, n, "{terms:?}");
    }
}

#[test]
fn each_prime_of_an_even_order_lies_in_its_progression() {
    for base in [4, 8, 9, 64, 81, 6u64.pow(6), 1 << 32, 1 << 60] {
        let generator = Generator::new(&[base]).unwrap();
        for r in arith::OddPrimes::new(5..50_000) {
            let order = generator.order(r.into(), r - 1);
            assert_eq!(u128::from(r) % generator.step(order << (order % 2)), 1, "{base} {r}");
        }
    }
}

#[test]
fn squares_of_wieferich_primes_are_found() {
    for (base, p) in [(2, 1093u64), (2, 3511), (3, 11), (3, 1_006_003)] {
        for bound in [p * p + 1, 1000 * p * p] {
            let (search, row) =
                (Cyclotomic::new(&spec(Kind::Strong, &[base], bound.into()), Simd::best()), Row::new([p, p]));
            let span = Span { start: vec![keys::SMALL, p], end: vec![keys::SMALL, p + 1] };
            assert!(rows_of(&search, &span, Path::Fast).contains(&row), "{row}");
        }
    }
}

/// The rows M·r of a prime r with a known even order, in GMP's arithmetic.
fn multiples_by_big_integers(r: u128, e: u64, bound: u128) -> impl Iterator<Item = Row> {
    let products = (1..).map(move |j| r * (1 + j * u128::from(e))).take_while(move |&n| n < bound);
    let pseudoprimes = products.filter(|&n| big::pow_mod(&2.into(), &(n - 1).into(), &n.into()) == 1);
    pseudoprimes.map(|n| Row::new(big::factor_fully(n))).filter(move |row| row.largest() == r)
}

#[test]
fn spans_at_1e20_agree_with_big_integers() {
    const BOUND: u128 = 10u128.pow(20);
    let search = Cyclotomic::new(&spec(Kind::Fermat, &[2], BOUND), Simd::best());
    let check = |section: u64, range: std::ops::Range<u64>, mut expected: Vec<Row>| {
        let span = Span { start: vec![section, range.start], end: vec![section, range.end] };
        expected.retain(|row| span.contains(&search.owner(row)));
        expected.sort();
        assert_eq!(rows_of(&search, &span, Path::Fast), expected, "{span}");
        expected.iter().filter(|row| row.n > u128::from(u64::MAX)).count()
    };
    let mut beyond_a_word = 0;
    for range in [3_000_000_000..3_000_100_000, 9_000_000_000..9_000_100_000, 60_000_000..60_000_300] {
        let mut expected = Vec::new();
        search.tables.screen.bases.for_each_prime(range.clone(), |r, e| {
            expected.extend(multiples_by_big_integers(r.into(), e, BOUND))
        });
        beyond_a_word += check(keys::SMALL, range, expected);
    }
    for range in [5_000_000_000..5_000_100_000, 300_000_000..300_001_000, 20_000_000..20_000_006] {
        let of_order = |e: u64| {
            let all = Progression { start: 1, step: e.into(), last: BOUND / u128::from(e) };
            let primes = all.within(BOUND.isqrt(), u128::MAX).terms();
            let primes = primes
                .filter(move |&r| big::pow_mod(&2.into(), &e.into(), &r.into()) == 1 && big::is_prime(r));
            primes.flat_map(move |r| multiples_by_big_integers(r, e, BOUND))
        };
        beyond_a_word += check(keys::LARGE, range.clone(), range.step_by(2).flat_map(of_order).collect());
    }
    // These cyclotomic values are factored outright, and hold primes up to 2^61.
    for e in [122, 134, 166] {
        let primes = [e / 2, e]
            .into_iter()
            .flat_map(|order| big::factor_fully(big::cyclotomic(order as u32, 2).to_u128().unwrap()));
        let large = primes.filter(|&r| r > 1 << 37).flat_map(|r| multiples_by_big_integers(r, e, BOUND));
        let span = Span { start: vec![keys::LARGE, e], end: vec![keys::LARGE, e + 1] };
        let found = rows_of(&search, &span, Path::Fast).into_iter().filter(|row| row.largest() > 1 << 37);
        assert_eq!(found.collect::<std::collections::BTreeSet<_>>(), large.collect());
    }
    assert!(beyond_a_word > 20, "{beyond_a_word}");
}
