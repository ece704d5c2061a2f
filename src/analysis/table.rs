//! A table as a stream of whole rows: bare numbers are factored, and text is checked as it is read.

use std::path::Path;

use ethnum::U256;
use rayon::prelude::*;
use rug::Integer;

use crate::arith::big::{self, Effort};
use crate::error::{Error, Result};
use crate::search::{FactorCounts, Kind, Row, Spec};
use crate::store::{Numbered, Source};

/// Rows that are worked on in parallel at a time.
const BATCH: usize = 1 << 13;

/// Steps of rho for one bare number: about ten seconds, or any number below 10^30.
const FACTORING_EFFORT: u64 = 100_000_000;

/// A number of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The number.
    pub n: Integer,
    /// Its prime factors, ascending, with repeats.
    pub factors: Vec<u128>,
}

/// A table in any form that the command line reads, streamed in bounded memory.
///
/// ```
/// let table = korselt::Table::open("tests/data/format-1/table.h5")?;
/// let first = table.entries().next().expect("the table is not empty")?;
/// assert_eq!((first.n, first.factors), (561.into(), vec![3, 11, 17]));
/// # Ok::<(), korselt::Error>(())
/// ```
pub struct Table {
    pub(crate) source: Source,
    pub(crate) spec: Spec,
}

impl Table {
    /// Opens a run directory, an HDF5 table, a text file, or `-` for standard input.
    /// Text is taken to hold Carmichael numbers.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::open(path.as_ref())?;
        let spec = source.stored.as_ref().map_or_else(Spec::default, |(spec, _)| spec.clone());
        spec.check().map_err(|error| error.at(&source.name))?;
        Ok(Self { source, spec })
    }

    /// Opens a table of Fermat pseudoprimes to the given bases, which strong ones are too.
    pub fn open_pseudoprimes(path: impl AsRef<Path>, bases: &[u64]) -> Result<Self> {
        let mut table = Self::open(path)?;
        if table.is_text() {
            table.spec = Spec { kind: Kind::Fermat, bases: bases.to_vec(), ..Spec::default() };
        }
        table.spec.check().map(|()| table)
    }

    /// The numbers in ascending order. A line that cannot be read, or is out of order, gives an error.
    pub fn entries(self) -> impl Iterator<Item = Result<Entry>> {
        self.rows(Filter::default()).map(|row| row.map(|row| Entry { n: row.big(), factors: row.factors }))
    }

    pub(crate) fn is_text(&self) -> bool {
        self.source.stored.is_none()
    }

    /// The rows that pass a filter. They need not be of the table's kind.
    pub(crate) fn rows(self, filter: Filter) -> impl Iterator<Item = Result<Row>> {
        self.batches(false).flat_map(move |batch| match batch {
            Ok(rows) => rows.into_par_iter().filter(|row| filter.admits(row)).map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    /// The rows in batches. With `of_kind`, one that is not of the table's kind is an error.
    pub(crate) fn batches(self, of_kind: bool) -> impl Iterator<Item = Result<Vec<Row>>> {
        let (is_text, name, mut last) = (self.is_text(), self.source.name, U256::ZERO);
        let spec = self.spec;
        batches(self.source.rows).map(move |batch| {
            let mut batch = batch?;
            if is_text {
                let faults: Vec<_> =
                    batch.par_iter_mut().map(|(_, row)| complete(row, &spec, of_kind)).collect();
                for ((line, row), fault) in batch.iter().zip(faults) {
                    let ascends = std::mem::replace(&mut last, row.n) < row.n;
                    let disorder =
                        || "is not above the number before it; sort the file with `sort -nu`".into();
                    if let Some(fault) = fault.or_else(|| (!ascends).then(disorder)) {
                        return Err(Error::input(format!("{name}, line {line}: {} {fault}", row.n)));
                    }
                }
            }
            Ok(batch.into_iter().map(|(_, row)| row).collect())
        })
    }
}

pub(super) fn batches(
    mut rows: impl Iterator<Item = Result<Numbered>>,
) -> impl Iterator<Item = Result<Vec<Numbered>>> {
    std::iter::from_fn(move || {
        let batch: Result<Vec<Numbered>> = rows.by_ref().take(BATCH).collect();
        (!batch.as_ref().is_ok_and(Vec::is_empty)).then_some(batch)
    })
}

/// Gives a bare number its factors, if that can be done.
pub(super) fn factor_bare(row: &mut Row) -> bool {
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
fn complete(row: &mut Row, spec: &Spec, of_kind: bool) -> Option<String> {
    let is_bare = row.factors.is_empty();
    row.factors.sort_unstable();
    Some(if row.n % 2 == 0 && !spec.even && spec.kind == Kind::Fermat {
        "is even; give --even if the list holds even numbers, or else a spreadsheet may have rounded it"
            .into()
    } else if row.n % 2 == 0 && !spec.even {
        "is even; a spreadsheet may have rounded it".into()
    } else if !factor_bare(row) {
        "could not be split into primes below 2^128; list its factors after it".into()
    } else if Row::product(&row.factors) != Some(row.n) {
        "is not the product of the numbers after it".into()
    } else if row.factors.len() < 2 {
        "is not composite".into()
    } else if !is_bare && !row.factors.iter().all(|&p| big::is_prime(p)) {
        "has a listed factor that is not prime".into()
    } else {
        let spec = Some(spec).filter(|spec| of_kind && !super::verify::belongs(row, spec))?;
        format!("is not among the {spec}; say what the file holds with --kind and --bases")
    })
}

/// Which rows to export.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub from: Option<Integer>,
    pub below: Option<Integer>,
    pub factors: FactorCounts,
    pub divisible_by: Vec<u128>,
    pub strong_to: Vec<u64>,
    pub preproduct_below: Option<u128>,
}

impl Filter {
    fn admits(&self, row: &Row) -> bool {
        self.factors.contains(row.factors.len())
            && self.from.as_ref().is_none_or(|from| row.big() >= *from)
            && self.below.as_ref().is_none_or(|below| row.big() < *below)
            && self.preproduct_below.is_none_or(|x| row.preproduct() < x)
            && self.divisible_by.iter().all(|&divisor| row.n % divisor == 0)
            && self.strong_to.iter().all(|&base| big::passes_strong_test(&row.big(), base))
    }
}
