//! The command line: one file for each command, which only parses and prints.

mod bare_words;
mod bases;
mod compare;
mod construct;
mod exit;
mod export;
mod flags;
mod generate;
mod help;
mod inspect;
mod job;
mod least;
mod liars;
mod list;
mod merge;
mod output;
mod plan;
mod psi;
mod stats;
mod status;
mod submit;
mod summary;
mod table;
mod tabulate;
mod verify;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::error::Error;
use crate::run::launcher_rank;
use crate::spelling::set_spelling;
use exit::Outcome;

/// Tabulates Carmichael numbers and pseudoprimes, on a laptop or over MPI
#[derive(Parser)]
#[command(name = "korselt", bin_name = "korselt", version = crate::version::VERSION_AND_COMMIT)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log only warnings and errors
    #[arg(short, long, global = true, help_heading = "Logging")]
    quiet: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Compute a table and save it; the same command again resumes
    Tabulate(tabulate::Args),
    /// Compute a table and print it
    List(list::Args),
    /// Find the least number of a table, with no need of a bound
    Least(least::Args),
    /// Join the saved work of run directories into one table
    Merge(merge::Args),
    /// Print a table, or the rows of it that pass some filters
    Export(export::Args),
    /// Prove every row, and say how far the table is known to be complete
    Verify(verify::Args),
    /// Print the rows that only one of two tables has
    Compare(compare::Args),
    /// Show a run's progress, what is missing and the time left
    Status(status::Args),
    /// Estimate a job's core-hours, memory, disk and balance from a sample
    Plan(plan::Args),
    /// Queue a job on SLURM, and after it the merge and the verification
    Submit(submit::Args),
    /// Count a table as papers do, and plot it
    Stats(stats::Args),
    /// Say everything about single numbers
    Inspect(inspect::Args),
    /// List or count the bases that a number fools
    Liars(liars::Args),
    /// Find the least strong pseudoprime to the first M prime bases
    Psi(psi::Args),
    /// Choose bases for a primality test, as one set or a hashed table
    Bases(bases::Args),
    /// Build numbers that fool a test, of up to 4096 bits
    Construct(construct::Args),
    /// Make the man page, completions for a shell, or the SLURM scripts
    Generate(generate::Args),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Tabulate(args) => args.run(),
            Self::List(args) => args.run(),
            Self::Least(args) => Ok(args.run()?),
            Self::Merge(args) => Ok(args.run()?),
            Self::Export(args) => Ok(args.run()?),
            Self::Verify(args) => Ok(args.run()?),
            Self::Compare(args) => Ok(args.run()?),
            Self::Status(args) => Ok(args.run()?),
            Self::Plan(args) => Ok(args.run()?),
            Self::Submit(args) => Ok(args.run()?),
            Self::Stats(args) => Ok(args.run()?),
            Self::Inspect(args) => Ok(args.run()?),
            Self::Liars(args) => Ok(args.run()?),
            Self::Psi(args) => args.run(),
            Self::Bases(args) => Ok(args.run()?),
            Self::Construct(args) => Ok(args.run()?),
            Self::Generate(args) => Ok(args.run(help::long(Cli::command()))?),
        }
    }
}

/// The executable's entry point.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs a command line, and returns its exit code.
pub fn run(words: Vec<OsString>) -> u8 {
    set_spelling(flags::spelling);
    let words = arranged(words);
    let is_short = words.len() < 2 || words.iter().any(|word| word == "-h");
    let command = if is_short { help::short(Cli::command()) } else { help::long(Cli::command()) };
    let result = match command.try_get_matches_from(words).and_then(|matches| Cli::from_arg_matches(&matches))
    {
        Ok(cli) => {
            start_logging(cli.quiet);
            cli.command.run()
        }
        Err(error)
            if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => Err(Error::from(error).into()),
    };
    exit::exit_code(result)
}

/// The command line. That of `submit` mixes its own flags with those of `sbatch`.
fn arranged(mut words: Vec<OsString>) -> Vec<OsString> {
    let command = words.iter().skip(1).position(|word| !word.as_encoded_bytes().starts_with(b"-"));
    if let Some(place) = command.map(|skipped| skipped + 1).filter(|&place| words[place] == "submit") {
        let rest = words.split_off(place + 1);
        words.extend(submit::arranged(rest));
    }
    words
}

pub fn start_logging(quiet: bool) {
    let rank = launcher_rank().unwrap_or(0);
    let level = env_logger::Env::default().default_filter_or(if quiet { "warn" } else { "info" });
    let mut builder = env_logger::Builder::from_env(level);
    // Every rank builds the same tables, and one report of that is enough.
    if rank > 0 {
        builder.filter_module("korselt::shared_table", log::LevelFilter::Warn);
    }
    builder.format(move |line, record| {
        let time = humantime::format_rfc3339_seconds(std::time::SystemTime::now());
        writeln!(line, "[{time} rank {rank} {}] {}", record.level(), record.args())
    });
    // Python may have started one already.
    let _ = builder.try_init();
}
