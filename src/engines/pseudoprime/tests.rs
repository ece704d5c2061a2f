//! The searches against brute force, against each other, and against the papers' intermediate tables.

use rug::Integer;

use super::order_bound::OrderBound;
use super::plain::minkowski::Minkowski;
use super::*;
use crate::arith::{self, OddPrimes, big, first_primes};
use crate::engines::bases::Bases;
use crate::search::{Path, Searcher, Span};
use crate::simd::Simd;
use crate::spec::{FactorCounts, Kind, Row, Spec};
use crate::testing::{cases, reference, rng, row, rows_of, table_of};

pub fn spec(kind: Kind, bases: &[u64], bound: u128) -> Spec {
    Spec { kind, bases: bases.to_vec(), bound: Some(bound.into()), ..Spec::default() }
}

fn power(base: u64, exponent: u64, n: u64) -> u64 {
    (0..=exponent.ilog2())
        .rev()
        .fold(1, |x, bit| x * x % n * if exponent >> bit & 1 == 1 { base % n } else { 1 } % n)
}

fn is_strong(n: u64, base: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    power(base, (n - 1) >> twos, n) == 1 || (1..=twos).any(|shift| power(base, (n - 1) >> shift, n) == n - 1)
}

#[test]
fn random_lists_of_bases_equal_brute_force() {
    let bound = cases(2_500_000) as u64;
    let rng = &mut rng();
    let fixed = [
        vec![2],
        vec![3],
        vec![6],
        vec![2, 4],
        vec![4, 8],
        vec![2, 3, 6],
        vec![7, 18],
        vec![255],
        vec![1 << 32],
        vec![u64::MAX - 58],
        vec![3, 5, 7],
        vec![2, 6, 12],
        vec![9, 25, 49],
    ];
    let random = [(); 8].map(|()| (0..rng.usize(1..4)).map(|_| rng.u64(2..100)).collect::<Vec<u64>>());
    let least_prime = |n: u64| (3..).step_by(2).find(|p| n.is_multiple_of(*p)).unwrap();
    let composites: Vec<(u64, u64)> =
        (9..bound).step_by(2).filter(|&n| !arith::is_prime(n)).map(|n| (n, least_prime(n))).collect();
    for mut bases in fixed.into_iter().chain(random) {
        bases.sort_unstable();
        bases.dedup();
        // The test modulo the least prime p of n is short, and most numbers fail it.
        let passes = |&&(n, p): &&(u64, u64)| {
            bases.iter().all(|&base| power(base, (n - 2) % (p - 1) + 1, p) == 1)
                && bases.iter().all(|&base| power(base, n - 1, n) == 1)
        };
        let fermat: Vec<Row> =
            composites.iter().filter(passes).map(|&(n, _)| Row::new(arith::factor(n))).collect();
        let strong = fermat
            .iter()
            .filter(|row| bases.iter().all(|&base| is_strong(row.n.as_u64(), base)))
            .cloned()
            .collect();
        let is_euler = |n: u64, base: u64| {
            power(base, n / 2, n) == n.wrapping_add_signed(arith::jacobi(base, n).into()) % n
        };
        let euler = fermat
            .iter()
            .filter(|row| bases.iter().all(|&base| is_euler(row.n.as_u64(), base)))
            .cloned()
            .collect();
        for (kind, expected) in [(Kind::Fermat, fermat), (Kind::Euler, euler), (Kind::Strong, strong)] {
            let whole = spec(kind, &bases, bound.into());
            for (simd, path) in
                Simd::available().map(|simd| (simd, Path::Fast)).chain([(Simd::best(), Path::Plain)])
            {
                assert_eq!(
                    table_of(&Descending::new(&whole, simd), path),
                    expected,
                    "{whole} {simd:?} {path:?}"
                );
            }
            if Cyclotomic::takes(&bases) {
                for simd in Simd::available() {
                    assert_eq!(
                        table_of(&Cyclotomic::new(&whole, simd), Path::Fast),
                        expected,
                        "{whole} {simd:?}"
                    );
                }
                assert_eq!(
                    table_of(&Cyclotomic::new(&whole, Simd::best()), Path::Plain),
                    expected,
                    "{whole}"
                );
            }
            if bases.len() == 1 {
                assert_eq!(table_of(&RangeSieve::new(&whole), Path::Fast), expected, "{whole}");
            }
            // Bounds at a row, and restricted factors.
            for edge in expected
                .iter()
                .step_by(expected.len() / 3 + 1)
                .flat_map(|row| [row.n.as_u128(), row.n.as_u128() + 1])
                .chain(1..12)
            {
                let least = rng.u32(1..4);
                let part =
                    spec(kind, &bases, edge).with_factors(FactorCounts { least, most: least + rng.u32(..3) });
                let kept =
                    expected.iter().filter(|row| row.n < edge && part.factors().contains(row.factors.len()));
                let found = table_of(&Descending::new(&part, Simd::best()), Path::Fast);
                assert!(found.iter().eq(kept), "{part}");
                if Cyclotomic::takes(&bases) {
                    assert_eq!(table_of(&Cyclotomic::new(&part, Simd::best()), Path::Fast), found, "{part}");
                }
            }
        }
    }
}

