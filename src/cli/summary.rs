//! The report on a finished table, which `tabulate` and `merge` print.

use super::output::{ReportLines, Style};
use crate::error::Result;
use crate::run::Summary;
use crate::words::{counted, joined};

pub fn report(summary: &Summary, style: Style) -> Result<()> {
    style.report(summary, || {
        let mut fields = ReportLines::default();
        fields.add("count", summary.census.count);
        for (d, count) in &summary.census.by_factors {
            fields.add(format!("  {d} factors"), count);
        }
        fields.add(
            "core-seconds",
            format!("{:.2} on {}", summary.cost.core_seconds, joined(&summary.cost.hardware, "; ")),
        );
        for (name, section) in &summary.cost.work.sections {
            fields.add(
                format!("  {name}"),
                format!("{:.2}, for {}", section.core_seconds, counted(section.rows, "number")),
            );
        }
        if !summary.cost.commits.is_empty() {
            fields.add("commit", joined(&summary.cost.commits, ", "));
        }
        fields
            .add_terms("tabulate")
            .add("sha256", &summary.census.sha256)
            .add("table", &summary.table)
            .under(&summary.job)
    })
}
