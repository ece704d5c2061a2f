//! Adds the even Fermat pseudoprimes to a search for the odd ones, in a section of their own.
//!
//! If n = 2^s·m, then n − 1 is odd. So every base is 1 modulo 2^s, and each odd prime of n has an odd λ_p. The key of n
//! is its second largest prime.

use std::ops::Range;
use std::sync::Arc;

use super::descending;
use super::plain::PlainPseudoprimes;
use super::tables::Tables;
use crate::engines::cutting::Cutter;
use crate::search::{Key, NearMisses, Path, Searcher, Sink, Span, Unit};
use crate::simd::Simd;
use crate::spec::{Row, Spec};

/// The section of the even rows in the keys. It comes after the sections of every engine.
const SECTION: u64 = 10;

/// Rough seconds for a prime, and for a cofactor.
const PRIME: f64 = 5e-7;
const COFACTOR: f64 = 1e-8;

pub struct WithEven {
    odd: Arc<dyn Searcher>,
    tables: Tables,
    plain: PlainPseudoprimes,
}

impl WithEven {
    pub fn new(odd: Arc<dyn Searcher>, spec: &Spec, simd: Simd) -> Self {
        let tables = Tables::for_even_rows(spec, simd);
        Self { odd, plain: PlainPseudoprimes::new(spec, tables.bound), tables }
    }

    /// The second largest primes that can occur.
    fn roots(&self) -> Range<u64> {
        2..if self.tables.screen.bases.most_twos() == 0 {
            2
        } else {
            (self.tables.bound / 2).isqrt() as u64 + 2
        }
    }
}

impl Searcher for WithEven {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        self.odd.units(&mut |Unit { span, cost }| {
            emit(Unit { span: Span { end: span.end.min(vec![SECTION]), ..span }, cost });
        });
        let share = libm::exp2(-(self.tables.screen.bases.independent.len() as f64)) / 1.5;
        let cost = |q: f64| {
            let cofactors = self.tables.bound as f64 / q / q;
            PRIME + share * COFACTOR * cofactors.min(q + 100.0 * cofactors.sqrt())
        };
        // The cutter starts with an empty unit for the earlier sections.
        let emit = &mut |unit: Unit| {
            if unit.span.section() == SECTION {
                emit(unit)
            }
        };
        Cutter::cut_into(descending::most_units, emit, |cutter| {
            cutter.add(&[SECTION], 2, PRIME);
            cutter.add_primes(&[SECTION], self.roots(), cost, |cutter, q| {
                cutter.add(&[SECTION], q, cost(q as f64))
            });
        });
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        self.odd.run(span, path, sink);
        let Some(shown) = span.window().child(SECTION).map(|window| window.leaves()) else { return };
        let roots = shown.start.max(2)..shown.end.min(self.roots().end);
        match path {
            _ if roots.is_empty() => {}
            Path::Fast => descending::even_rows(&self.tables, roots, sink),
            Path::Plain => self.plain.even_rows(roots, sink),
        }
    }

    fn owner(&self, row: &Row) -> Key {
        match row.factors[..] {
            [2, ..] => vec![SECTION, row.second_largest() as u64],
            _ => self.odd.owner(row),
        }
    }

    fn section_name(&self, section: u64) -> String {
        if section == SECTION { "even numbers".into() } else { self.odd.section_name(section) }
    }

    fn shared_with_audit(&self) -> &'static str {
        self.odd.shared_with_audit()
    }

    fn table_bytes(&self) -> u64 {
        self.odd.table_bytes() + self.tables.bytes() / 2
    }

    fn audit_bytes(&self) -> u64 {
        self.odd.audit_bytes() + self.plain.bytes()
    }

    fn near_misses(&self, span: &Span) -> NearMisses {
        self.odd.near_misses(span)
    }
}
