//! A search and its merge, from what the user asks for to two calls of `sbatch`.
//!
//! Everything is checked before anything is written or queued.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use super::cluster::{self, Partition};
use super::options::Options;
use super::resources::Resources;
use super::scripts::Scripts;
use super::{logs, merge, programs};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::job::Job;
use crate::run::{self};
use crate::store::{Draft, Folder};

/// The warning of the time limit comes this early, or after three quarters of a short limit.
const WARNING_SECONDS: u64 = 180;

/// What the user asks for.
pub struct Order {
    pub job: Job,
    /// The job with all its settings, as the text of a config.
    pub config: String,
    pub folder: PathBuf,
    pub array: Option<u64>,
    pub search: Options,
    pub merge: Options,
}

pub struct Submission {
    job: Job,
    pub folder: PathBuf,
    /// The config and the scripts that the jobs will read.
    files: Vec<(PathBuf, String)>,
    /// The arguments of `sbatch`. Those of the merge lack its script.
    search: Vec<OsString>,
    merge: Vec<OsString>,
    merge_script: PathBuf,
}

impl Submission {
    pub fn new(order: Order) -> Result<Self> {
        let missing = || Error::input("cannot find sbatch; without SLURM, use korselt tabulate");
        programs::find("sbatch".as_ref()).ok_or_else(missing)?;
        let folder = std::path::absolute(&order.folder).or_cannot(ErrorKind::Input, "use", &order.folder)?;
        Folder::check_takes(&folder, |stored| order.job.resumes(stored))?;
        let scripts = Scripts::new()?;
        let partitions = Partition::of_job(&order.search);
        check_options(&order)?;
        check_limits(&order, &partitions)?;
        let common = [OsString::from("--parsable"), output_option(&logs::stem(&folder, &partitions)?)];

        // Its name comes from its text, so a later submission leaves the config of a queued job alone.
        let hash = xxhash_rust::xxh3::xxh3_64(order.config.as_bytes());
        let config = folder.join(format!("scripts/job-{hash:016x}.toml"));
        let mut files = vec![(config.clone(), order.config.clone())];
        let mut add_script = |name: &str| -> Result<PathBuf> {
            let path = folder.join("scripts").join(name);
            files.push((path.clone(), scripts.standalone(name)?));
            Ok(path)
        };
        let search_script = add_script(if order.array.is_some() { "array.sbatch" } else { "mpi.sbatch" })?;
        let merge_script = add_script("merge.sbatch")?;

        let mut search = common.to_vec();
        search.extend(order.array.map(|tasks| format!("--array=0-{}", tasks - 1).into()));
        search.extend(early_warning(&order.search, &partitions));
        search.extend(order.search.words());
        search.extend([search_script, config, folder.clone()].map(PathBuf::into_os_string));
        search.extend(order.array.map(|tasks| tasks.to_string().into()));

        let planned = Resources::of_merge(&run::plan(&order.job, 1, Duration::ZERO, 1)?);
        let options =
            merge::options(&order.search, &order.merge, planned, |options| trial(options).map(drop))?;
        let merge = common.into_iter().chain(options.words()).collect();
        Ok(Self { job: order.job, folder, files, search, merge, merge_script })
    }

    fn merge_after(&self, search: &str) -> Vec<OsString> {
        let mut arguments = self.merge.clone();
        arguments
            .extend([format!("--dependency=afterok:{search}").into(), "--kill-on-invalid-dep=yes".into()]);
        arguments.extend([&self.merge_script, &self.folder].map(OsString::from));
        arguments
    }

    /// The two calls, with a word in the place of the search's number.
    pub fn commands(&self) -> [String; 2] {
        [&self.search, &self.merge_after("SEARCH")]
            .map(|arguments| programs::command_line("sbatch", arguments))
    }

    /// Writes the files and queues the search. Returns its number.
    pub fn queue_search(&self) -> Result<String> {
        Folder::prepare(&self.folder, &self.job.identity, |stored| self.job.resumes(stored))?;
        for folder in ["logs", "scripts"].map(|name| self.folder.join(name)) {
            fs::create_dir_all(&folder).or_cannot(ErrorKind::Input, "create", &folder)?;
        }
        self.files.iter().try_for_each(|(path, text)| Draft::with_contents(path, text)?.replace())?;
        queue(&self.search).map_err(|refusal| Error::failure(format!("nothing is queued: {refusal}")))
    }

