//! Picks rows from a table, reading no more of a stored one than it must.

use std::ops::Range;
use std::path::Path;

use ethnum::U256;
use rayon::prelude::*;

use super::extent;
use super::reader::TableReader;
use crate::error::Result;
use crate::fields::MAX_BASES;
use crate::spec::{Conditions, Family, Kind, MAX_CROSSOVER, Row, Spec};
use crate::store::{Census, Portion, Slice, TableWriter};

/// The rows that are written at once.
const PORTION: usize = 1 << 13;

#[derive(Clone, Debug, Default)]
pub struct Query {
    pub conditions: Conditions,
    /// Positions among the rows that pass the filters, counted from 0.
    pub positions: Option<Range<u64>>,
}

impl Query {
    /// Whether a stored table can answer it without looking at the rows that it leaves out.
    fn is_slice(&self) -> bool {
        self.conditions.is_range()
    }

    fn slice(&self) -> Slice {
        let positions = self.positions.clone().filter(|_| self.is_slice());
        Slice { from: self.conditions.from, below: self.conditions.below, positions }
    }

    /// The rows of the query's slice, in batches. Where a text has no bound, only its end shows whether it covers the
    /// range.
    fn batches(&self, table: TableReader, of_kind: bool) -> impl Iterator<Item = Result<Vec<Row>>> + use<> {
        let name = table.source.name.clone();
        let asked = self.conditions.clone();
        let mut is_open = table.is_text() && table.spec.end().is_none();
        let mut last = U256::ZERO;
        let mut batches = table.batches(&self.slice(), of_kind);
        std::iter::from_fn(move || {
            let batch = batches.next();
            match &batch {
                Some(Ok(rows)) => last = rows.last().map_or(last, |row| row.n),
                None if std::mem::take(&mut is_open) => extent::warn_of_end(&name, last, &asked),
                _ => {}
            }
            batch
        })
    }

    /// With `of_kind`, a line of text that is not of the table's kind is an error.
    pub fn rows(&self, table: TableReader, of_kind: bool) -> impl Iterator<Item = Result<Row>> + use<> {
        let is_sliced = !table.is_text() && self.is_slice();
        let Range { start, end } = self.positions.clone().filter(|_| !is_sliced).unwrap_or(0..u64::MAX);
        let conditions = self.conditions.clone();
        let admits = move |row: &Row| conditions.admits(row);
        let rows = self.batches(table, of_kind).flat_map(move |batch| match batch {
            Ok(rows) => rows.into_par_iter().filter(&admits).map(Ok).collect(),
            Err(error) => vec![Err(error)],
        });
        // An error among the rows that are skipped must still come out.
        (0..end)
            .zip(rows)
            .filter(move |(position, row)| *position >= start || row.is_err())
            .map(|(_, row)| row)
    }

    pub fn count(&self, table: TableReader) -> Result<u64> {
        let known = if self.is_slice() { table.source.count(&self.slice()) } else { None };
        known.unwrap_or_else(|| self.rows(table, false).try_fold(0, |count, row| row.map(|_| count + 1)))
    }

    /// Writes the rows as a table whose definition says what it holds.
    pub fn write(&self, table: TableReader, target: &Path) -> Result<Census> {
        let whole = table.spec.clone();
        let mut extent = None::<Range<U256>>;
        let mut writer = TableWriter::create(target, &whole)?;
        let mut rows = self.rows(table, true).peekable();
        while rows.peek().is_some() {
            let mut portion = Portion::new(&whole);
            for row in rows.by_ref().take(PORTION) {
                let row = row?;
                extent = Some(extent.map_or(row.n, |extent| extent.start)..row.n + 1);
                portion.push(&row);
            }
            writer.append(&portion)?;
        }
        // Positions say nothing by themselves, so the numbers at them take their place.
        let at_positions = self.positions.as_ref().map_or_else(Conditions::default, |positions| {
            let Range { start, end } = extent.unwrap_or(U256::ONE..U256::ONE);
            Conditions {
                from: Some(start).filter(|_| positions.start > 0),
                below: Some(end),
                ..Conditions::default()
            }
        });
        writer.finish(&narrowed(whole, &self.conditions.and(&at_positions)))
    }

    /// The definition of the rows of a table that meet its conditions.
    pub fn narrowed(&self, spec: &Spec) -> Spec {
        if self.conditions.is_empty() { spec.clone() } else { narrowed(spec.clone(), &self.conditions) }
    }
}

/// The definition of the rows that meet further conditions, in the plainest terms that are true.
fn narrowed(mut spec: Spec, further: &Conditions) -> Spec {
    let mut conditions = spec.conditions.and(further);
    if let Some(bound) = spec.bound
        && let Some(below) = conditions.below.take()
    {
        spec.bound = Some(below.clamp(U256::ONE, bound));
    }
    let is_complete_carmichael = spec.kind.family().is_carmichael() && spec.end().is_some();
    let is_crossover = |x: &mut u128| is_complete_carmichael && *x <= u128::from(MAX_CROSSOVER);
    if let Some(x) = conditions.preproduct_below.take_if(is_crossover) {
        spec.kind = Kind::SmallPreproduct;
        spec.preproducts_below = Some(spec.preproducts_below.unwrap_or(u64::MAX).min(x as u64));
    }
    // A strong pseudoprime passes the other tests too.
    let is_strong =
        spec.kind == Kind::Strong || spec.bases.iter().all(|base| conditions.strong_to.contains(base));
    let has_room = spec.bases.len() + conditions.strong_to.len() <= MAX_BASES;
    if spec.kind.family() == Family::Pseudoprime && is_strong && has_room {
        spec.bases.append(&mut conditions.strong_to);
        spec.bases.sort_unstable();
        spec.bases.dedup();
        spec.kind = Kind::Strong;
        spec.even = false;
    }
    Spec { conditions, ..spec }
}
