//! The tests of the cofactors c of n = M·c: modulo c to the first base and to the last, in batches, and then in full.

use crate::arith::Progression;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::{self, Cofactors, Nodes};
use crate::engines::powers::ExponentRule;
use crate::engines::powers::PowerTests;
use crate::engines::pseudoprime::characters::WantedCofactors;
use crate::engines::pseudoprime::factoring::factor;
use crate::engines::pseudoprime::near_miss::Log;
use crate::engines::pseudoprime::tables::Tables;
use crate::engines::sifting::Sifter;
use crate::search::Sink;
use crate::simd::{Register, vectorized};
use crate::spec::Row;

/// It keeps the pseudoprimes that a unit shows, however often and by whichever way they are met.
pub struct Trials<'a> {
    pub tables: &'a Tables,
    pub sifter: Sifter,
    /// The log of near misses, which only an audit keeps.
    pub log: Option<&'a Log<'a>>,
    is_shown: &'a dyn Fn(&Row) -> bool,
    /// To the first base, labelled with M, and to the last, labelled with M and its node's limit.
    tests: PowerTests<u128>,
    second_tests: PowerTests<(u128, u64)>,
    rows: Vec<Row>,
}

impl<'a> Trials<'a> {
    pub fn new(tables: &'a Tables, is_shown: &'a dyn Fn(&Row) -> bool) -> Self {
        let bases = &tables.screen.bases.list;
        let simd = tables.screen.simd;
        let tests = PowerTests::new(bases[0], simd);
        let second_tests = PowerTests::new(bases[bases.len() - 1], simd);
        Self { tables, sifter: Sifter::new(simd), log: None, is_shown, tests, second_tests, rows: Vec::new() }
    }

    /// Tries the primes r of a progression whose even order divides `order`.
    pub fn try_primes(&mut self, m: u128, candidates: Progression, order: u128, signature: OrderSignature) {
        // One large modulus would send its whole batch to a slower kernel.
        let split = self.tables.screen.simd.most_word_modulus().map_or(u128::MAX, u128::from);
        if candidates.last > split && candidates.start <= split {
            self.try_primes(m, candidates.within(split + 1, u128::MAX), order, signature);
            return self.try_primes(m, candidates.within(0, split), order, signature);
        }
        let signature = self.tables.screen.bases.strong.then_some(signature);
        self.try_sifted(
            m,
            candidates,
            (signature, WantedCofactors::Primes { order }),
            ExponentRule::Fixed(order),
        );
    }

    /// Tries every odd cofactor of a progression, or those whose primes may have a signature.
    pub fn try_all(&mut self, m: u128, cofactors: Progression, signature: Option<OrderSignature>) {
        self.try_sifted(m, cofactors, (signature, WantedCofactors::Any), ExponentRule::ProductLessOne(m));
    }

    /// Tries one odd cofactor above 1.
    pub fn try_one(&mut self, m: u128, c: u128) {
        self.tests.push(c, ExponentRule::ProductLessOne(m), m);
        self.confirm_passed();
    }

    /// Tries the next cofactors of some nodes of the descent. None below `least` can hold a row.
    pub fn scan<R: Register>(&mut self, nodes: &mut Cofactors, least: u64) {
        let base = self.tables.screen.bases.list[0];
        let bound = self.tables.bound;
        let passes = |Nodes { x, y, cofactor, limit, .. }| match cofactor {
            1.0 => self.settle(integer(x), integer(y)),
            _ => self.confirm(integer(x) * integer(y), integer(cofactor), limit as u64),
        };
        let tests = vectorized!(R, descent::by_fermat_test::<R>(nodes, base, bound, least, passes));
        self.tests.count += tests;
    }

    fn try_sifted(
        &mut self,
        m: u128,
        terms: Progression,
        wanted: (Option<OrderSignature>, WantedCofactors),
        exponent_rule: ExponentRule,
    ) {
        let characters = &self.tables.screen.characters;
        let tests = &mut self.tests;
        characters.sift(
            &mut self.sifter,
            terms,
            wanted,
            #[inline(always)]
            |part, positions| tests.extend(part, positions, exponent_rule, m),
        );
        self.confirm_passed();
    }

    fn confirm_passed(&mut self) {
        while let Some((c, m)) = self.tests.passed.pop() {
            self.confirm(m, c, u64::MAX);
        }
    }

    /// Goes on with an odd cofactor above 1 that has passed to the first base.
    fn confirm(&mut self, m: u128, c: u128, limit: u64) {
        self.log.inspect(|log| log.note_cofactor(m, c));
        self.second_tests.push(c, ExponentRule::ProductLessOne(m), (m, limit));
        self.settle_confirmed();
    }

    fn settle_confirmed(&mut self) {
        while let Some((c, (m, limit))) = self.second_tests.passed.pop() {
            // A row with many primes is met under many nodes. Where it is cheap, this tells that another owns it.
            let primes = if c >> 32 == 0 { factor(c, self.tables.screen.simd) } else { Vec::new() };
            if primes.iter().rev().nth(1).is_none_or(|&p| p <= u128::from(limit)) {
                self.settle(m, c);
            }
        }
    }

    /// Records M·c if it belongs to the unit's rows. It is composite.
    pub fn settle(&mut self, m: u128, c: u128) {
        let Tables { bound, factors, screen, .. } = self.tables;
        if m * c < *bound && screen.bases.are_fooled_by(m * c) {
            let row = Row::new([m, c].into_iter().flat_map(|part| factor(part, screen.simd)));
            if factors.contains(row.factors.len()) && (self.is_shown)(&row) {
                self.rows.push(row);
            }
        }
    }

    pub fn finish(mut self, counters: &[(&'static str, u64)], sink: &mut Sink) {
        self.tests.flush();
        self.confirm_passed();
        self.second_tests.flush();
        self.settle_confirmed();
        self.rows.sort_unstable();
        self.rows.dedup();
        sink.rows.append(&mut self.rows);
        sink.count("Fermat tests", self.tests.count);
        counters.iter().for_each(|&(name, count)| sink.count(name, count));
    }
}

/// The integer that a lane held.
pub fn integer(x: f64) -> u128 {
    (x as u64).into()
}
