//! The tests of the cofactors c of n = M·c: first to one base modulo c, in batches, and then in full.

use super::tables::Tables;
use crate::arith::{Progression, big};
use crate::pseudoprime::bases::Signature;
use crate::pseudoprime::characters::Wanted;
use crate::pseudoprime::keys;
use crate::pseudoprime::power_tests::{PowerTests, Raise};
use crate::pseudoprime::sifter::Sifter;
use crate::search::{Row, Sink, Span};

/// It keeps the pseudoprimes whose keys lie in a span, however often and by whichever way they are met.
pub struct Trials<'a> {
    pub tables: &'a Tables,
    pub sifter: Sifter,
    span: &'a Span,
    /// Labelled with M.
    tests: PowerTests<u128>,
    rows: Vec<Row>,
}

impl<'a> Trials<'a> {
    pub fn new(tables: &'a Tables, span: &'a Span) -> Self {
        let (base, simd) = (tables.screen.bases.list[0], tables.screen.simd);
        Self { tables, sifter: Sifter::new(simd), span, tests: PowerTests::new(base, simd), rows: Vec::new() }
    }

    /// Tries the primes r of a progression whose even order divides `order`.
    pub fn try_primes(&mut self, m: u128, candidates: Progression, order: u128, signature: Signature) {
        self.try_sifted(m, candidates, (signature, Wanted::Primes { order }), Raise::To(order));
    }

    /// Tries every cofactor of a progression.
    pub fn try_all(&mut self, m: u128, cofactors: Progression, signature: Signature) {
        self.try_sifted(m, cofactors, (signature, Wanted::Any), Raise::ToProduct(m));
    }

    /// Tries one odd cofactor above 1.
    pub fn try_one(&mut self, m: u128, c: u128) {
        self.tests.push(c, Raise::ToProduct(m), m);
        self.settle_passed();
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
        self.settle_passed();
    }

    fn settle_passed(&mut self) {
        while let Some((c, m)) = self.tests.passed.pop() {
            self.settle(m, c);
        }
    }

    /// Records M·c if it belongs to the span's rows, for odd M and c above 1.
    pub fn settle(&mut self, m: u128, c: u128) {
        let Tables { bound, factors, screen, .. } = self.tables;
        if m * c < *bound && screen.bases.are_fooled_by(m * c) {
            let row = Row::new([m, c].into_iter().flat_map(big::factor_fully));
            if factors.contains(row.factors.len()) && self.span.contains(&keys::of(&row)) {
                self.rows.push(row);
            }
        }
    }

    pub fn finish(mut self, sink: &mut Sink) {
        self.tests.flush();
        self.settle_passed();
        self.rows.sort_unstable();
        self.rows.dedup();
        sink.rows.append(&mut self.rows);
        sink.count("Fermat tests", self.tests.count);
    }
}
