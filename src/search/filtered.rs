//! Keeps the rows of a search that meet some conditions. So an engine may use a condition to do less work, or ignore it.

use std::sync::Arc;

use super::{Key, KnownCount, NearMisses, Path, Searcher, Sink, Span, Unit};
use crate::spec::{Conditions, Row};

pub struct Filtered {
    pub conditions: Conditions,
    pub whole: Arc<dyn Searcher>,
}

impl Searcher for Filtered {
    fn units(&self, emit: &mut dyn FnMut(Unit)) {
        self.whole.units(emit);
    }

    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        self.whole.pieces(unit)
    }

    fn run(&self, span: &Span, path: Path, sink: &mut Sink) {
        self.whole.run(span, path, sink);
        sink.rows.retain(|row| self.conditions.admits(row));
    }

    fn owner(&self, row: &Row) -> Key {
        self.whole.owner(row)
    }

    fn section_name(&self, section: u64) -> String {
        self.whole.section_name(section)
    }

    fn table_bytes(&self) -> u64 {
        self.whole.table_bytes()
    }

    fn audit_bytes(&self) -> u64 {
        self.whole.audit_bytes()
    }

    fn near_misses(&self, span: &Span) -> NearMisses {
        self.whole.near_misses(span)
    }

    fn known_count(&self) -> Option<KnownCount> {
        self.whole.known_count()
    }

    fn shared_with_audit(&self) -> &'static str {
        self.whole.shared_with_audit()
    }
}