    pub fn queue_merge(&self, search: &str) -> Result<String> {
        queue(&self.merge_after(search)).map_err(|refusal| {
            Error::failure(format!(
                "job {search} is queued, but its merge is not: {refusal}; run `korselt merge` once it has ended"
            ))
        })
    }
}

impl Order {
    /// SLURM's forecast of when the search would start.
    pub fn forecast(&self) -> Result<String> {
        trial(&self.search).map_err(Error::failure)
    }
}

/// Has `sbatch` judge some options, and queue nothing.
fn trial(options: &Options) -> std::result::Result<String, String> {
    let arguments: Vec<OsString> =
        options.words().chain(["--test-only".into(), "--wrap=true".into()]).collect();
    programs::run("sbatch", &arguments).map(|reply| reply.remarks)
}

fn queue(arguments: &[OsString]) -> std::result::Result<String, String> {
    let reply = programs::run("sbatch", arguments)?;
    reply.remarks.lines().for_each(|remark| log::warn!("{remark}"));
    let number = reply.output.lines().last().unwrap_or_default().split(';').next().unwrap_or_default();
    number.parse::<u64>().map(|_| number.to_owned()).map_err(|_| "sbatch gave no job number".to_owned())
}

/// Refuses the options that would make another job than the one that is meant.
fn check_options(order: &Order) -> Result<()> {
    let options = &order.search;
    let tasks = ["ntasks", "ntasks-per-node", "nodes"].iter().filter_map(|name| options.count(name)).max();
    if options.get("array").is_some() || order.merge.get("array").is_some() {
        return Err(Error::input(
            "sbatch's own array would repeat or omit work; give korselt --array N, for N tasks",
        ));
    } else if options.get("wrap").is_some() {
        return Err(Error::input("--wrap would replace the search; leave it out"));
    } else if tasks > Some(1) && order.array.is_some() {
        log::warn!(
            "each task of an array runs one process, so its other cores would idle; give --cpus-per-task"
        );
    } else if tasks > Some(1) && !cfg!(feature = "mpi") && env::var_os("KORSELT").is_none() {
        return Err(Error::input(
            "this korselt was built without MPI; give --array N in the place of --ntasks",
        ));
    }
    if options.get("no-requeue").is_some() || env::var_os("SBATCH_NO_REQUEUE").is_some() {
        log::warn!(
            "with --no-requeue, a job that stops early stays stopped; the same `korselt submit` resumes it"
        );
    }
    Ok(())
}

fn check_limits(order: &Order, partitions: &[Partition]) -> Result<()> {
    if let Some(tasks) = order.array
        && let Some(most) = cluster::most_array_tasks().filter(|&most| tasks > most)
    {
        return Err(Error::input(format!(
            "an array on this cluster has at most {most} tasks (MaxArraySize); \
             give --array {most}, and each task more cores with --cpus-per-task"
        )));
    }
    if let Some(closed) = partitions.first().filter(|_| partitions.iter().all(|partition| !partition.is_up)) {
        log::warn!("partition {} is not up, so the job will wait until it is", closed.name);
    }
    let Some(objection) = cluster::objection(partitions, &order.search) else { return Ok(()) };
    if ["qos", "reservation"].iter().any(|name| order.search.get(name).is_some()) {
        log::warn!(
            "unless its QOS or reservation lifts that limit, the search will never start: {objection}"
        );
        return Ok(());
    }
    Err(Error::input(format!("nothing is queued, since the search could never start: {objection}")))
}

/// Under a short time limit, the script's own warning would stop the job before it has done much.
fn early_warning(options: &Options, partitions: &[Partition]) -> Option<OsString> {
    let default = || partitions.iter().filter_map(|partition| partition.default_minutes).min();
    let seconds = options.minutes().or_else(default)?.saturating_mul(60) / 4;
    (seconds < WARNING_SECONDS && options.get("signal").is_none())
        .then(|| format!("--signal=B:USR1@{seconds}").into())
}

/// In the name of a log, `sbatch` gives % a meaning.
fn output_option(stem: &Path) -> OsString {
    let pieces: Vec<&[u8]> = stem.as_os_str().as_encoded_bytes().split(|&byte| byte == b'%').collect();
    OsString::from_vec([b"--output=", &pieces.join(&b"%%"[..])[..], b"%x-%j.log"].concat())
}
