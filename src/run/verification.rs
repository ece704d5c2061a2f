//! Verifies a table: it proves the rows, compares them with what is published, and audits a sample if asked.

use std::collections::BTreeMap;

use rug::Integer;
use serde::Serialize;

use super::audit::{Audit, Audited, FinishedPart};
use super::findings::RunFindings;
use super::record::SearchRecord;
use crate::analysis::TableReader;
use crate::analysis::verify::{self, Verdict};
use crate::arith::big;
use crate::error::Result;

/// What [`Table::verify`](crate::Table::verify) checks, beyond proving every row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Compare the published counts and digests. That is the default, and wrong for a list that is not complete.
    pub counts: bool,
    /// Recompute the start of the table, and so many random units of its search, in plain integers.
    pub audit: Option<u64>,
    /// Repeat the choice of units of an earlier audit.
    pub seed: Option<u64>,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self { counts: true, audit: None, seed: None }
    }
}

/// What [`Table::verify`](crate::Table::verify) found. It serializes as the report of the command `verify`.
#[derive(Debug, Serialize)]
pub struct Verification {
    verified: bool,
    complete_below: Option<String>,
    complete_by: Option<&'static str>,
    #[serde(flatten)]
    pub(crate) verdict: Verdict,
    pub(crate) audit: Option<AuditReport>,
    /// The record of a run directory.
    pub(crate) search: Option<SearchRecord>,
    /// Whether the rows are those of a run that is not finished.
    pub(crate) unfinished: bool,
}

#[derive(Debug, Serialize)]
pub struct AuditReport {
    pub units: usize,
    pub of_units: u64,
    pub rows: u64,
    pub near_misses: u64,
    pub near_misses_by_sort: BTreeMap<&'static str, u64>,
    pub shares_with_search: String,
    pub seed: String,
}

impl Verification {
    /// Whether no fault was found. That says nothing of completeness.
    pub fn is_verified(&self) -> bool {
        self.verified
    }

    /// The bound below which no row is missing, if a check has shown one.
    pub fn complete_below(&self) -> Option<Integer> {
        self.verdict.complete.map(|(bound, _)| big::from_u256(bound))
    }

    /// The number of rows.
    pub fn count(&self) -> u64 {
        self.verdict.count
    }

    /// The number of rows with a factor that is only a probable prime.
    pub fn probable_rows(&self) -> u64 {
        self.verdict.probable_rows
    }

    /// The digest of the rows as text, in hexadecimal.
    pub fn sha256(&self) -> &str {
        &self.verdict.sha256
    }

    /// The first 50 faults, in words.
    pub fn faults(&self) -> &[String] {
        &self.verdict.faults
    }
}

/// Verifies a table, with the findings of the run directories that it came from. It works on the threads of the current pool.
pub fn verify(
    table: TableReader,
    findings: Option<RunFindings>,
    options: &VerifyOptions,
) -> Result<Verification> {
    let TableReader { source, spec } = table;
    let part = findings.as_ref().filter(|findings| !findings.is_whole);
    let part = part.map(|findings| FinishedPart { job: &findings.job, coverage: &findings.record.coverage });
    let seed = options.seed.unwrap_or_else(|| fastrand::u32(..).into());
    let audited_spec = part.as_ref().map_or(&spec, |part| &part.job.identity.spec);
    let units = options.audit.filter(|&units| units > 0);
    let mut audit = units.map(|units| Audit::new(audited_spec, units, seed)).transpose()?;
    let observe = audit.as_mut().map(|audit| |proven| audit.observe(proven));
    let mut verdict = verify::verify(source, &spec, options.counts, observe)?;
    verdict.spec = audited_spec.clone();

    let threads = rayon::current_num_threads() as u64;
    let (known_below, _) = verdict.complete.unwrap_or_default();
    let finish = |audit: Audit| match &part {
        Some(part) => audit.finish_part(part, threads),
        None => audit.finish(verdict.last, known_below, threads),
    };
    let audit = audit.map(finish).transpose()?.map(|audited| add_audit(audited, seed, &mut verdict));
    let unfinished = part.is_some();
    // A folder may hold some other table than that of its job.
    let search = findings
        .filter(|findings| findings.job.identity.spec == verdict.spec)
        .map(|findings| findings.record);
    verdict.add_faults(search.iter().flat_map(|record| record.faults(verdict.count)).collect::<Vec<_>>());
    Ok(Verification {
        verified: verdict.fault_count == 0,
        complete_below: verdict.complete.map(|(bound, _)| bound.to_string()),
        complete_by: verdict.complete.map(|(_, means)| means),
        verdict,
        audit,
        search,
        unfinished,
    })
}

/// Adds the findings of an audit to the verdict.
fn add_audit(audited: Audited, seed: u64, verdict: &mut Verdict) -> AuditReport {
    let (known_below, _) = verdict.complete.unwrap_or_default();
    // A difference overrules a published count that agreed.
    if audited.faults.first().is_some_and(|(n, _)| *n < known_below) {
        verdict.complete = None;
    }
    verdict.add_faults(audited.faults.into_iter().map(|(_, fault)| fault));
    if let Some(bound) = audited.complete_below {
        verdict.add_completeness(bound, "recomputing every row");
    }
    AuditReport {
        units: audited.units,
        of_units: audited.all_units,
        rows: audited.rows,
        near_misses: audited.near_misses.values().sum(),
        near_misses_by_sort: audited.near_misses,
        shares_with_search: format!("the keys and the integer arithmetic, {}", audited.shared),
        seed: seed.to_string(),
    }
}
