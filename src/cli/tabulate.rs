//! The command `korselt tabulate`, which computes a table into a run directory.

use std::path::Path;

use super::exit::{Outcome, on_ranks};
use super::flags::Flags;
use super::job::JobArgs;
use super::output::Style;
use crate::error::{Error, Result};
use crate::job::{Config, Job, Part, RunOptions};
use crate::run::{self, Control, PartSummary, Summary, World};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten, next_help_heading = "Run")]
    run: Flags<RunOptions>,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Outcome {
        let control = Control::by_signals()?;
        let settings = self.job.settings()?;
        // A config may be missing on one node. That is reported with its host, once the ranks have met.
        let lacks_config = settings.get("config").is_some_and(|paths| !Path::new(&paths[0]).exists());
        let config = Config::new(&settings, &self.run.settings());
        let is_divided = config.as_ref().map_or(true, |config| config.run.part.is_some());
        on_ranks(is_divided, |world| {
            let config = config.map_err(|error| {
                if lacks_config && world.size > 1 {
                    error.with_advice("the config and --out must lie on a file system that all nodes share")
                } else {
                    error
                }
            });
            let outcome = tabulate(config, self.style, &control, world);
            run::note_exit_code(outcome.as_ref().map_or_else(Error::exit_code, |_| 0));
            match outcome? {
                TabulateReport::Table(summary) => super::summary::report(&summary, self.style),
                TabulateReport::Part(summary) => self.style.report(&summary, String::new),
                TabulateReport::Nothing => Ok(()),
            }
        })
    }
}

/// What a rank has to print.
enum TabulateReport {
    Table(Summary),
    Part(PartSummary),
    Nothing,
}

fn tabulate(
    config: Result<Config>,
    style: Style,
    control: &Control<'_>,
    world: &World,
) -> Result<TabulateReport> {
    let (job, options) =
        world.on_each(|| config.and_then(|config| Ok((Job::new(&config.job)?, config.run))))?;
    let folder = job.folder(&options);
    Ok(match run::tabulate(job, &options, control, world)? {
        Some(summary) => TabulateReport::Table(summary),
        // It takes a look at every shard, so it is made only where it is asked for.
        None if style.json && world.is_root() => TabulateReport::Part(
            world.at_length(|| PartSummary::of(&folder, options.part.unwrap_or(Part::WHOLE)))?,
        ),
        None => TabulateReport::Nothing,
    })
}
