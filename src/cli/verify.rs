//! The command `korselt verify`, which proves the rows of a table and reports on its completeness.

use std::path::PathBuf;

use super::output::{ReportLines, Style};
use super::table::TableArgs;
use crate::analysis::verify::Verdict;
use crate::error::{Error, Result};
use crate::fields::parse_count;
use crate::run::{self, AuditReport, OwnCheck, RunFindings, SearchRecord, Verification, VerifyOptions};
use crate::store::Check;
use crate::words::{as_power, counted, joined, percent_done};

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
    /// More run directories of the same job. Their shards are verified together, and work done twice is compared
    #[arg(value_name = "DIR")]
    others: Vec<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let options = VerifyOptions { counts: !self.no_counts, audit: self.audit, seed: self.seed };
        let description = self.table.text.start()?;
        let paths = [vec![self.table.path], self.others].concat();
        let findings = RunFindings::of(&paths)?;
        let file = findings.as_ref().map_or(&paths[0], |findings| &findings.table);
        let report = run::verify(description.open(file, Check::Whole)?, findings, &options)?;
        let printed = self.style.report(&report, || text(&report));
        // A closed pipe must not hide a fault.
        match report.verdict.fault_count {
            0 => printed,
            _ if lacks_rows_only(&report.verdict) => {
                Err(Error::failure(format!("{SUBSET}; the first fault is {}", report.verdict.faults[0])))
            }
            count => Err(Error::failure(format!(
                "the table has {}; the first is {}",
                counted(count, "fault"),
                report.verdict.faults[0]
            ))),
        }
    }
}

const SUBSET: &str =
    "every row is right, but the list is not complete; if it is not meant to be, give --no-counts";

/// If a list is only incomplete, the text describes this many of its faults.
const FAULTS_OF_SUBSET: usize = 3;

/// Whether the only faults are differences from published counts and sums.
fn lacks_rows_only(verdict: &Verdict) -> bool {
    verdict.rows_proven && verdict.fault_count == verdict.unlike_published
}

fn add_audit(fields: &mut ReportLines, audit: &AuditReport, is_unfinished: bool) {
    let AuditReport { units, of_units, rows, near_misses, seed, .. } = audit;
    let all = counted(*of_units, if is_unfinished { "finished unit" } else { "unit" });
    fields.add(
        "audit",
        format!("{units} of {all} recomputed, with {} (--seed {seed})", counted(*rows, "number")),
    );
    if *near_misses > 0 {
        fields.add("near misses", format!("{near_misses} compared between the fast and the plain search"));
    }
    for (sort, count) in &audit.near_misses_by_sort {
        fields.add("  of these", format!("{count} of the sort: {sort}"));
    }
    fields.add("audit shares", format!("with the search: {}", audit.shares_with_search));
}

/// What the search says of itself, which is no independent evidence.
fn add_record(fields: &mut ReportLines, record: &SearchRecord) {
    let shards = counted(record.shards as u64, "intact shard");
    let mut coverage = match record.shards {
        0 => "there is no intact shard, so nothing records what was searched".to_owned(),
        _ if record.complete => format!("the whole search is in {shards}"),
        _ => format!("only {} of the search is in {shards}", percent_done(record.share_done.min(0.9999))),
    };
    if record.damaged_shards > 0 {
        coverage += &format!(", beside {}", counted(record.damaged_shards as u64, "damaged one"));
    }
    fields.add("own record", coverage);
    if record.shards > 0 {
        fields.add("searched by", format!("commit {}", joined(&record.commits, ", ")));
    }
    if let Some(OwnCheck { counter, found, expected }) = &record.own_check {
        let repeats = if record.has_repeats { ", but some work was done twice" } else { "" };
        fields.add("own check", format!("{found} {counter}, where there are {expected}{repeats}"));
    }
}

fn text(Verification { verdict, audit, search, unfinished, .. }: &Verification) -> String {
    let mut fields = ReportLines::default();
    fields.add("rows", verdict.count).add("sha256", &verdict.sha256);
    let compared = verdict
        .compared_up_to
        .as_ref()
        .map(|bound| format!("{} compared, up to {bound}", verdict.counts_compared));
    fields.add("published counts", compared.unwrap_or("none compared".into()));
    if verdict.checksums_compared > 0 {
        fields.add("published checksums", format!("{} compared", verdict.checksums_compared));
    }
    if let Some(audit) = audit {
        add_audit(&mut fields, audit, *unfinished);
    }
    if let Some(record) = search {
        add_record(&mut fields, record);
    }
    let shown = if lacks_rows_only(verdict) { FAULTS_OF_SUBSET } else { usize::MAX };
    for fault in verdict.faults.iter().take(shown) {
        fields.add("fault", fault);
    }
    let (is_whole, completeness) = if *unfinished {
        (false, "the run is not finished, so these are the rows of its finished part".to_owned())
    } else {
        completeness(verdict, audit.is_some())
    };
    let result = match verdict.fault_count {
        0 if is_whole && verdict.probable_rows == 0 => {
            "verified: every row is proven, and none is missing".into()
        }
        0 => format!(
            "no fault found, but {}",
            if is_whole { "not every prime is proven" } else { "rows may be missing" }
        ),
        count if lacks_rows_only(verdict) => format!("FAILED, with {}: {SUBSET}", counted(count, "fault")),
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
