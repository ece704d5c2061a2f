//! The command `korselt list`, which computes a table in memory and prints it.

use super::exit::{Outcome, on_ranks};
use super::flags::one_of;
use super::job::JobArgs;
use crate::fields::Settings;
use crate::job::{Config, Job};
use crate::run::{self, Control};
use crate::search::Coverage;
use crate::store::{self, Format};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    /// How to print the rows
    #[arg(long, value_parser = one_of::<Format>(), default_value_t, help_heading = "Output")]
    format: Format,
    /// Print only the number of rows, and keep none in memory
    #[arg(long, conflicts_with = "format", help_heading = "Output")]
    count: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        on_ranks(false, |world| {
            let job =
                world.on_each(|| Job::new(&Config::new(&self.job.settings()?, &Settings::default())?.job))?;
            if self.count {
                let count = run::count(&job, world)?;
                return if world.is_root() {
                    world.at_length(|| super::output::print(format!("{count}\n")))
                } else {
                    Ok(())
                };
            }
            let mut rows = run::list(&job, &Coverage::default(), &Control::none(), world)?.peekable();
            if world.is_root() {
                if rows.peek().is_none() {
                    log::info!("there are no {}", job.identity.spec);
                }
                // The reader of the rows may take its time.
                world.at_length(|| store::write_rows(rows, self.format, 1, &[], std::io::stdout().lock()))
            } else {
                Ok(())
            }
        })
    }
}
