//! A search and its merge, from what the user asks for to two calls of `sbatch`.
//!
//! Everything is checked before anything is written or queued.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::cluster::{Judgement, Partition, judge};
use super::options::Options;
use super::resources::Resources;
use super::scripts::Scripts;
use super::{logs, merge, programs, queue};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::job::Job;
use crate::run;
use crate::store::{Draft, Folder};

/// The warning of the time limit comes this early, or after three quarters of a short limit.
const WARNING_SECONDS: u64 = 180;

/// The field of the error for an option that `sbatch` does not know.
pub const MISTYPED: &str = "option of sbatch";

/// What the user asks for.
pub struct Order {
    pub job: Job,
    /// The job with all its settings, as the text of a config.
    pub config: String,
    pub folder: PathBuf,
    pub array: Option<u64>,
    pub search: Options,
    pub merge: Options,
    /// Whether to queue a job that SLURM says could never start.
    pub is_forced: bool,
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
    /// What the user wants the merge to wait for, beside the search.
    merge_dependency: Option<String>,
    is_forced: bool,
    /// SLURM's forecast of when the search would start.
    pub forecast: String,
}

impl Submission {
    pub fn new(order: Order) -> Result<Self> {
        let missing = || Error::input("cannot find sbatch; without SLURM, use korselt tabulate");
        programs::find("sbatch".as_ref()).ok_or_else(missing)?;
        let folder = std::path::absolute(&order.folder).or_cannot(ErrorKind::Input, "use", &order.folder)?;
        Folder::check_takes(&folder, |stored| order.job.resumes(stored))?;
        let scripts = Scripts::new()?;
        check_writable(&folder)?;
        check_options(&order, &scripts)?;
        let array = order.array.map(|tasks| format!("--array=0-{}", tasks - 1));
        let options = Options::parse(array).followed_by(&order.search);
        let (verdict, partition) = judge(&options);
        let forecast = heed(verdict, "search", &order, "")?;
        let common = [OsString::from("--parsable"), output_option(&logs::stem(&folder, &partition.hosts)?)];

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
        search.extend(early_warning(&options, &partition));
        search.extend(options.words());
        search.extend([search_script, config, folder.clone()].map(PathBuf::into_os_string));
        search.extend(order.array.map(|tasks| tasks.to_string().into()));

        let planned = Resources::of_merge(&run::plan(&order.job, 1, Duration::ZERO, 1)?);
        let (options, verdict) = merge::options(&order.search, &order.merge, planned);
        let advice = r#"give it another partition or other limits, as with --merge "--partition=NAME --time=MINUTES", or "#;
        heed(verdict, "merge", &order, advice)?;
        let merge_dependency = options.get("dependency");
        let merge = common.into_iter().chain(options.without("dependency").words()).collect();
        let Order { job, is_forced, .. } = order;
        Ok(Self { job, folder, files, search, merge, merge_script, merge_dependency, is_forced, forecast })
    }

    /// `search` is a job's number, and after a semicolon perhaps its cluster.
    fn merge_after(&self, search: &str) -> Vec<OsString> {
        let (number, cluster) =
            search.split_once(';').map_or((search, None), |(number, name)| (number, Some(name)));
        let others = self.merge_dependency.as_ref().map_or(String::new(), |others| format!(",{others}"));
        let mut arguments = self.merge.clone();
        arguments.extend(cluster.map(|name| format!("--clusters={name}").into()));
        arguments.extend([
            format!("--dependency=afterok:{number}{others}").into(),
            "--kill-on-invalid-dep=yes".into(),
        ]);
        arguments.extend([&self.merge_script, &self.folder].map(OsString::from));
        arguments
    }

    /// The two calls, with a word in the place of the search's number.
    pub fn commands(&self) -> [String; 2] {
        [&self.search, &self.merge_after("SEARCH")]
            .map(|arguments| programs::command_line("sbatch", arguments))
    }

    /// Writes the files, and queues the search and the merge. It passes on the number of each.
    pub fn queue(&self, mut tell: impl FnMut(&str)) -> Result<()> {
        Folder::prepare(&self.folder, &self.job.identity, |stored| self.job.resumes(stored))?;
        for folder in ["logs", "scripts"].map(|name| self.folder.join(name)) {
            fs::create_dir_all(&folder).or_cannot(ErrorKind::Input, "create", &folder)?;
        }
        self.files.iter().try_for_each(|(path, text)| Draft::with_contents(path, text)?.replace())?;
        let search = call_sbatch(&self.search)
            .map_err(|fault| Error::failure(format!("sbatch has failed: {fault}")))?;
        let number = number_of(&search);
        Draft::with_contents(&queue::record_in(&self.folder), &search)?.replace()?;
        self.withdraw_if_hopeless(number)?;
        tell(number);
        let merge = call_sbatch(&self.merge_after(&search)).map_err(|fault| {
            let advice = "run `korselt merge` once it has ended";
            Error::failure(format!("job {number} is queued, but its merge is not: {fault}; {advice}"))
        })?;
        tell(number_of(&merge));
        Draft::with_contents(&queue::record_in(&self.folder), format!("{number},{merge}"))?.replace()
    }

