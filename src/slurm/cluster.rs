//! Asks SLURM whether a job can run. Each site has rules of its own, so no model of them is kept here.
//!
//! A trial with `sbatch --test-only` answers most of it. It overlooks the time limit, and it cannot tell a node that is
//! down from one that does not exist. So `scontrol` is asked about those two.

use std::ffi::OsString;

use super::options::{Options, parse_minutes};
use super::programs;
use crate::words::counted;

pub enum Judgement {
    /// The job fits. The text is SLURM's forecast of its start.
    Fits(String),
    /// The job may never start, for this reason.
    Doubtful(String),
    Refused(String),
}

/// The value of a key in a line of `scontrol --oneliner show`.
fn value<'a>(record: &'a str, key: &str) -> Option<&'a str> {
    record.split(' ').find_map(|field| field.strip_prefix(key)?.strip_prefix('='))
}

/// What `scontrol show` prints. The text is empty if the cluster cannot be asked.
fn show(what: &[&str]) -> String {
    let arguments = [&["--all", "--oneliner", "show"], what].concat();
    programs::run("scontrol", &arguments).map(|reply| reply.output).unwrap_or_default()
}

/// Whether the site has a plugin that rewrites jobs, or accounting with a QOS that could lift a limit.
fn site_may_lift_limits() -> bool {
    let is_in_use = |(key, setting): (&str, &str)| {
        let is_off = setting.contains("(null)") || setting.contains("none");
        ["JobSubmitPlugins", "AccountingStorageType"].contains(&key.trim()) && !is_off
    };
    show(&["config"]).lines().filter_map(|line| line.split_once('=')).any(is_in_use)
}

/// What is known of the partition in which a job would run.
#[derive(Default)]
pub struct Partition {
    pub name: String,
    pub hosts: Vec<String>,
    pub most_minutes: Option<u64>,
    pub default_minutes: Option<u64>,
    has_outage: bool,
}

impl Partition {
    /// The one that a trial has named, or else the first that the options name. Nothing is known of another cluster.
    fn find(options: &Options, forecast: &str) -> Option<Self> {
        let of_trial =
            forecast.rsplit_once(" in partition ").and_then(|(_, rest)| rest.split_whitespace().next());
        let of_options = options.get("partition");
        let name = of_trial.or_else(|| of_options.as_ref()?.split(',').next());
        let is_chosen = |record: &&str| match name {
            Some(name) => value(record, "PartitionName") == Some(name),
            None => value(record, "Default") == Some("YES"),
        };
        let records = options.get("clusters").is_none().then(|| show(&["partition"]))?;
        let record = records.lines().find(is_chosen)?;
        let nodes = value(record, "Nodes").map(|nodes| show(&["nodes", nodes])).unwrap_or_default();
        let is_out = |state: &str| {
            ["DOWN", "DRAIN", "FAIL", "MAINT", "NOT_RESP"].iter().any(|word| state.contains(word))
        };
        let host = |node: &str| value(node, "NodeHostName").or(value(node, "NodeName")).map(String::from);
        let most_minutes = value(record, "MaxTime").and_then(parse_minutes);
        Some(Self {
            name: value(record, "PartitionName")?.to_owned(),
            hosts: nodes.lines().filter_map(host).collect(),
            most_minutes,
            default_minutes: value(record, "DefaultTime").and_then(parse_minutes).or(most_minutes),
            has_outage: nodes.lines().chain([record]).filter_map(|line| value(line, "State")).any(is_out),
        })
    }
}

/// Has SLURM judge some options. It queues nothing.
pub fn judge(options: &Options) -> (Judgement, Partition) {
    let arguments: Vec<OsString> =
        ["--test-only".into(), "--wrap=true".into()].into_iter().chain(options.words()).collect();
    let trial = programs::run("sbatch", &arguments).map(|reply| reply.remarks);
    let partition = Partition::find(options, trial.as_deref().unwrap_or_default()).unwrap_or_default();
    let verdict = match (trial, options.minutes().zip(partition.most_minutes)) {
        (Err(answer), _) if partition.has_outage && answer.contains("not available") => Judgement::Doubtful(
            format!("it does not fit the nodes of partition {} that are up now", partition.name),
        ),
        (Err(answer), _) => Judgement::Refused(answer),
        (Ok(_), Some((minutes, most))) if minutes > most => {
            let asked = if minutes == u64::MAX { "an unlimited time".into() } else { minutes.to_string() };
            let fault =
                format!("partition {} allows {}, not {asked}", partition.name, counted(most, "minute"));
            // A list of partitions may hold another that allows more.
            let has_choice = options.get("partition").is_some_and(|names| names.contains(','));
            let is_privileged = options.get("qos").or(options.get("reservation")).is_some();
            if has_choice || is_privileged || site_may_lift_limits() {
                Judgement::Doubtful(fault)
            } else {
                Judgement::Refused(fault)
            }
        }
        (Ok(forecast), _) => Judgement::Fits(forecast),
    };
    (verdict, partition)
}
