//! `korselt list`.

use crate::error::Result;
use crate::job::{self, Job, JobOptions, RunOptions};
use crate::search::Coverage;
use crate::store::{self, Format};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobOptions,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (options, _) = job::with_config(self.job, RunOptions::default())?;
        super::ranks::on_ranks(false, |world| {
            let rows = job::list(&Job::new(&options)?, &Coverage::default(), world)?;
            if world.is_root() {
                store::write_rows(rows, self.format, std::io::stdout().lock())
            } else {
                Ok(())
            }
        })
    }
}
