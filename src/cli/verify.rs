//! `korselt verify`.

use serde::Serialize;

use super::output::{Fields, Style};
use super::table::TableArgs;
use crate::analysis::verify::{Verdict, verify};
use crate::error::{Error, Result};
use crate::job::{Audit, parse_count, parse_x};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    table: TableArgs,
    /// The X of a text file of kind small-preproduct
    #[arg(long, value_name = "X", value_parser = parse_x)]
    crossover: Option<u64>,
    /// Prove the rows only, of a list that does not claim to be complete
    #[arg(long)]
    no_counts: bool,
    /// Also recompute N random units in plain integers, and compare them with the table
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_count(text, "10^9"))]
    audit: Option<u64>,
    /// Repeat the choice of units of an earlier audit [default: random]
    #[arg(long, requires = "audit")]
    seed: Option<u64>,
    #[command(flatten)]
    style: Style,
}

#[derive(Serialize)]
struct Report {
    verified: bool,
    #[serde(flatten)]
    verdict: Verdict,
    audit: Option<Audited>,
}

#[derive(Serialize)]
struct Audited {
    units: usize,
    rows: u64,
    seed: String,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let table = self.table.open(self.crossover)?;
        let seed = self.seed.unwrap_or_else(|| fastrand::u32(..).into());
        let audit = self
            .audit
            .map(|count| Audit::new(&table.spec, count, seed).map_err(|error| error.at("an audit")));
        let mut audit = audit.transpose()?;
        let mut verdict =
            verify(table, !self.no_counts, |row| audit.iter_mut().for_each(|audit| audit.observe(row)))?;
        let audit = audit.map(|audit| -> Result<Audited> {
            let (units, threads) = (audit.units(), rayon::current_num_threads() as u64);
            Ok(Audited {
                units,
                rows: audit.finish(threads, |fault| verdict.add_fault(fault))?,
                seed: seed.to_string(),
            })
        });
        let report = Report { audit: audit.transpose()?, verified: verdict.fault_count == 0, verdict };
        let printed = self.style.report(&report, || text(&report));
        // A closed pipe must not hide a fault.
        match report.verdict.fault_count {
            0 => printed,
            count => Err(Error::failure(format!(
                "the table has {count} fault(s); the first is {}",
                report.verdict.faults[0]
            ))),
        }
    }
}

fn text(Report { verified, verdict, audit }: &Report) -> String {
    let mut fields = Fields::default();
    fields.add("rows", verdict.count).add("sha256", &verdict.sha256);
    let compared = verdict
        .compared_up_to
        .as_ref()
        .map(|bound| format!("{} compared, up to {bound}", verdict.counts_compared));
    let open_ended = verdict.spec.bound.is_none() && verdict.spec.preproducts_below.is_none();
    let advice = if open_ended { "; give --bound to check the end of the list too" } else { "" };
    fields.add("published counts", compared.unwrap_or("none compared".into()) + advice);
    if let Some(Audited { units, rows, seed }) = audit {
        fields.add("audit", format!("{units} units with {rows} numbers recomputed (--seed {seed})"));
    }
    for fault in &verdict.faults {
        fields.add("fault", fault);
    }
    let result =
        if *verified { "verified".into() } else { format!("FAILED, with {} fault(s)", verdict.fault_count) };
    fields.add("result", result).under(&verdict.spec)
}
