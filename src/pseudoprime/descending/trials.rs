//! The tests of the cofactors c of n = M·c: modulo c to the first base and to the last, in batches, and then in full.

use super::tables::Tables;
use crate::arith::Progression;
use crate::pseudoprime::bases::Signature;
use crate::pseudoprime::characters::Wanted;
use crate::pseudoprime::factoring::factor;
use crate::pseudoprime::keys;
use crate::pseudoprime::power_tests::{PowerTests, Raise};
use crate::pseudoprime::sifter::Sifter;
use crate::search::{Row, Sink, Span};
use crate::simd::MAX_WORD_MODULUS;

/// It keeps the pseudoprimes whose keys lie in a span, however often and by whichever way they are met.
pub struct Trials<'a> {
    pub tables: &'a Tables,
    pub sifter: Sifter,
    span: &'a Span,
    /// To the first base, labelled with M, and to the last, labelled with M and its node's limit.
    tests: PowerTests<u128>,
    second_tests: PowerTests<(u128, u64)>,
    rows: Vec<Row>,
}

impl<'a> Trials<'a> {
    pub fn new(tables: &'a Tables, span: &'a Span) -> Self {
        let (bases, simd) = (&tables.screen.bases.list, tables.screen.simd);
        let (tests, second_tests) =
            (PowerTests::new(bases[0], simd), PowerTests::new(bases[bases.len() - 1], simd));
        Self { tables, sifter: Sifter::new(simd), span, tests, second_tests, rows: Vec::new() }
    }

    /// Tries the primes r of a progression whose even order divides `order`.
    pub fn try_primes(&mut self, m: u128, candidates: Progression, order: u128, signature: Signature) {
        // One large modulus would send its whole batch to a slower kernel.
        let split = u128::from(MAX_WORD_MODULUS);
        if candidates.last > split && candidates.start <= split {
            self.try_primes(m, candidates.within(split + 1, u128::MAX), order, signature);
            return self.try_primes(m, candidates.within(0, split), order, signature);
        }
        self.try_sifted(m, candidates, (signature, Wanted::Primes { order }), Raise::To(order));
    }

    /// Tries every cofactor of a progression.
    pub fn try_all(&mut self, m: u128, cofactors: Progression, signature: Signature) {
        self.try_sifted(m, cofactors, (signature, Wanted::Any), Raise::ToProduct(m));
    }

    /// Tries one odd cofactor above 1.
    pub fn try_one(&mut self, m: u128, c: u128) {
        self.tests.push(c, Raise::ToProduct(m), m);
        self.confirm_passed();
    }

    fn try_sifted(&mut self, m: u128, terms: Progression, wanted: (Signature, Wanted), raise: Raise) {
        let (characters, tests) = (&self.tables.screen.characters, &mut self.tests);
        characters.sift(
            &mut self.sifter,
            terms,
            wanted,
            #[inline(always)]
            |part, positions| tests.extend(part, positions, raise, m),
        );
        self.confirm_passed();
    }

    fn confirm_passed(&mut self) {
        while let Some((c, m)) = self.tests.passed.pop() {
            self.confirm(m, c, u64::MAX);
        }
    }

    /// Goes on with an odd cofactor above 1 that has passed to the first base.
    pub fn confirm(&mut self, m: u128, c: u128, limit: u64) {
        self.second_tests.push(c, Raise::ToProduct(m), (m, limit));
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

    /// Records M·c if it belongs to the span's rows, for odd M and c above 1.
    pub fn settle(&mut self, m: u128, c: u128) {
        let Tables { bound, factors, screen, .. } = self.tables;
        if m * c < *bound && screen.bases.are_fooled_by(m * c) {
            let row = Row::new([m, c].into_iter().flat_map(|part| factor(part, screen.simd)));
            if factors.contains(row.factors.len()) && self.span.contains(&keys::of(&row)) {
                self.rows.push(row);
            }
        }
    }

    pub fn finish(mut self, sink: &mut Sink) {
        self.tests.flush();
        self.confirm_passed();
        self.second_tests.flush();
        self.settle_confirmed();
        self.rows.sort_unstable();
        self.rows.dedup();
        sink.rows.append(&mut self.rows);
        sink.count("Fermat tests", self.tests.count);
    }
}
