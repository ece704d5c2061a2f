//! The engine against its plain twin and big integers, at sizes where screening and rays do the work.

use rug::Integer;

use super::*;
use crate::arith::{self, OddPrimes, big, first_primes};
use crate::engines::pseudoprime::tests::spec;
use crate::spec::{FactorCounts, Kind};
use crate::testing::{cases, reference, rng, rows_of, table_of};

fn roots(start: u64, end: u64) -> Span {
    Span { start: vec![0, start], end: vec![0, end] }
}

/// The rows of a span, on which every level agrees with the plain search.
fn check(job: &Spec, span: &Span) -> Vec<Row> {
    let expected = rows_of(&Descending::new(job, Simd::best()), span, Path::Plain);
    for simd in Simd::available() {
        assert_eq!(rows_of(&Descending::new(job, simd), span, Path::Fast), expected, "{job} {span} {simd:?}");
    }
    expected
}

#[test]
fn both_searches_have_the_same_near_misses_for_any_bases() {
    let lists = [vec![2, 3, 5], vec![3, 5, 7, 11], vec![2, 3, 67], vec![6, 10, 14, 15], first_primes(7)];
    for (bases, kind) in lists.iter().flat_map(|bases| [(bases, Kind::Fermat), (bases, Kind::Strong)]) {
        let search = Descending::new(&spec(kind, bases, 200_000_000_001), Simd::best());
        let NearMisses { fast, plain } = search.near_misses(&Span::everything());
        assert!(plain.len() > 100);
        assert_eq!(fast.symmetric_difference(&plain).next(), None, "{kind:?} {bases:?}");
    }
}

#[test]
fn random_bases_and_odd_bounds_give_the_plain_table() {
    let rng = &mut rng();
    let fixed =
        [vec![2, 6, 12], vec![4, 9, 25], vec![3, 5, 7, 11], vec![6, 10, 14, 15], vec![2, 3, 67], vec![3, 10]];
    let any_bases = |_| {
        let pool = if rng.bool() { first_primes(8) } else { (2..40).collect() };
        let count = rng.usize(2..7);
        rng.choose_multiple(pool, count)
    };
    let random: Vec<Vec<u64>> = (0..cases(2)).map(any_bases).collect();
    for mut bases in fixed.into_iter().chain(random) {
        bases.sort_unstable();
        for (kind, most) in [(Kind::Fermat, 100_000_000_000), (Kind::Strong, 600_000_000_000)] {
            let job = spec(kind, &bases, rng.u128(most / 4..most) | 1);
            let expected = check(&job, &Span::everything());
            assert_eq!(table_of(&Descending::new(&job, Simd::best()), Path::Fast), expected, "{job}");
        }
    }
}

/// The first g from a start for which 1 + a·g and 1 + b·g are prime, as those primes.
fn pair(a: u64, b: u64, step: u64, least_q: u64) -> [u64; 2] {
    let pairs =
        ((least_q / a).next_multiple_of(step)..).step_by(step as usize).map(|g| [1 + a * g, 1 + b * g]);
    pairs.into_iter().find(|pair| pair.iter().all(|&p| arith::is_prime(p))).unwrap()
}

#[test]
fn planted_roots_of_each_index_are_found() {
    let rng = &mut rng();
    let reach = cases(25_000).min(100_000) as u64;
    for a in [2, 3, 5, 7, 9, 11, 13, 15, 25, 27, 49, 105] {
        for kind in [Kind::Fermat, Kind::Strong] {
            let b = (a + rng.u64(1..4)..).find(|&b| arith::gcd(a.into(), b.into()) == 1).unwrap();
            let [q, r] = pair(a, b, 2, rng.u64(1 << 19..1 << 21));
            let row = Row::new([q, r]);
            // Prime bases that the number fools make q a prime whose index is a multiple of a.
            let fools = |&base: &u64| big::passes_strong_test_wide(row.n.as_u128(), base);
            let bases: Vec<u64> = (2..).filter(|&base| arith::is_prime(base)).filter(fools).take(5).collect();
            for bound in [row.n.as_u128() + 1, row.n.as_u128() * rng.u128(2..300)] {
                assert!(
                    check(&spec(kind, &bases, bound), &roots(q - reach, q + reach)).contains(&row),
                    "{row}"
                );
            }
        }
    }
}

#[test]
fn planted_primes_of_small_order_are_found_in_every_position() {
    let rng = &mut rng();
    for order in [2, 3, 6, 10, 44, 210, 1009] {
        let prime =
            |least: u64| (least / order..).map(|k| k * order + 1).find(|&p| p > 2 && arith::is_prime(p));
        for sizes in [&[100_000, 300_000][..], &[3000, 1 << 32], &[50, 20_000, 1 << 22]] {
            let row = Row::new(sizes.iter().map(|&least| prime(rng.u64(least..2 * least)).unwrap()));
            // Powers of random bases that have an order dividing this one modulo each prime.
            let mut bases = [(); 3].map(|()| {
                let part = |&p: &u128| {
                    let rest = row.big() / p;
                    let root = big::pow_mod(
                        &rng.u128(2..p).into(),
                        &((p - 1) / u128::from(order)).into(),
                        &p.into(),
                    );
                    root * rest.clone().invert(&p.into()).unwrap() * rest
                };
                (row.factors.iter().map(part).sum::<Integer>() % row.big() + row.big()).to_u64().unwrap()
            });
            bases.sort_unstable();
            let (job, q) = (spec(Kind::Fermat, &bases, row.n.as_u128() + 2), keys::of(&row)[1]);
            assert!(check(&job, &roots(q, q + 1)).contains(&row), "{row}");
        }
    }
}

