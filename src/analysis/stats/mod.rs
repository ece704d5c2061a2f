//! The statistics that papers print about their tables, in one pass and in parallel.

mod counts;
mod options;
mod sylow;

use rayon::prelude::*;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::query::Query;
use super::reader::TableReader;
use super::report::Section;
use crate::error::{Error, Result};
use counts::Counts;
pub use options::StatsOptions;
use sylow::SylowCounts;

/// Rows that one thread counts at a time.
const SLICE: usize = 1 << 10;

/// The statistics of a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// What the table holds, in words.
    pub title: String,
    /// The number of rows in the table.
    pub count: u64,
    /// The results, under the names that the command `stats` gives them in JSON.
    pub sections: Vec<Section>,
    /// For each k whose decade the table covers, the count below 10^k for each number of factors.
    pub(super) decades: Vec<(u32, Vec<u64>)>,
}

/// As the report of the command `stats`: an object with the title, the count, and a list for each section.
impl Serialize for Stats {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("title", &self.title)?;
        map.serialize_entry("count", &self.count)?;
        for section in &self.sections {
            map.serialize_entry(section.name, section)?;
        }
        map.end()
    }
}

/// Reads a table once, and counts the rows that meet the conditions of a query.
pub fn stats(table: TableReader, query: &Query, options: &StatsOptions) -> Result<Stats> {
    if options.sylow_bases.iter().flatten().any(|&base| base < 2) {
        return Err(Error::input("bases start at 2").in_field("sylow-bases"));
    }
    if let Some(modulus) = options.moduli.iter().find(|modulus| !(2..=10_000).contains(*modulus)) {
        return Err(Error::input(format!("the modulus {modulus} is not from 2 to 10000")));
    }
    let spec = query.narrowed(&table.spec);
    if let Some(from) = spec.conditions.from {
        log::warn!(
            "{} starts at {from}, so every count leaves out the numbers below that",
            table.source.name
        );
    }
    let mut counts = Counts::new(options);
    let mut sylow = SylowCounts::default();
    for batch in table.batches(&crate::store::Slice::default(), true) {
        let mut batch = batch?;
        batch.retain(|row| query.conditions.admits(row));
        let parts: Vec<Counts<'_>> = batch.par_chunks(SLICE).map(|rows| Counts::of(rows, options)).collect();
        parts.into_iter().for_each(|part| counts.absorb(part));
        if let Some(bases) = &options.sylow_bases {
            sylow.add(&batch, bases);
        }
    }
    let decades = counts.decades(&spec);
    let mut sections = counts.sections(&decades);
    sections.extend(options.sylow_bases.iter().flat_map(|bases| sylow.sections(bases)));
    Ok(Stats { title: spec.to_string(), count: counts.total(), sections, decades })
}