#[test]
fn even_pseudoprimes_equal_brute_force() {
    let rng = &mut rng();
    let lists = [
        vec![3],
        vec![5],
        vec![17],
        vec![2],
        vec![9, 25],
        vec![7, 31],
        vec![(1 << 60) + 1],
        vec![3 << 20 | 1],
    ];
    for bases in lists.into_iter().chain([(); 6].map(|()| vec![rng.u64(1..500) * 2 + 1])) {
        let bound = rng.u64(1_000_000..4_000_000);
        let evens = (4..bound).step_by(2).filter(|&n| bases.iter().all(|&base| power(base, n - 1, n) == 1));
        let evens: Vec<Row> = evens.map(|n| Row::new(arith::factor(n))).collect();
        for factors in
            [FactorCounts::ANY, FactorCounts { least: 2, most: 2 }, FactorCounts { least: 3, most: 4 }]
        {
            let job = Spec { even: true, ..spec(Kind::Fermat, &bases, bound.into()) }.with_factors(factors);
            for (simd, path) in
                Simd::available().map(|simd| (simd, Path::Fast)).chain([(Simd::best(), Path::Plain)])
            {
                let search = WithEven::new(std::sync::Arc::new(Descending::new(&job, simd)), &job, simd);
                let found = table_of(&search, path).into_iter().filter(|row| row.n % 2 == 0);
                let kept = evens.iter().filter(|row| factors.contains(row.factors.len())).cloned();
                assert_eq!(found.collect::<Vec<_>>(), kept.collect::<Vec<_>>(), "{job} {simd:?} {path:?}");
            }
        }
    }
}

#[test]
fn the_sieve_equals_its_plain_twin() {
    let sieve = RangeSieve::new(&spec(Kind::Fermat, &[3], 1_500_000));
    assert_eq!(table_of(&sieve, Path::Fast), table_of(&sieve, Path::Plain));
}

#[test]
fn both_bounds_on_a_prime_by_its_order_hold() {
    for list in [vec![2], vec![4, 8], vec![2, 3], vec![6, 10, 15, 30], first_primes(5), first_primes(12)] {
        let bases = Bases::new(&spec(Kind::Strong, &list, 1));
        let (minkowski, counted) =
            (Minkowski::new(&bases.independent), OrderBound::new(&bases.independent, 1 << 40));
        bases.for_each_prime(0..200_000, |p, order| {
            let (p, order) = (u128::from(p), u128::from(order));
            assert!(p < minkowski.limit(order), "{list:?} {p}");
            assert!(p <= counted.largest_prime(order) && order >= counted.least_order(p), "{list:?} {p}");
        });
    }
    assert_eq!(Bases::new(&spec(Kind::Strong, &[2, 4, 6, 9, 10], 1)).independent, [2, 6, 10]);
    assert_eq!(Minkowski::new(&first_primes(8)).limit(1_000_000), 1 << 35);
}

