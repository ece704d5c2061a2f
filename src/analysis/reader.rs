//! A table as a stream of whole rows: bare numbers are factored, and text is checked as it is read.

use std::path::Path;

use ethnum::U256;
use rayon::prelude::*;
use rug::Integer;

use super::verify::{belongs, evidence};
use crate::arith::big::{self, Effort};
use crate::error::{Error, Result};
use crate::spec::{Kind, Row, Spec};
use crate::spelling::{field, setting};
use crate::store::{Check, Layout, Reading, Record, Slice, Source};

/// Steps of rho for one bare number: about ten seconds, or any number below 10^30.
const FACTORING_EFFORT: u64 = 100_000_000;

/// A number of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The number of the row.
    pub n: Integer,
    /// The prime factors of n, ascending and with repeats.
    pub factors: Vec<u128>,
}

impl Entry {
    pub(crate) fn of(row: Row) -> Self {
        Self { n: row.big(), factors: row.factors }
    }
}

/// An open table with its definition, ready to be read once.
pub struct TableReader {
    pub source: Source,
    pub spec: Spec,
}

impl TableReader {
    /// Text is taken to hold Carmichael numbers.
    pub fn open(path: &Path, reading: Reading, check: Check) -> Result<Self> {
        let source = Source::open(path, reading, check)?;
        let spec = source.stored.as_ref().map_or_else(Spec::default, |(spec, _)| spec.clone());
        Ok(Self { source, spec })
    }

    pub fn is_text(&self) -> bool {
        self.source.stored.is_none()
    }

    /// The rows of the table, of whatever kind they are.
    pub fn rows(self) -> impl Iterator<Item = Result<Row>> + use<> {
        self.batches(&Slice::default(), false).flat_map(|batch| {
            batch.map_or_else(|error| vec![Err(error)], |rows| rows.into_iter().map(Ok).collect())
        })
    }

    /// The rows in batches. With `of_kind`, one that is not of the table's kind is an error. Of a stored table
    /// only the slice is read.
    pub fn batches(self, slice: &Slice, of_kind: bool) -> impl Iterator<Item = Result<Vec<Row>>> + use<> {
        let is_text = self.is_text();
        let name = self.source.name.clone();
        let spec = self.spec;
        let mut last = U256::ZERO;
        self.source.batches(slice, evidence(&spec)).map(move |batch| {
            let mut batch = batch?.records()?;
            if is_text {
                let faults: Vec<_> =
                    batch.par_iter_mut().map(|record| complete(record, &spec, of_kind)).collect();
                for (record, fault) in batch.iter().zip(faults) {
                    let ascends = std::mem::replace(&mut last, record.row.n) < record.row.n;
                    let disorder = || {
                        format!(
                            "is not above the number before it; give {} to sort the rows and drop repeats",
                            setting("sort", true)
                        )
                    };
                    if let Some(fault) = fault.or_else(|| (!ascends).then(disorder)) {
                        return Err(Error::input(format!(
                            "{name}, line {}: {} {fault}",
                            record.place,
                            record.n()
                        )));
                    }
                }
            }
            Ok(batch.into_iter().map(|record| record.row).collect())
        })
    }
}

/// Gives a bare number its factors, if that can be done.
fn factor_bare(row: &mut Row) -> bool {
    if row.factors.is_empty() && row.n > 1 {
        let factors = big::factor(&row.big(), &mut Effort(FACTORING_EFFORT));
        let primes: Option<Vec<u128>> = factors.primes.iter().map(Integer::to_u128).collect();
        row.factors = primes
            .filter(|_| factors.composites.is_empty() && factors.unproven.is_empty())
            .unwrap_or_default();
        return !row.factors.is_empty();
    }
    true
}

/// Puts a row of text in its usual form, or says what is wrong with it.
fn complete(Record { row, wide, .. }: &mut Record, spec: &Spec, of_kind: bool) -> Option<String> {
    let is_bare = row.factors.is_empty();
    row.factors.sort_unstable();
    Some(if wide.is_some() {
        "is beyond the limits of a table, 2^256 for n and 2^128 for a factor; `verify` and `inspect` take it"
            .into()
    } else if row.n % 2 == 0 && !spec.even && spec.kind == Kind::Fermat {
        format!(
            "is even; give {} if the list holds even numbers, or else a spreadsheet may have rounded it",
            setting("even", true)
        )
    } else if row.n % 2 == 0 && !spec.even {
        format!(
            "is even; a spreadsheet may have rounded it, or else give {} {} and the bases",
            setting("kind", Kind::Fermat),
            setting("even", true)
        )
    } else if !factor_bare(row) {
        "could not be split into primes below 2^128; list its factors after it".into()
    } else if Row::product(&row.factors) != Some(row.n) {
        format!(
            "is not the product of the numbers after it; if the line is a list, give {}",
            setting("layout", Layout::Numbers)
        )
    } else if row.factors.len() < 2 {
        "is not composite".into()
    } else if !is_bare && !row.factors.iter().all(|&p| big::is_prime(p)) {
        "has a listed factor that is not prime".into()
    } else if of_kind && !belongs(row, spec) {
        format!(
            "is not among the {spec}; say what the file holds with {} and {}",
            field("kind"),
            field("bases")
        )
    } else {
        return None;
    })
}
