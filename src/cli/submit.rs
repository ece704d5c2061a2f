//! `korselt submit`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use super::scripts::write_scripts;
use crate::error::{Cause, Context, Error, Result};
use crate::job::parse_count;

#[derive(clap::Args)]
pub struct Args {
    /// An array of N independent tasks, in place of one MPI job
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_count(text, "9999999"))]
    array: Option<u64>,
    /// The run directory [default: results/ and the config's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Options of sbatch for the job that merges and verifies [default: those of `plan`]
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    merge: Option<OsString>,
    /// The job's config, then options of sbatch for the search, such as --ntasks=512 --time=2:00:00
    #[arg(value_names = ["CONFIG.toml", "SBATCH OPTION"], num_args = 1.., required = true, trailing_var_arg = true)]
    job: Vec<OsString>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let folder = tempfile::tempdir().or_cannot(Cause::Failure, "write in", &std::env::temp_dir())?;
        write_scripts(folder.path())?;
        // A temporary folder may forbid running its files.
        let mut command = Command::new("bash");
        command.arg(folder.path().join("submit"));
        if std::env::var_os("KORSELT").is_none() {
            command.env("KORSELT", std::env::current_exe().map_err(Error::failure)?);
        }
        let array = self.array.map(|tasks| tasks.to_string().into());
        for (flag, value) in
            [("--array", array), ("--out", self.out.map(Into::into)), ("--merge", self.merge)]
        {
            command.args(value.into_iter().flat_map(|value| [flag.into(), value]));
        }
        match command.args(self.job).status().or_cannot(Cause::Failure, "run", "bash".as_ref())?.code() {
            Some(0) => Ok(()),
            Some(2) => Err(Error::input("").reported()),
            _ => Err(Error::failure("").reported()),
        }
    }
}
