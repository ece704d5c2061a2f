//! The tables of Zhang (2006), for any set of odd composites. Only their short lists grow with it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rayon::prelude::*;
use rug::{Complete, Integer};

use crate::analysis::sylow::{self, Procedures};
use crate::analysis::{Cell, Section};
use crate::arith::big::{self, Effort};
use crate::arith::{distinct, first_primes, prime_powers};
use crate::spec::Row;
use crate::words::joined;

/// The first hundred primes: Table 4 goes that far, and Table 1 to the eighth.
static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| first_primes(100));
const H_BASES: usize = 8;

/// Lists start at these: Carmichael numbers by their fold, and others by the first primes that they pass.
const LISTED_FOLD: usize = 2;
const LISTED_PRIMES: usize = 3;

/// What one number adds.
struct Profile {
    /// How many of the first prime bases it passes in the strong, elementary and Sylow tests for p = 2.
    passed: [usize; 3],
    /// For a Carmichael number: each small odd p | n − 1 with whether it passes to all bases, and its fold.
    carmichael: Option<(Vec<(u64, bool)>, usize)>,
    /// For a strong pseudoprime to the bases: the procedures, the first primes passed, and uniformity.
    strong: Option<(Procedures, usize, bool)>,
}

#[derive(Default)]
pub struct SylowCounts {
    h: [[u64; 3]; H_BASES],
    f: BTreeMap<u64, [u64; 2]>,
    at_least_fold: BTreeMap<u64, u64>,
    differences: BTreeMap<i64, u64>,
    /// The size of the set, and the sums of T_1 and T_2.
    procedures: [u64; 3],
    folded: Vec<Vec<Cell>>,
    first_primes: Vec<Vec<Cell>>,
    uniform: Vec<Vec<Cell>>,
    undetected: Vec<Vec<Cell>>,
}

fn primes_below(n: &Integer) -> Vec<Integer> {
    big::factor(&(n - 1u8).complete(), &mut { Effort::UNLIMITED }).primes
}

/// λ(n), if n is a Carmichael number.
fn carmichael_lambda(row: &Row) -> Option<Integer> {
    let lambda = big::lambda(
        &prime_powers(&row.factors).map(|(p, exponent)| (p.into(), exponent)).collect::<Vec<_>>(),
    );
    (row.big() - 1u8).is_divisible(&lambda).then_some(lambda)
}

impl Profile {
    fn new(row: &Row, bases: &[u64]) -> Self {
        let n = row.big();
        let strong = PRIMES[..H_BASES].iter().take_while(|&&base| big::passes_strong_test(&n, base)).count();
        let tests: Vec<_> = (1..=strong)
            .map(|t| sylow::test(&n, &2.into(), &PRIMES[..t], &mut { Effort::UNLIMITED }))
            .collect();
        let elementary = tests.iter().filter(|test| test.elementary == Some(true)).count();
        let passed = [strong, elementary, tests.iter().filter(|test| test.sylow == Some(true)).count()];

        let carmichael = carmichael_lambda(row).map(|lambda| {
            let divisors = PRIMES[1..].iter().filter(|&&p| n.mod_u(p as u32) == 1);
            let small: Vec<_> =
                divisors.map(|&p| (p, sylow::passes_for_all_bases(&lambda, &p.into()))).collect();
            // Only a number that passes for all the small primes needs the others.
            let fold = small.iter().position(|(_, passes)| !passes).unwrap_or_else(|| {
                distinct(&primes_below(&n))[1..]
                    .iter()
                    .take_while(|p| sylow::passes_for_all_bases(&lambda, p))
                    .count()
            });
            (small, fold)
        });
        let strong = bases.iter().all(|&base| big::passes_strong_test(&n, base)).then(|| {
            let first_primes = PRIMES.iter().take_while(|&&p| sylow::passes(&n, p, bases)).count();
            (sylow::procedures(&n), first_primes, is_uniform(&n, bases))
        });
        Self { passed, carmichael, strong }
    }
}

fn is_uniform(n: &Integer, bases: &[u64]) -> bool {
    // A small prime that fails, and is not the largest, settles it without factoring n − 1.
    let small: Vec<u64> = PRIMES.iter().copied().filter(|&p| n.mod_u(p as u32) == 1).collect();
    let outcome = |p: Integer| sylow::test(n, &p, bases, &mut { Effort::UNLIMITED }).sylow;
    small[..small.len() - 1].iter().all(|&p| sylow::passes(n, p, bases))
        && sylow::is_uniform(distinct(&primes_below(n)).into_iter().map(outcome)).unwrap_or_else(|| {
            log::warn!("{n} needs too large a logarithm, and is left out of the uniform list");
            false
        })
}

