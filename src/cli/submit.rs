//! The command `korselt submit`, which queues a job on SLURM.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::Args as _;

use super::flags::{self, Flags};
use super::job::{JobArgs, is_config, is_number};
use super::output::print;
use crate::error::{Error, Result};
use crate::fields::parse_count;
use crate::job::{Config, Job, JobOptions, RunTimes};
use crate::slurm::{MISTYPED, Options, Order, Submission};
use crate::words::{quote, shell_word};

const MAX_TIME_HELP: &str = "Each start saves and is requeued after this long, whatever its time limit";

#[derive(clap::Args)]
#[command(override_usage = "korselt submit [OPTIONS] [[A] B | JOB.toml] [SBATCH OPTION]...")]
#[command(mut_arg(flags::id("max-time"), |flag| flag.help(MAX_TIME_HELP)))]
pub struct Args {
    /// An array of N independent tasks, in place of one MPI job
    #[arg(long, value_name = "N", value_parser = parse_tasks)]
    array: Option<u64>,
    /// The run directory [default: the config's `out`, or results/ and the name of the config or the job]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Options of sbatch for the job that merges and verifies [default: those of `plan`]
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    merge: Option<String>,
    #[command(flatten)]
    times: Flags<RunTimes>,
    /// Check everything and print the sbatch commands, but write and queue nothing
    #[arg(long)]
    dry_run: bool,
    /// Queue the jobs even if SLURM says that they could never start
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    job: JobArgs,
    /// Any other option goes to sbatch for the search, such as --ntasks=512 --time=2:00:00
    #[arg(value_name = "SBATCH OPTION", last = true, help_heading = "Arguments")]
    sbatch: Vec<OsString>,
}

fn parse_tasks(text: &str) -> Result<u64> {
    if text.contains(['-', '%', ':']) {
        return Err(Error::input(format!("give the number of tasks, not a range such as {}", quote(text))));
    }
    parse_count(text, "9999999")
}

/// The words after `submit`, put as `clap` needs them: its own flags from wherever they stand, then `--` and the rest.
pub fn arranged(words: Vec<OsString>) -> Vec<OsString> {
    let mut command = Args::augment_args(clap::Command::new("submit"));
    command.build();
    let mut own = Vec::<OsString>::new();
    let mut sbatch = Vec::new();
    let mut words = words.into_iter().peekable();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        let name = text.strip_prefix("--").and_then(|long| long.split('=').next());
        let flag = command.get_arguments().find(|flag| name.is_some() && flag.get_long() == name);
        if let Some(flag) = flag {
            own.push(word);
            if flag.get_action().takes_values() && !text.contains('=') {
                own.extend(words.next());
            }
        } else if text == "--" {
            sbatch.extend(words.by_ref());
        } else if text == "-q" && words.peek().is_some_and(|next| is_name_of_qos(next)) {
            sbatch.push(word);
            sbatch.extend(words.next());
        } else if ["-h", "-q", "--quiet"].contains(&&*text) {
            own.push(word);
        } else if text.starts_with('-') {
            sbatch.push(word);
            if Options::may_take_next_word(&text) {
                sbatch.extend(words.next_if(|next| is_value_of_sbatch(next)));
            }
        } else if sbatch.is_empty() || is_number(&word) || is_config(&word) {
            own.push(word);
        } else {
            sbatch.push(word);
        }
    }
    own.into_iter().chain(["--".into()]).chain(sbatch).collect()
}

/// The name in a word such as `--name=value`, or nothing.
fn long_name(word: &str) -> &str {
    word.strip_prefix("--").and_then(|long| long.split('=').next()).unwrap_or_default()
}

/// One of our own flags that is close to one of the options for sbatch.
fn likely_meant(words: &[OsString]) -> Option<String> {
    let command = Args::augment_args(clap::Command::new("submit"));
    let is_close = |flag: &&str| {
        let distance =
            |word: &OsString| strsim::damerau_levenshtein(flag, long_name(&word.to_string_lossy()));
        words.iter().any(|word| distance(word) <= flag.len() / 4)
    };
    command.get_arguments().filter_map(clap::Arg::get_long).find(is_close).map(String::from)
}

fn is_value_of_sbatch(word: &OsStr) -> bool {
    let text = word.to_string_lossy();
    !text.starts_with('-') && !text.ends_with(".toml")
}

/// Whether a word may name a QOS. Before such a word, -q is sbatch's option. Anywhere else it makes `submit` quiet.
fn is_name_of_qos(word: &OsStr) -> bool {
    is_value_of_sbatch(word) && !is_number(word) && !is_config(word)
}

impl Args {
    pub fn run(self) -> Result<()> {
        let meant = likely_meant(&self.sbatch);
        let is_trial = Options::parse(&self.sbatch).get("test-only").is_some();
        let is_dry = self.dry_run || is_trial;
        let submission = self.order().and_then(Submission::new).map_err(|error| match meant {
            // A mistyped --bound leaves the job without one, so sbatch is never asked.
            Some(flag) if [Some(MISTYPED), Some(&*flag)].contains(&error.field()) => {
                error.with_advice(format!("an option seems to be mistyped: did you mean --{flag}?"))
            }
            _ => error,
        })?;
        if is_trial {
            log::info!("{}", submission.forecast);
        }
        if is_dry {
            return print(submission.commands().join("\n") + "\n");
        }
        // The merge is queued even if nobody reads the numbers.
        let mut printed = Ok(());
        submission.queue(|number| printed = print(format!("{number}\n")))?;
        log::info!("follow it with: korselt status {}", shell_word(submission.folder.as_os_str()));
        printed
    }

    fn order(self) -> Result<Order> {
        if self.sbatch.iter().any(|word| ["part", "no-merge"].contains(&long_name(&word.to_string_lossy()))) {
            return Err(Error::input(
                "submit makes the whole table; give --array N for parts, and spell out --partition",
            ));
        }
        // A quiet sbatch prints no job number.
        let for_sbatch = |options: Options| options.without("test-only").without("quiet");
        let settings = self.job.settings()?;
        let given: JobOptions = settings.parse()?;
        if given.speed.threads.is_some() {
            return Err(Error::input(
                "a rank gets a thread for each of its cores; give --cpus-per-task, not --threads",
            ));
        }
        let config = Config::new(&settings, &self.times.settings())?;
        if config.run.part.is_some() {
            return Err(Error::input(
                "a config with `part` makes no table; remove it, and give --array N for parts",
            ));
        }
        let job = Job::new(&config.job)?;
        let name = match &given.config {
            Some(file) if given.portable_fields().is_empty() => stem(file),
            _ => job.name().into(),
        };
        Ok(Order {
            config: config.text(),
            folder: self.out.or(config.run.out).unwrap_or_else(|| Path::new("results").join(name)),
            job,
            array: self.array,
            search: for_sbatch(Options::parse(self.sbatch)),
            merge: for_sbatch(Options::parse(self.merge.unwrap_or_default().split_whitespace())),
            is_forced: self.force,
        })
    }
}

fn stem(config: &Path) -> OsString {
    let is_toml = config.extension().is_some_and(|extension| extension == "toml");
    if is_toml { config.file_stem() } else { config.file_name() }.unwrap_or_default().to_owned()
}