    /// Once a job is queued, SLURM says whether it breaks a limit that nothing lifts.
    fn withdraw_if_hopeless(&self, number: &str) -> Result<()> {
        let jobs = queue::queued_jobs(&self.folder).unwrap_or_default();
        match jobs.iter().find(|job| job.reason == "PartitionTimeLimit" && !self.is_forced) {
            Some(_) if programs::run("scancel", &[number]).is_ok() => Err(Error::input(format!(
                "job {number} is withdrawn, since SLURM holds it for its time limit; lower --time, or give --force"
            ))),
            _ => Ok(()),
        }
    }
}

/// Gives the forecast of a job that fits. A doubt is a warning, and a refusal is an error unless the user overrules it.
fn heed(verdict: Judgement, job: &str, order: &Order, advice: &str) -> Result<String> {
    match verdict {
        Judgement::Fits(forecast) => return Ok(forecast),
        Judgement::Refused(answer) if answer.contains("unrecognized option") => {
            return Err(Error::input(format!("an option is mistyped: {answer}")).in_field(MISTYPED));
        }
        Judgement::Refused(answer) if !order.is_forced => {
            let fault = format!("nothing is queued, since the {job} could never start: {answer}");
            return Err(Error::input(fault).with_advice(format!("{advice}give --force to queue it anyway")));
        }
        Judgement::Refused(doubt) | Judgement::Doubtful(doubt) => {
            log::warn!("the {job} may never start: {doubt}")
        }
    }
    Ok(String::new())
}

/// Gives the job's number, and after a semicolon perhaps its cluster.
fn call_sbatch(arguments: &[OsString]) -> std::result::Result<String, String> {
    let reply = programs::run("sbatch", arguments)?;
    reply.remarks.lines().for_each(|remark| log::warn!("{remark}"));
    let job = reply.output.lines().rev().find(|line| number_of(line).parse::<u64>().is_ok());
    job.map(String::from)
        .ok_or_else(|| "it gave no job number, so ask squeue whether the job is queued".to_owned())
}

fn number_of(job: &str) -> &str {
    job.split(';').next().unwrap_or_default()
}

fn check_writable(folder: &Path) -> Result<()> {
    let nearest = folder.ancestors().find(|path| path.exists()).unwrap_or(folder);
    let access =
        rustix::fs::access(nearest.join("."), rustix::fs::Access::WRITE_OK).map_err(std::io::Error::from);
    access.or_cannot(ErrorKind::Input, "write in", nearest)
}

/// Refuses the options that would make another job than the one that is meant.
fn check_options(order: &Order, scripts: &Scripts) -> Result<()> {
    let options = &order.search;
    let counts = ["ntasks", "ntasks-per-node", "tasks-per-node", "nodes"].map(|name| options.count(name));
    let has_many_tasks = counts.into_iter().max().flatten() > Some(1);
    let refuse = |why: &str| Err(Error::input(why));
    if options.get("array").is_some() || order.merge.get("array").is_some() {
        return refuse("sbatch's own array would repeat or omit work; give korselt --array N, for N tasks");
    } else if options.get("wrap").is_some() {
        return refuse("--wrap would replace the search; leave it out");
    } else if order.merge.get("dependency").is_some_and(|others| others.contains('?')) {
        return refuse(
            "the merge must wait for the search, and SLURM cannot join that with a --dependency that has ?",
        );
    } else if has_many_tasks && order.array.is_some() {
        log::warn!(
            "each task of an array runs one process, so its other cores would idle; give --cpus-per-task"
        );
    } else if has_many_tasks && scripts.lacks_mpi {
        return refuse("this korselt was built without MPI; give --array N in the place of --ntasks");
    }
    if options.get("no-requeue").is_some() {
        log::warn!(
            "with --no-requeue, a job that stops early stays stopped; the same `korselt submit` resumes it"
        );
    }
    Ok(())
}

/// Under a short time limit, the script's own warning would stop the job before it has done much.
fn early_warning(options: &Options, partition: &Partition) -> Option<OsString> {
    let seconds = options.minutes().or(partition.default_minutes)?.saturating_mul(60) / 4;
    (seconds < WARNING_SECONDS && options.get("signal").is_none())
        .then(|| format!("--signal=B:USR1@{seconds}").into())
}

/// The option that names the log. It doubles each %, to which `sbatch` gives a meaning.
fn output_option(stem: &Path) -> OsString {
    let pieces: Vec<&[u8]> = stem.as_os_str().as_encoded_bytes().split(|&byte| byte == b'%').collect();
    OsString::from_vec([b"--output=", &pieces.join(&b"%%"[..])[..], b"%x-%j.log"].concat())
}
