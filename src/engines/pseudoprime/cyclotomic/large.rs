//! The rows whose largest prime r is above √B. For each even order e it finds those r, and then scans their cofactors.

use std::ops::RangeInclusive;

use rug::Integer;

use super::covers::{self, CoverPlanner};
use super::generator::Generator;
use super::{filter, keys};
use crate::arith::Progression;
use crate::arith::big::{self, Effort};
use crate::engines::bases::OrderSignature;
use crate::engines::powers::ExponentRule;
use crate::engines::powers::PowerTests;
use crate::engines::pseudoprime::candidates::trials::Trials;
use crate::engines::pseudoprime::characters::WantedCofactors;
use crate::engines::pseudoprime::tables::Tables;
use crate::search::{Sink, Window};
use crate::spec::Row;

/// Rho first tries a cyclotomic value of up to this many bits, for this share of the time that it could save.
const MOST_BITS_FOR_RHO: f64 = 300.0;
const SHARE_FOR_RHO: f64 = 0.02;

/// The filter never pays on a progression with fewer terms than this for each unit of the order.
pub const LEAST_TERMS_FOR_FILTER: u128 = 10_000;

pub fn run(
    tables: &Tables,
    generator: &Generator,
    window: Window<'_>,
    is_shown: &dyn Fn(&Row) -> bool,
    sink: &mut Sink,
) {
    let tests = PowerTests::new(generator.root, tables.screen.simd);
    let mut search =
        LargePrimeFinder { tables, generator, trials: Trials::new(tables, is_shown), tests, filtered: 0 };
    // M is at least 1 + e, and below √B.
    for e in (window.children().start.next_multiple_of(2).max(2)..window.children().end.min(tables.q_end()))
        .step_by(2)
    {
        let window = window.child(e).expect("e is a child");
        if window.is_whole() {
            search.find(e, Generator::orders(e), keys::primes(window, tables));
            continue;
        }
        for (order, window) in Generator::orders(e).filter_map(|order| Some((order, window.child(order)?))) {
            search.find(e, [order].into_iter(), keys::primes(window, tables));
        }
    }
    search.finish(sink);
}

struct LargePrimeFinder<'a> {
    tables: &'a Tables,
    generator: &'a Generator,
    trials: Trials<'a>,
    /// What has passed holds every prime that is wanted, with its even order, among other numbers.
    tests: PowerTests<u64>,
    filtered: u64,
}

impl LargePrimeFinder<'_> {
    /// Finds the primes of a range that have one of some orders and can divide a row.
    fn find(&mut self, e: u64, orders: impl Iterator<Item = u64> + Clone, range: RangeInclusive<u128>) {
        let tables = self.tables;
        let generator = self.generator;
        let all = generator.candidates(e, tables.bound).within(*range.start(), *range.end());
        let mut bits = Vec::new();
        if all.len() >= LEAST_TERMS_FOR_FILTER * u128::from(e) {
            bits.extend(orders.clone().map(|order| generator.bits(order)));
        } else if all.len() as f64 * covers::TERM < 2.0 * covers::THINNING {
            return self.step(e, all);
        }
        // What is not yet factored of each cyclotomic value, once that is needed.
        let mut values: Option<Vec<Integer>> = None;
        let compute =
            || orders.clone().map(|order| big::cyclotomic(order as u32, generator.a)).collect::<Vec<_>>();
        if bits.iter().any(|&bits| bits <= MOST_BITS_FOR_RHO) {
            let seconds =
                SHARE_FOR_RHO * CoverPlanner { tables, generator, e, bits: &bits }.cover(all, 1 + e).cost;
            let rests = compute().into_iter().map(|value| self.take_factors(e, &value, seconds));
            let rests = values.insert(rests.filter(|rest| *rest != 1).collect());
            bits = rests.iter().map(|rest| rest.significant_bits().into()).collect();
            if rests.is_empty() {
                return;
            }
        }
        for cover in (CoverPlanner { tables, generator, e, bits: &bits }).plan(all, u64::MAX) {
            if cover.by_filter {
                let values = values.get_or_insert_with(compute);
                let is_covered = values.iter_mut().all(|value| self.filter(e, value, cover.candidates));
                if is_covered {
                    continue;
                }
            }
            self.step(e, cover.candidates);
        }
    }

    /// Takes the proven primes that rho finds in a number within some seconds, and returns the rest of it.
    fn take_factors(&mut self, e: u64, number: &Integer, seconds: f64) -> Integer {
        let factors = big::factor(number, &mut Effort::of_seconds(seconds));
        let proven = factors.primes.iter().filter(|p| !factors.unproven.contains(p));
        self.tests.passed.extend(proven.filter_map(|r| Some((r.to_u128()?, e))));
        factors
            .composites
            .iter()
            .chain(factors.primes.iter().filter(|p| factors.unproven.contains(p)))
            .product()
    }

    /// Takes each prime of a progression that divides a number, unless that proves harder than testing every term.
    /// Primes that are taken leave the number.
    fn filter(&mut self, e: u64, number: &mut Integer, candidates: Progression) -> bool {
        self.filtered += 1;
        let seconds = covers::TERM * candidates.len() as f64;
        // Each number that the filter tries is prime to the base, or its powers could have a small order.
        let mut helpers =
            crate::arith::OddPrimes::new(0..1000).filter(|&g| !self.generator.a.is_multiple_of(g));
        let mut suspects = number.clone();
        for g in helpers.by_ref().take(3) {
            let divisors = filter::divisors(&suspects, candidates, g);
            suspects = Integer::from(1);
            for divisor in divisors {
                let rest = self.take_factors(e, &divisor, seconds / 3.0);
                number.div_exact_mut(&(divisor / &rest));
                suspects *= rest;
            }
            if suspects == 1 {
                return true;
            }
        }
        false
    }

    /// Tests each term of a progression that its small primes and its character allow.
    fn step(&mut self, e: u64, candidates: Progression) {
        // If 4 divides e, the order is e itself.
        let signature = e.is_multiple_of(4).then_some(OrderSignature {
            largest: e.trailing_zeros(),
            at_largest: 1,
            rest: 0,
        });
        let tests = &mut self.tests;
        let exponent_rule = ExponentRule::Fixed(u128::from(e) * u128::from(self.generator.power));
        self.generator.characters.sift(
            &mut self.trials.sifter,
            candidates,
            (signature, WantedCofactors::Primes { order: e.into() }),
            #[inline(always)]
            |part, positions| tests.extend(part, positions, exponent_rule, e),
        );
    }

    fn finish(mut self, sink: &mut Sink) {
        self.tests.flush();
        let mut found = std::mem::take(&mut self.tests.passed);
        found.sort_unstable();
        found.dedup();
        // A composite, or a prime of a smaller order, could only give rows that belong elsewhere.
        for (r, e) in found.into_iter().filter(|&(r, _)| r >= u128::from(self.tables.q_end())) {
            let cofactors =
                Progression { start: (1 + e).into(), step: e.into(), last: (self.tables.bound - 1) / r };
            if cofactors.len() < 50 || big::is_prime(r) && 2 * self.generator.order(r, e) >= e {
                self.trials.try_all(r, cofactors, None);
            }
        }
        self.trials.finish(&[("tests of large primes", self.tests.count), ("filters", self.filtered)], sink);
    }
}
