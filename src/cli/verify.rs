//! `korselt verify`.

use super::output::{Fields, Style};
use super::table::TableArgs;
use crate::analysis::verify::Verdict;
use crate::error::{Error, Result};
use crate::fields::parse_count;
use crate::run::{self, AuditReport, Verification, VerifyOptions};
use crate::words::{as_power, counted};

#[derive(clap::Args)]
pub struct Args {
    /// Prove the rows only, of a list that does not claim to be complete
    #[arg(long)]
    no_counts: bool,
    /// Also recompute the start of the table and N random units in plain integers, and compare them with the table
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_count(text, "10^9"))]
    audit: Option<u64>,
    /// Repeat the choice of units of an earlier audit [default: random]
    #[arg(long, requires = "audit")]
    seed: Option<u64>,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    table: TableArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let options = VerifyOptions { counts: !self.no_counts, audit: self.audit, seed: self.seed };
        let report = run::verify(self.table.open()?, &options)?;
        let printed = self.style.report(&report, || text(&report));
        // A closed pipe must not hide a fault.
        match report.verdict.fault_count {
            0 => printed,
            count => Err(Error::failure(format!(
                "the table has {}; the first is {}",
                counted(count, "fault"),
                report.verdict.faults[0]
            ))),
        }
    }
}

fn text(Verification { verdict, audit, .. }: &Verification) -> String {
    let mut fields = Fields::default();
    fields.add("rows", verdict.count).add("sha256", &verdict.sha256);
    let compared = verdict
        .compared_up_to
        .as_ref()
        .map(|bound| format!("{} compared, up to {bound}", verdict.counts_compared));
    fields.add("published counts", compared.unwrap_or("none compared".into()));
    if verdict.checksums_compared > 0 {
        fields.add("published checksums", format!("{} compared", verdict.checksums_compared));
    }
    if let Some(AuditReport { units, of_units, rows, near_misses, seed }) = audit {
        let (all, rows) = (counted(*of_units, "unit"), counted(*rows, "number"));
        fields.add("audit", format!("{units} of {all} recomputed, with {rows} (--seed {seed})"));
        if *near_misses > 0 {
            fields
                .add("near misses", format!("{near_misses} compared between the fast and the plain search"));
        }
    }
    for fault in &verdict.faults {
        fields.add("fault", fault);
    }
    let (is_whole, completeness) = completeness(verdict, audit.is_some());
    let result = match verdict.fault_count {
        0 if is_whole && verdict.probable_rows == 0 => {
            "verified: every row is proven, and none is missing".into()
        }
        0 => format!(
            "no fault found, but {}",
            if is_whole { "not every prime is proven" } else { "rows may be missing" }
        ),
        count => format!("FAILED, with {}", counted(count, "fault")),
    };
    fields
        .add_terms("verify")
        .add("proof", proof(verdict))
        .add("completeness", completeness)
        .add("result", result)
        .under(&verdict.spec)
}

fn proof(verdict: &Verdict) -> String {
    match (verdict.rows_proven, verdict.probable_rows, verdict.unfactored_rows) {
        (false, ..) => "not every row is right".into(),
        _ if verdict.count == 0 => "there are no rows to prove".into(),
        (_, 0, 0) => "every row is proven".into(),
        (_, 0, unfactored) => format!("every row is proven, {unfactored} without finding the factors"),
        (_, probable, _) => format!(
            "the proof of {} rests on probable primes, and any others are proven",
            counted(probable, "row")
        ),
    }
}

/// Whether all that the table claims was checked, and in words how much.
fn completeness(Verdict { spec, complete, fault_count, .. }: &Verdict, is_audited: bool) -> (bool, String) {
    let advice = match spec.end() {
        None => "; give --bound to say where the list ends",
        Some(_) if *fault_count == 0 && is_audited => ", apart from the audit's sample",
        Some(_) if *fault_count == 0 => "; --audit N recomputes a sample of it",
        Some(_) => "",
    };
    match *complete {
        None => (false, format!("completeness not checked{advice}")),
        Some((bound, means)) if spec.end().is_some_and(|end| bound >= end) && spec.bound.is_none() => {
            (true, format!("complete, by {means}"))
        }
        Some((bound, means)) if spec.end().is_some_and(|end| bound >= end) => {
            (true, format!("complete below {}, by {means}", as_power(bound)))
        }
        Some((bound, means)) => (
            false,
            format!("complete below {}, by {means}; beyond that not checked{advice}", as_power(bound)),
        ),
    }
}
