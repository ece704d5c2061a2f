//! A job on the command line: its flags, and the words that are short for some of them.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::Arg;

use super::bare_words::{self, BareWords};
use super::flags::{self, Flags};
use crate::error::{Error, Result};
use crate::fields::Settings;
use crate::job::JobOptions;
use crate::notation::parse_integer;
use crate::words::shell_word;

#[derive(clap::Args)]
#[command(mut_arg(bare_words::ID, describe_short_forms))]
pub struct JobArgs {
    #[command(flatten)]
    short: BareWords,
    #[command(flatten, next_help_heading = "Job")]
    flags: Flags<JobOptions>,
}

fn describe_short_forms(words: Arg) -> Arg {
    const HELP: &str = "The numbers below B, or from A up to B, or the job in a file";
    let long_help =
        format!("{HELP}\n\nThey are short for --bound B, --from A --bound B, and --config JOB.toml.");
    words.value_name("[A] B | JOB.toml").help(HELP).long_help(long_help)
}

/// Whether a word that belongs to no flag names a config.
pub fn is_config(word: &OsStr) -> bool {
    let path = Path::new(word);
    let is_toml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let is_other_file = path.exists() && !is_number(word);
    is_toml || is_other_file
}

pub fn is_number(word: &OsStr) -> bool {
    parse_integer(&word.to_string_lossy()).is_ok()
}

impl JobArgs {
    pub fn settings(self) -> Result<Settings> {
        self.read(true)
    }

    /// For a command that can do without a bound, so that a number after a comma always belongs to its list.
    pub fn settings_without_need_of_bound(self) -> Result<Settings> {
        self.read(false)
    }

    fn read(mut self, needs_bound: bool) -> Result<Settings> {
        let (configs, numbers): (Vec<_>, Vec<_>) =
            self.short.0.into_iter().partition(|(_, word)| is_config(word));
        let may_give_bound = |name: &str| ["bound", "below", "config"].contains(&name);
        let has_bound =
            !configs.is_empty() || self.flags.given.iter().any(|flag| may_give_bound(&flag.label.name));
        let needed = if needs_bound && !has_bound { 1 } else { 0 };
        let mut numbers = BareWords(numbers).without_list_items(&mut self.flags.given, needed);
        let mut settings = self.flags.settings();
        // A word such as `mod` most likely belongs to a flag, whose own error says more.
        if !numbers.iter().all(|word| is_number(word)) {
            settings.parse::<JobOptions>()?;
        }
        for (_, config) in configs {
            set_once(&mut settings, "config", config)?;
        }
        if let Some(bound) = numbers.pop() {
            set_once(&mut settings, "bound", bound)?;
        }
        for from in numbers {
            set_once(&mut settings, "from", from)?;
        }
        Ok(settings)
    }
}

pub fn set_once(settings: &mut Settings, name: &str, word: OsString) -> Result<()> {
    if settings.get(name).is_some() {
        let message = format!("--{name} is given twice, once without its name; write B, or A B, or JOB.toml");
        return Err(Error::input(message).in_field(name));
    }
    settings.add(name, [word]);
    Ok(())
}

/// A job in a form that both `submit` and the batch scripts take.
pub fn job_words(job: &JobOptions) -> String {
    let flags = flags::words(&job.portable_fields());
    let Some(config) = &job.config else { return flags };
    let config = shell_word(config.as_os_str());
    match flags.is_empty() {
        true if !config.starts_with('-') => config,
        true => format!("--config={config}"),
        false => format!("--config={config} {flags}"),
    }
}
