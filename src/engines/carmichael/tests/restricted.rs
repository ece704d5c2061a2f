//! A restricted search must equal the filtered table.

use super::large::known_numbers;
use super::*;
use crate::spec::Conditions;

fn multiples(m: u128, spec: &Spec) -> Spec {
    Spec { conditions: Conditions::default().divisible_by(m), ..spec.clone() }
}

fn filtered(table: &[Row], spec: &Spec) -> Vec<Row> {
    let admits = |row: &&Row| spec.conditions.admits(row);
    table.iter().filter(admits).cloned().collect()
}

#[test]
fn a_restriction_on_the_factors_is_a_filter() {
    for whole in SIGNS.map(|sign| signed(sign, 10u128.pow(11))) {
        let table = fast_table(&whole);
        for (least, most) in [(1, 2), (3, 3), (4, 4), (3, 4), (5, 5), (4, 6), (7, 255), (200, 255)] {
            let spec = whole.clone().with_factors(FactorCounts { least, most });
            let crossovers = if whole.kind == Kind::Carmichael { &[1, 500][..] } else { &[0] };
            for (engine, &crossover) in crossovers.iter().flat_map(|x| ENGINES.map(|engine| (engine, x))) {
                let search = Carmichael::new(&spec, engine, crossover, kernels(Simd::best()));
                assert_eq!(table_of(&search, Path::Fast), filtered(&table, &spec), "{spec:?} {engine:?}");
            }
        }
    }
}

#[test]
fn pruning_by_many_factors_keeps_the_smallest_numbers_on_every_level_and_path() {
    for (sign, file) in SIGNS.into_iter().zip(["carmichael_smallest.tsv", "lucas_carmichael_smallest.tsv"]) {
        for fields in &reference(file)[..9] {
            let (least, n): (u32, u128) = (fields[0].parse().unwrap(), fields[1].parse().unwrap());
            let spec = signed(sign, n + 1).with_factors(FactorCounts { least, most: 255 });
            let levels = Simd::available().map(|simd| (simd, Path::Fast));
            for (simd, path) in levels.chain((least < 10).then_some((Simd::best(), Path::Plain))) {
                let table = table_of(&search(&spec, Engine::Descending, simd), path);
                assert_eq!(table.iter().map(|row| row.n).collect::<Vec<_>>(), [n], "{simd:?} {path:?}");
            }
        }
    }
}

#[test]
fn a_divisor_is_a_filter() {
    let rng = &mut rng();
    for whole in SIGNS.map(|sign| signed(sign, 10u128.pow(12))) {
        let table = fast_table(&whole);
        let (first, last) = (table[0].n.as_u128(), table[table.len() - 1].n.as_u128());
        let impossible = [2, 9, 15, 21, 7 * 29, 1_000_003, 10u128.pow(12) + 1, u128::MAX];
        let parts_of_rows = [(); 150].map(|()| {
            let row = &table[rng.usize(..table.len())];
            row.factors.iter().filter(|_| rng.bool()).product::<u128>().max(101)
        });
        for m in [3, 5, 7, 41_041, 1729, first, last].into_iter().chain(impossible).chain(parts_of_rows) {
            let factors =
                if rng.u8(..4) > 0 { FactorCounts::ANY } else { FactorCounts { least: 5, most: 6 } };
            let spec = multiples(m, &whole).with_factors(factors);
            let simd = rng.choice(Simd::available().collect::<Vec<_>>()).unwrap();
            for path in if m > 100 { &[Path::Fast, Path::Plain][..] } else { &[Path::Fast] } {
                let found = table_of(&search(&spec, Engine::Descending, simd), *path);
                assert_eq!(found, filtered(&table, &spec), "{spec:?} {simd:?} {path:?}");
            }
        }
    }
}

#[test]
fn large_divisors_find_known_numbers_at_the_largest_bound() {
    for sign in SIGNS {
        for row in known_numbers(sign, MAX_BOUND) {
            for primes in [row.factors.to_vec(), row.factors.iter().copied().rev().collect()] {
                let m = primes.into_iter().fold(1, |m, p| if m < 10u128.pow(15) { m * p } else { m });
                let search =
                    search(&multiples(m, &signed(sign, MAX_BOUND)), Engine::Descending, Simd::best());
                let table = table_of(&search, Path::Fast);
                assert!(table.contains(&row), "{row} {m}");
                assert!(table.iter().all(|row| row.n % m == 0 && is_korselt(row, sign)));
                assert_eq!(table, table_of(&search, Path::Plain), "{m}");
            }
        }
    }
}
