//! Verifies a table: it proves the rows, compares them with what is published, and audits a sample if asked.

use rug::Integer;
use serde::Serialize;

use super::audit::Audit;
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
}

#[derive(Debug, Serialize)]
pub struct AuditReport {
    pub units: usize,
    pub of_units: u64,
    pub rows: u64,
    pub near_misses: u64,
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

/// It works on the threads of the current pool.
pub fn verify(table: TableReader, options: &VerifyOptions) -> Result<Verification> {
    let TableReader { source, spec } = table;
    let seed = options.seed.unwrap_or_else(|| fastrand::u32(..).into());
    let units = options.audit.filter(|&units| units > 0);
    let mut audit = units.map(|units| Audit::new(&spec, units, seed)).transpose()?;
    let observe = audit.as_mut().map(|audit| |proven| audit.observe(proven));
    let mut verdict = verify::verify(source, &spec, options.counts, observe)?;
    let audit = audit.map(|audit| add_audit(audit, seed, &mut verdict)).transpose()?;
    Ok(Verification {
        verified: verdict.fault_count == 0,
        complete_below: verdict.complete.map(|(bound, _)| bound.to_string()),
        complete_by: verdict.complete.map(|(_, means)| means),
        verdict,
        audit,
    })
}

/// Finishes an audit that has seen the whole table, and adds its findings to the verdict.
fn add_audit(audit: Audit, seed: u64, verdict: &mut Verdict) -> Result<AuditReport> {
    let (known_below, _) = verdict.complete.unwrap_or_default();
    let audited = audit.finish(verdict.last, known_below, rayon::current_num_threads() as u64)?;
    // A difference overrules a published count that agreed.
    if audited.faults.first().is_some_and(|(n, _)| *n < known_below) {
        verdict.complete = None;
    }
    verdict.add_faults(audited.faults.into_iter().map(|(_, fault)| fault));
    if let Some(bound) = audited.complete_below {
        verdict.add_completeness(bound, "recomputing every row");
    }
    Ok(AuditReport {
        units: audited.units,
        of_units: audited.all_units,
        rows: audited.rows,
        near_misses: audited.near_misses,
        seed: seed.to_string(),
    })
}