#[test]
fn screening_finds_planted_exceptions_up_to_the_largest_root() {
    let rng = &mut rng();
    for index in [2, 3, 4, 5, 7, 9, 11, 25, 27, 49, 61, 67, 1009, 20_011] {
        let least = rng.u64(1 << 45..1 << 46) >> [0, 18][index as usize % 2 * usize::from(index < 20)];
        let q = pair(index, index, 2, least)[0];
        let is_power = |&base: &u64| big::power_is_one(base, ((q - 1) / index).into(), q.into());
        let bases: Vec<u64> = (2..).filter(|&base| arith::is_prime(base)).filter(is_power).take(3).collect();
        let (job, range) = (spec(Kind::Strong, &bases, Descending::MAX_BOUND), q - 20_000..q + 20_000);
        let mut orders = Vec::new();
        Tables::new(&job, Simd::best())
            .screen
            .bases
            .for_each_prime(range.clone(), |q, order| orders.push((q, order)));
        for (simd, tolerated) in Simd::available().zip([1, 315, 3]).chain([(Simd::best(), 45)]) {
            let found = Descending::new(&job, simd).tables.screen.screen(&range, 30_000, tolerated, None);
            let is_exception = |&(q, order): &(u64, u64)| !u64::is_multiple_of(tolerated, (q - 1) / order);
            assert_eq!(
                found,
                orders.iter().copied().filter(is_exception).collect::<Vec<_>>(),
                "{index} {simd:?}"
            );
            assert!(tolerated.is_multiple_of(index) || found.iter().any(|exception| exception.0 == q));
        }
    }
}

#[test]
fn a_large_square_is_found_without_the_base_2() {
    for (bases, q) in [([3, 9], 1_006_003u64), ([5, 125], 6_692_367_337)] {
        let job = spec(Kind::Strong, &bases, u128::from(q).pow(2) + 1);
        assert!(check(&job, &roots(q - 20_000, q + 1)).contains(&Row::new([q, q])));
    }
}

#[test]
fn long_progressions_find_last_primes_of_every_width() {
    // Each pair divides 2^113 − 1, 2^89 + 1 or 2^73 + 1, and its primes have one order.
    let pairs = [
        [1_868_569, 1_066_818_132_868_207],
        [62_020_897, 18_584_774_046_020_617],
        [1753, 1_795_918_038_741_070_627u64],
    ];
    for ([q, r], kind) in pairs.into_iter().flat_map(|pair| [(pair, Kind::Fermat), (pair, Kind::Strong)]) {
        let (row, factors) = (Row::new([q, r]), FactorCounts { least: 2, most: 2 });
        let (job, key) = (spec(kind, &[2], 2 * row.n.as_u128()).with_factors(factors), keys::of(&row));
        let span = Span { start: vec![0, q, 0, key[3] - 1], end: vec![0, q, 0, key[3] + 1] };
        for simd in Simd::available() {
            assert_eq!(rows_of(&Descending::new(&job, simd), &span, Path::Fast), std::slice::from_ref(&row));
        }
    }
}

#[test]
fn the_unit_that_holds_zhangs_candidate_for_psi_14_finds_it() {
    let fields = &reference("psi_conjectured.tsv")[0];
    let row = Row::new([2, 3].map(|column| fields[column].parse::<u128>().unwrap()));
    let search = Descending::new(&spec(Kind::Strong, &first_primes(14), row.n.as_u128() + 1), Simd::best());
    let mut found = Vec::new();
    search.units(&mut |unit| {
        if unit.span.contains(&search.owner(&row)) {
            found.push(rows_of(&search, &unit.span, Path::Fast));
        }
    });
    assert_eq!(found, [[row]]);
}

/// The rows under a root, by trying its cofactors in GMP's arithmetic.
fn by_big_integers(job: &Spec, q: u64) -> Vec<Row> {
    let (prime, mut order) = (Integer::from(q), q - 1);
    for p in arith::factor(q - 1) {
        let kills = |&base: &u64| big::pow_mod(&base.into(), &(order / p).into(), &prime) == 1;
        order /= if job.bases.iter().all(kills) { p } else { 1 };
    }
    let products = (u128::from(q)..).step_by(order as usize).map(|c| c * u128::from(q));
    let fools =
        |&n: &u128| n % 2 == 1 && job.bases.iter().all(|&base| big::passes_strong_test(&n.into(), base));
    let rows = products
        .take_while(|&n| Some(n) < job.narrow_bound())
        .filter(fools)
        .map(|n| Row::new(big::factor_fully(n)));
    rows.filter(|row| keys::of(row)[1] == q).collect()
}

#[test]
fn spans_at_1e27_agree_with_big_integers() {
    let bases = first_primes(6);
    let job = spec(Kind::Strong, &bases, 10u128.pow(27));
    for (k, q) in [(2, 21_634_360_962_541), (3, 17_530_316_265_733), (4, 15_477_557_791_963)] {
        let row = Row::new([q, k * (q - 1) + 1]);
        let range = q - 50_000..q + 50_000;
        let expected: Vec<Row> =
            OddPrimes::new(range.clone()).flat_map(|q| by_big_integers(&job, q)).collect();
        assert!(expected.contains(&row));
        assert_eq!(check(&job, &roots(range.start, range.end)), expected);
    }
}
