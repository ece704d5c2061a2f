//! The trait that every engine implements: it cuts its search into units, and finds the rows of any part.

use super::known_count::KnownCount;
use std::collections::BTreeMap;

use super::near_miss::NearMisses;
use super::span::{Key, Span};
use crate::spec::Row;

pub trait Searcher: Send + Sync {
    /// Emits units that tile [`Span::everything`], in order. They depend on the job alone.
    fn units(&self, emit: &mut dyn FnMut(Unit));

    /// A unit in the pieces that are run and saved one by one. They keep a stop from losing much where the model
    /// can be far too low, and where all of them would be too many to list.
    fn pieces(&self, unit: Unit) -> Vec<Unit> {
        vec![unit]
    }

    /// Finds each row whose key lies in the span, once. Any span will do, not only a unit's.
    fn run(&self, span: &Span, path: Path, sink: &mut Sink);

    /// The key of a row of this search's table.
    fn owner(&self, row: &Row) -> Key;

    /// The name of the part of the search whose keys start with `section`, for reports.
    fn section_name(&self, section: u64) -> String;

    /// About how many bytes of tables a rank holds while it runs this search.
    fn table_bytes(&self) -> u64;

    /// About how many bytes of tables an audit of this search holds.
    fn audit_bytes(&self) -> u64 {
        self.table_bytes()
    }

    /// The near misses of a span. An audit compares them where the table may be too empty for its rows to show a fault.
    fn near_misses(&self, _span: &Span) -> NearMisses {
        NearMisses::default()
    }

    /// A counter whose sum over the whole search is known beforehand.
    fn known_count(&self) -> Option<KnownCount> {
        None
    }

    /// What the plain path has in common with the fast one, beside the keys and the integer arithmetic.
    fn shared_with_audit(&self) -> &'static str;
}

/// A piece of work within one section.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Unit {
    pub span: Span,
    /// A model's guess at its seconds on one core. It balances work, and affects no result.
    pub cost: f64,
}

/// Which of a search's two implementations to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// The search runs on the tuned kernels.
    Fast,
    /// The search runs on their plain twins, in integers only.
    Plain,
}

/// What running a span yields.
#[derive(Default)]
pub struct Sink {
    pub rows: Vec<Row>,
    /// How often each kernel did its step.
    pub counters: BTreeMap<&'static str, u64>,
    /// The near misses of the span. Only an audit asks for them.
    pub near_misses: NearMisses,
    /// What a check of the search's own has found wrong. It fails the run.
    pub fault: Option<String>,
}

impl Sink {
    pub fn count(&mut self, counter: &'static str, amount: u64) {
        *self.counters.entry(counter).or_default() += amount;
    }
}
