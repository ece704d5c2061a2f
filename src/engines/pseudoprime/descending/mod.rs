//! The descending engine for pseudoprimes, for any bases and any number of prime factors.
//!
//! It follows Jiang and Deng (2014). Write n = M·r with r the largest prime, and q ≤ r the largest prime of M.
//! Every prime p of n has λ_p | n − 1, so M is built by the [descent](crate::engines::descent) from the *root* q. With
//! many bases nearly every prime has λ_p = p − 1, so no orders are computed: screening finds the exceptions, and
//! [`rays`] serves all other large roots at once.

mod cost;
mod even;
mod last_prime;
mod node_rows;
#[cfg(test)]
mod planted_tests;
mod rays;
#[cfg(test)]
mod tests;
mod unit;

pub(super) use cost::most_units;
pub(super) use even::even_rows;

use super::keys;
use super::near_miss::{Log, NearMissDefinition};
use super::plain::PlainPseudoprimes;
use super::strengthened::strengthened;
use super::tables::Tables;
use crate::engines::cutting::Cutter;
use crate::search::{Key, NearMisses, Path, Searcher, Sink, Span, Unit};
use crate::simd::Simd;
use crate::spec::{Row, Spec};

pub struct Descending {
    tables: Tables,
    plain: PlainPseudoprimes,
    spec: Spec,
}

impl Descending {
    /// The largest bound. Its cube root is below 2^31, and its square root below 2^47.
    pub const MAX_BOUND: u128 = 7 * 10u128.pow(27);

    pub fn new(spec: &Spec, simd: Simd) -> Self {
        let bound = spec.narrow_bound().expect("a pseudoprime job has a bound");
        assert!((1..=Self::MAX_BOUND).contains(&bound));
        let spec = &strengthened(spec);
        Self {
            tables: Tables::new(spec, simd),
            plain: PlainPseudoprimes::new(spec, bound),
            spec: spec.clone(),
        }
    }
}

/// Faults that an audit must notice.
#[cfg(test)]
impl Descending {
    /// Breaks the search for a test: it takes a square modulo its second odd base for a non-square.
    pub fn with_broken_sifting(mut self) -> Self {
        self.tables.screen.characters.primes[1].squares ^= 1 << 4;
        self
    }

    /// Breaks the search for a test: it tests no index above 64.
    pub fn with_broken_screening(mut self) -> Self {
        let mut sieve = super::screening::segment::SegmentSieve::new(64);
        sieve.limit = u64::MAX;
        self.tables.screen.sieve = sieve.into();
        self
    }
}

impl Searcher for Descending {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut_into(cost::most_units, emit, cost::describe(&self.tables));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        match path {
            Path::Fast => {
                self.tables.screen.simd.run(unit::UnitKernel { tables: &self.tables, span, log: None, sink })
            }
            Path::Plain => self.plain.run(span, sink),
        }
    }

    fn owner(&self, row: &Row) -> Key {
        keys::of(row)
    }

    fn section_name(&self, _section: u64) -> String {
        "search by signatures".into()
    }

    fn shared_with_audit(&self) -> &'static str {
        "the order and the signature of one prime, and the full test of a candidate"
    }

    fn table_bytes(&self) -> u64 {
        self.tables.bytes()
    }

    fn audit_bytes(&self) -> u64 {
        self.tables.bytes() + self.plain.bytes()
    }

    fn near_misses(&self, span: &Span) -> NearMisses {
        let Some(definition) = NearMissDefinition::new(&self.spec, self.tables.bound) else {
            return NearMisses::default();
        };
        let log = Log::new(&definition, span);
        let sink = &mut Sink::default();
        self.tables.screen.simd.run(unit::UnitKernel { tables: &self.tables, span, log: Some(&log), sink });
        let (fast, unscreened) = log.finish();
        NearMisses { fast, plain: self.plain.near_misses(&definition, span, &unscreened) }
    }
}
