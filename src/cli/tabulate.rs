//! `korselt tabulate`.

use super::output::Style;
use crate::error::Result;
use crate::job::{self, Control, Job, JobOptions, RunOptions};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobOptions,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (options, run) = job::with_config(self.job, self.run)?;
        let control = Control::install(run.max_time)?;
        super::ranks::on_ranks(run.part.is_some(), |world| {
            let summary = job::tabulate(Job::new(&options)?, &run, &control, world)?;
            summary.map_or(Ok(()), |summary| super::summary::report(&summary, self.style))
        })
    }
}
