//! The command `korselt least`, which finds the least rows of a table.

use super::flags::one_of;
use super::job::JobArgs;
use crate::error::Result;
use crate::fields::{Settings, parse_count};
use crate::job::Config;
use crate::run::{self, Answer, Control};
use crate::store::{Format, RowWriter};
use crate::words::counted;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// How many of the least rows to print
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        help_heading = "Output",
        allow_negative_numbers = true
    )]
    #[arg(value_parser = |text: &str| parse_count(text, "10^9"))]
    rows: u64,
    /// How to print the rows
    #[arg(long, value_parser = one_of::<Format>(), default_value_t, help_heading = "Output")]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let options = Config::new(&self.job.settings_without_need_of_bound()?, &Settings::default())?.job;
        let mut writer = RowWriter::new(self.format, &[], std::io::stdout().lock());
        let mut printed = 0;
        run::least(&options, self.rows, &Control::none(), |Answer { factors, rows, spec }| {
            match rows.len() as u64 {
                0 => log::warn!("there are no {spec}"),
                count if count < self.rows => {
                    log::warn!("the table has only {}: {spec}", counted(count, "row"))
                }
                _ => {}
            }
            for row in &rows {
                printed += 1;
                // With one row for each number of factors, a b-file has that number as its index.
                let index = factors.filter(|_| self.rows == 1).map_or(printed, u64::from);
                writer.write(index, row)?;
            }
            writer.flush()
        })
    }
}
