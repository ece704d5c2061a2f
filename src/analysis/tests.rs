//! Liars and Sylow tests, against brute force and the papers.

use rug::Integer;

use super::*;
use crate::arith::{self, big};
use crate::testing::reference;

const TESTS: [LiarTest; 3] = [LiarTest::Fermat, LiarTest::Euler, LiarTest::Strong];

fn list<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    crate::words::joined(items, ",")
}

fn inspected(n: &str, bases: &str) -> Inspection {
    let bases: Vec<u64> = bases.split(',').map(|base| base.parse().unwrap()).collect();
    inspect(&n.parse().unwrap(), &bases, DEFAULT_EFFORT).unwrap()
}

#[test]
fn liars_equal_brute_force_for_every_odd_number_below_5000() {
    for n in (3..5000u64).step_by(2) {
        let (modulus, whole) = (arith::Montgomery::new(n), Integer::from(n));
        let fermat: Vec<u64> = (1..n).filter(|&a| big::power_is_one(a, (n - 1).into(), n.into())).collect();
        for test in TESTS {
            let passes = |&a: &u64| match test {
                LiarTest::Fermat => true,
                LiarTest::Euler => big::pow_mod(&a.into(), &(n / 2).into(), &whole)
                    .is_congruent(&Integer::from(a).jacobi(&whole).into(), &whole),
                LiarTest::Strong => modulus.passes_strong_test(a),
            };
            let (expected, liars): (Vec<u64>, _) =
                (fermat.iter().copied().filter(passes).collect(), Liars::new(&whole, test).unwrap());
            assert_eq!(liars.sorted().unwrap(), expected, "{n} {test:?}");
            assert_eq!(liars.count(), expected.len(), "{n} {test:?}");
        }
    }
}

#[test]
fn liars_match_the_reference() {
    for fields in reference("liars.tsv") {
        let [fermat, euler, strong] =
            TESTS.map(|test| Liars::new(&fields[0].parse().unwrap(), test).unwrap());
        assert_eq!(
            [&fermat, &euler, &strong].map(|liars| liars.count().to_string()),
            [3, 4, 6].map(|i| fields[i].clone())
        );
        if strong.count() < 100_000 {
            let sorted = strong.sorted().unwrap();
            assert!(
                fields[7].is_empty() || sorted.iter().sum::<Integer>().to_string() == fields[7],
                "{}",
                fields[0]
            );
            assert!(fields[8].is_empty() || list(&sorted) == fields[8], "{}", fields[0]);
        }
    }
}

#[test]
fn sylow_tests_match_zhangs_tables() {
    for fields in reference("sylow_numbers.tsv") {
        let found = inspected(&fields[1], &fields[4]);
        let passing = |outcome: fn(&SylowTest) -> Option<bool>| {
            list(found.sylow.iter().filter(|test| outcome(test).unwrap()).map(|test| &test.p))
        };
        let Procedures { t1, t2, detecting_p, .. } = found.procedures.unwrap();
        let cells = [
            passing(|test| test.sylow),
            passing(|test| test.elementary),
            t1.to_string(),
            t2.to_string(),
            detecting_p.unwrap_or(0).to_string(),
        ];
        assert_eq!(cells, fields[5..10], "{}", fields[1]);
        let powers = arith::prime_powers(&found.factors_of_n_minus_1.primes);
        let powers =
            powers.map(|(p, exponent)| if exponent > 1 { format!("{p}^{exponent}") } else { p.to_string() });
        assert_eq!(list(powers).replace(',', "*"), fields[3]);
        if fields[0].starts_with("table") {
            assert_eq!(
                found.sylow_uniform,
                Some(fields[0] == "table6" || fields[0] == "table7"),
                "{}",
                fields[1]
            );
        }
    }
}

#[test]
fn the_procedures_match_zhangs_table_8() {
    for fields in reference("sylow_spsp235.tsv") {
        let Procedures { t1, t2, detecting_p, .. } = sylow::procedures(&fields[1].parse().unwrap());
        assert_eq!([t1, t2, detecting_p.unwrap()].map(|x| x.to_string()), fields[3..6]);
    }
}

#[test]
fn carmichael_sylow_numbers_match_zhangs_table_5() {
    for fields in reference("sylow_carmichael.tsv") {
        let found = inspected(&fields[1], "2");
        assert_eq!(
            [list(found.carmichael_sylow_primes), found.carmichael_sylow_fold.unwrap().to_string()],
            fields[4..6]
        );
    }
}

#[test]
fn a_carmichael_number_of_hundreds_of_digits_splits_without_rho() {
    let is_prime = |p: &Integer| p.is_probably_prime(1) != rug::integer::IsPrime::No;
    let chernick = (0u64..).map(|k| [6u8, 12, 18].map(|m| ((Integer::from(1) << 220u32) + k) * m + 1u8));
    let primes = { chernick }.find(|primes| primes.iter().all(is_prime)).unwrap();
    let found = inspect(&primes.iter().product(), &[2], 1).unwrap();
    assert_eq!((found.factors.primes, found.carmichael), (primes.to_vec(), Some(true)));
}

#[test]
fn what_the_effort_does_not_reach_is_unknown() {
    let [p, q] = [150u32, 170].map(|bits| (Integer::from(1) << bits).next_prime());
    let found = inspect(&(p.clone() * &q), &[2], 1000).unwrap();
    assert_eq!((found.primality, found.lambda, found.carmichael), (Primality::Composite, None, Some(false)));
    assert_eq!(found.factors.composites, [p.clone() * &q]);

    let hard = (1u32..)
        .map(|k| p.clone() * &q * 2 * k + 1u8)
        .find(|n: &Integer| n.is_probably_prime(30) != rug::integer::IsPrime::No);
    let found = inspect(&hard.unwrap(), &[2], 1000).unwrap();
    assert!(found.primality == Primality::ProbablePrime && found.primitive_roots.is_none());
}

#[test]
fn lambda_is_the_largest_order_for_every_small_number() {
    for n in 2..300u64 {
        let units = || (1..n).filter(|&a| arith::gcd(a.into(), n.into()) == 1);
        let order =
            |a: u64| std::iter::successors(Some(a), |x| Some(x * a % n)).position(|x| x == 1).unwrap() + 1;
        let found = inspect(&n.into(), &[2, 3], 1).unwrap();
        assert_eq!(found.lambda.unwrap(), units().map(order).max().unwrap());
        let root = units().find(|&a| order(a) as u64 == n - 1);
        assert_eq!(found.primitive_roots.map(|roots| roots.modulo_p), root);
    }
}