impl SylowCounts {
    pub fn add(&mut self, rows: &[Row], bases: &[u64]) {
        let profiles: Vec<Profile> = rows.par_iter().map(|row| Profile::new(row, bases)).collect();
        for (row, profile) in rows.iter().zip(profiles) {
            let listed = |detail: Cell| {
                vec![
                    Cell::text(row.n),
                    Cell::product(&row.factors),
                    Cell::product(&primes_below(&row.big())),
                    detail,
                ]
            };
            for (test, count) in profile.passed.into_iter().enumerate() {
                self.h[..count].iter_mut().for_each(|by_test| by_test[test] += 1);
            }
            if let Some((small, fold)) = profile.carmichael {
                for (p, passes) in small {
                    let [divisible, passing] = self.f.entry(p).or_default();
                    *divisible += 1;
                    *passing += u64::from(passes);
                }
                (1..=fold as u64).for_each(|k| *self.at_least_fold.entry(k).or_default() += 1);
                if fold >= LISTED_FOLD {
                    self.folded.push(listed((fold as u64).into()));
                }
            }
            if let Some((Procedures { t1, t2, detecting_p, .. }, first_primes, is_uniform)) = profile.strong {
                self.procedures.iter_mut().zip([1, t1, t2]).for_each(|(sum, term)| *sum += term);
                *self.differences.entry(t2 as i64 - t1 as i64).or_default() += 1;
                self.undetected.extend(detecting_p.is_none().then(|| listed(t2.into())));
                if first_primes >= LISTED_PRIMES {
                    self.first_primes.push(listed((first_primes as u64).into()));
                }
                self.uniform.extend(
                    is_uniform.then(|| listed((distinct(&primes_below(&row.big())).len() as u64 - 1).into())),
                );
            }
        }
    }

    pub fn sections(&self, bases: &[u64]) -> Vec<Section> {
        let cells = |first: u64, rest: &[u64]| -> Vec<Cell> {
            [first].iter().chain(rest).map(|&x| x.into()).collect()
        };
        let list = |name, title: String, detail: &str, rows: &[Vec<Cell>]| {
            Section::new(name, title, &format!("n factors n_minus_1 {detail}"), rows.to_vec())
        };
        let bases = joined(bases, ",");
        let [size, t1, t2] = self.procedures;
        vec![
            Section::new(
                "h",
                "Strong (h0), Elem_2 (h1) and Syl_2 (h2) pseudoprimes to the first t prime bases",
                "t h0 h1 h2",
                (1..).zip(&self.h).map(|(t, counts)| cells(t, counts)),
            ),
            Section::new(
                "f",
                "Carmichael numbers with p | n-1 (f1), and those that are Syl_p to every base (f2)",
                "p f1 f2",
                self.f.iter().map(|(&p, counts)| cells(p, counts)),
            ),
            Section::new(
                "folds",
                "Carmichael Sylow pseudoprimes that are at least k-fold",
                "k count",
                self.at_least_fold.iter().map(|(&k, &count)| cells(k, &[count])),
            ),
            list("folded", format!("Those that are at least {LISTED_FOLD}-fold"), "fold", &self.folded),
            list(
                "first_primes",
                format!("Syl_p to bases {bases} for the first {LISTED_PRIMES} primes p or more"),
                "primes",
                &self.first_primes,
            ),
            list("uniform", format!("Sylow uniform pseudoprimes to bases {bases}"), "d", &self.uniform),
            Section::new(
                "procedures",
                format!("Procedures A (T1) and B (T2) on the strong pseudoprimes to bases {bases}"),
                "size sum_t1 sum_t2 undetected",
                [cells(size, &[t1, t2, self.undetected.len() as u64])],
            ),
            Section::new(
                "differences",
                "Those with T2 - T1 = g",
                "g count",
                self.differences.iter().map(|(&g, &count)| vec![Cell::Integer(g), count.into()]),
            ),
            list("undetected", "Those that Procedure B does not detect".into(), "t2", &self.undetected),
        ]
    }
}
