//! The arguments of every command that reads a table.

use std::path::PathBuf;

use super::flags::{self, Flags};
use crate::api::TextOptions;
use crate::error::{Error, Result};
use crate::run::cores;

#[derive(clap::Args)]
#[command(mut_args(describe_text))]
pub struct TextArgs {
    #[command(flatten, next_help_heading = "What a text holds")]
    flags: Flags<TextOptions>,
}

/// A job asks for what these flags say, and a text is said to hold it.
fn describe_text(flag: clap::Arg) -> clap::Arg {
    let helps = [
        ("kind", "What a text file holds [default: carmichael]"),
        ("bound", "The bound below which a text file is complete"),
        ("crossover", "The X of a text file of kind small-preproduct"),
    ];
    match helps.into_iter().find(|(name, _)| *flag.get_id() == *flags::id(name)) {
        Some((_, help)) => flag.help(help),
        None => flag,
    }
}

impl TextArgs {
    /// Parses the flags, and starts the threads that they ask for.
    pub fn start(&self) -> Result<TextOptions> {
        let options = self.flags.parse()?;
        let threads = options.threads.map_or(0, |threads| threads.min(cores()));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads as usize);
        pool.use_current_thread().build_global().map_err(Error::failure)?;
        Ok(options)
    }
}

#[derive(clap::Args)]
pub struct TableArgs {
    /// A run directory, an HDF5 table, a text file, or - for standard input
    #[arg(value_name = "TABLE")]
    pub path: PathBuf,
    #[command(flatten)]
    pub text: TextArgs,
}