#[test]
fn signatures_group_the_primes_as_jiang_and_deng_list_them() {
    let bases = Bases::new(&spec(Kind::Strong, &first_primes(8), 1));
    for sequence in reference("jiang_deng_sequences.tsv") {
        let listed: Vec<u64> = sequence[4].split(',').map(|p| p.parse().unwrap()).collect();
        let (first, last) = (listed[0], listed[listed.len() - 1]);
        let same_group_chance =
            OddPrimes::new(first..last + 1).filter(|&p| bases.signature(p) == bases.signature(first));
        assert_eq!(same_group_chance.collect::<Vec<_>>(), listed);
    }
}

#[test]
fn the_large_psi_are_found_under_their_own_keys() {
    for fields in reference("psi.tsv").iter().filter(|fields| fields[0] == "psi").skip(6) {
        let (psi, bases) = (row(&fields[3]), first_primes(fields[1].parse().unwrap()));
        let tree = Descending::new(&spec(Kind::Strong, &bases, psi.n.as_u128() + 1), Simd::best());
        let q = tree.owner(&psi)[1];
        let span = Span { start: vec![0, q - 1000], end: vec![0, q + 1000] };
        for path in [Path::Fast, Path::Plain] {
            assert_eq!(rows_of(&tree, &span, path), std::slice::from_ref(&psi));
        }
    }
}

fn family(k: u32, bases: usize, bound: u128) -> KStrong {
    KStrong::new(&Spec { k: Some(k), ..spec(Kind::KStrong, &first_primes(bases), bound) })
}

#[test]
fn zhangs_families_equal_a_search_over_all_p() {
    const BOUND: u64 = 20_000_000_000_000;
    for k in 2..=4 {
        let pairs = OddPrimes::new(0..BOUND.isqrt()).map(|p| [p, u64::from(k) * (p - 1) + 1]);
        let pairs = pairs.filter(|&[p, q]| p * q < BOUND && arith::is_prime(q));
        let mut expected: Vec<Row> = pairs.map(Row::new).collect();
        for (count, base) in (1..).zip(first_primes(5)) {
            expected.retain(|row| big::passes_strong_test(&Integer::from(row.n.as_u128()), base));
            for path in [Path::Fast, Path::Plain] {
                assert_eq!(table_of(&family(k, count, BOUND.into()), path), expected, "{k} {count}");
            }
            for row in expected.iter().take(1) {
                assert_eq!(table_of(&family(k, count, row.n.as_u128()), Path::Fast), []);
                assert_eq!(
                    table_of(&family(k, count, row.n.as_u128() + 1), Path::Fast),
                    std::slice::from_ref(row)
                );
            }
        }
    }
}

#[test]
fn a_family_is_exact_at_its_largest_bound() {
    for k in 2..=4 {
        let search = family(k, 2, KStrong::MAX_BOUND);
        let mut last = None;
        search.units(&mut |unit| last = Some(unit.span).filter(|span| span.start.len() > 1).or(last.take()));
        // The last rows of the lattice are the short ones.
        let top = ((u128::from(k) * KStrong::MAX_BOUND).isqrt() / if k == 3 { 27 } else { 1 }).isqrt() as u64;
        let span = Span { start: vec![0, top - 100], end: last.unwrap().end };
        let rows = rows_of(&search, &span, Path::Fast);
        assert!(
            !rows.is_empty()
                && rows.iter().all(|row| row.n < KStrong::MAX_BOUND && span.contains(&search.owner(row)))
        );
        assert_eq!(rows, rows_of(&search, &span, Path::Plain));
    }
}

#[test]
fn the_residue_sets_are_zhangs() {
    let search = family(2, 6, 1);
    for fields in reference("zhang_residue_sets.tsv") {
        let (b, modulus): (u64, u64) = (fields[0].parse().unwrap(), fields[1].parse().unwrap());
        let primary = (1..modulus).step_by(4).flat_map(|x| (0..modulus).step_by(4).map(move |y| (x, y)));
        let members = primary.filter(|&(x, y)| {
            if b == 2 { search.suits_first_bases(x, y) } else { search.in_residue_set(b, x % b, y % b) }
        });
        assert_eq!(members.map(|(x, y)| format!("{x}:{y}")).collect::<Vec<_>>().join(","), fields[3]);
    }
}
