//! The cyclotomic engine, for one base: start from r, the largest prime of n = M·r. Its time grows like B^(3/4).
//!
//! - Every prime r ≤ √B is a root of the [descent](crate::engines::descent), which then needs no last prime.
//! - A larger r of order ℓ divides the cyclotomic value Φ_ℓ(a), and M ≡ 1 (mod ℓ) limits it to B/ℓ. So [`large`] goes
//!   through the orders, finds those factors, and scans the few cofactors of each.
//!
//! `docs/pseudoprimes.md` has the proof.

mod cost;
mod covers;
mod filter;
mod generator;
mod keys;
mod large;
mod plain;
mod small;
#[cfg(test)]
mod tests;

use ethnum::U256;

use super::strengthened::strengthened;
use super::tables::Tables;
use crate::engines::cutting::Cutter;
use crate::search::{Key, Path, Searcher, Sink, Span, Unit};
use crate::simd::Simd;
use crate::spec::{Row, Spec};
use generator::Generator;

pub struct Cyclotomic {
    tables: Tables,
    generator: Generator,
}

impl Cyclotomic {
    /// A half of a node's product may reach B^(2/3), which must stay below 2^50.
    pub const MAX_BOUND: u128 = 10u128.pow(22);

    /// Below this bound the descending engine takes no longer.
    const LEAST_CHEAPER: u128 = 10u128.pow(10);

    /// Whether all bases are powers of one number.
    pub fn takes(bases: &[u64]) -> bool {
        Generator::new(bases).is_some()
    }

    /// Without numbers of two factors, the descending engine has no long progressions of last primes.
    pub fn is_cheaper(spec: &Spec) -> bool {
        let bounds = U256::new(Self::LEAST_CHEAPER)..=U256::new(Self::MAX_BOUND);
        let is_in_range = spec.bound.is_some_and(|bound| bounds.contains(&bound));
        // A limit on the primes leaves none of those either.
        let has_large_primes = *spec.conditions.prime_range().end() == u128::MAX;
        is_in_range
            && has_large_primes
            && spec.factors().contains(2)
            && Self::takes(&strengthened(spec).bases)
    }

    pub fn new(spec: &Spec, simd: Simd) -> Self {
        assert!(spec.narrow_bound() <= Some(Self::MAX_BOUND));
        let stronger = strengthened(spec);
        let spec = if stronger.bases == spec.bases { &stronger } else { spec };
        let generator = Generator::new(&spec.bases).expect("the bases are powers of one number");
        Self { tables: Tables::from_the_largest_prime(spec, simd), generator }
    }
}

impl Searcher for Cyclotomic {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        Cutter::cut_into(cost::most_units, emit, cost::describe(&self.tables, &self.generator));
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        let Self { tables, generator } = self;
        let sections = span.window();
        let is_shown = |row: &Row| span.contains(&self.owner(row));
        if path == Path::Plain {
            return sink.rows.extend(plain::rows(tables, generator, sections).into_iter().filter(is_shown));
        }
        if let Some(window) = sections.child(keys::SMALL) {
            let is_shown = |row: &Row| row.largest() < u128::from(tables.q_end()) && is_shown(row);
            tables.screen.simd.run(small::Roots { tables, window, is_shown: &is_shown, sink });
        }
        if let Some(window) = sections.child(keys::LARGE) {
            let is_shown = |row: &Row| row.largest() >= u128::from(tables.q_end()) && is_shown(row);
            large::run(tables, generator, window, &is_shown, sink);
        }
    }

    fn owner(&self, row: &Row) -> Key {
        keys::of(row, &self.tables, &self.generator)
    }

    fn section_name(&self, section: u64) -> String {
        format!(
            "largest prime {} the square root of the bound",
            if section == keys::SMALL { "below" } else { "above" }
        )
    }

    fn shared_with_audit(&self) -> &'static str {
        "the tables of primes, and the full test of a candidate"
    }

    fn table_bytes(&self) -> u64 {
        self.tables.bytes() + filter::most_bytes(self.tables.bound, &self.generator)
    }
}
