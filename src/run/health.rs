//! What the beacons say of each host of a live run: how much it has done, and whether it lags or is silent.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::store::{Presence, RankActivity, Stage};

/// A rank reports every few seconds at the least, so this many are a silence.
const SILENT_SECONDS: u64 = 10;

/// A rank lags if a thread of it has less than this share of the median speed.
const LAGGING: f64 = 0.6;

/// Until a run has searched for this long, the speeds of its ranks say little.
const SETTLING_SECONDS: u64 = 3;

#[derive(Default, Serialize)]
pub struct Host {
    pub host: String,
    pub ranks: u64,
    /// What its ranks have done in the live runs, saved or not, as a share of the job.
    pub share_done: f64,
    /// The speed of its slowest rank over the median of all ranks, thread for thread.
    pub relative_speed: Option<f64>,
    pub lags: bool,
    pub silent: bool,
    /// The time since rank 0 last heard from one of the host's ranks. It is None where the whole run gives no sign.
    pub silent_seconds: Option<u64>,
}

pub fn is_silent(rank: &RankActivity) -> bool {
    rank.silent_seconds >= SILENT_SECONDS
}

fn thread_speed(rank: &RankActivity) -> f64 {
    rank.share_per_second / rank.threads.max(1) as f64
}

pub fn hosts(presence: &Presence) -> Vec<Host> {
    let searching =
        presence.live.iter().map(|process| &process.activity).filter(|run| run.stage == Stage::Searching);
    let settled = searching.clone().filter(|run| run.seconds >= SETTLING_SECONDS);
    let mut speeds: Vec<f64> = settled.flat_map(|run| run.ranks.iter().map(thread_speed)).collect();
    speeds.sort_by(f64::total_cmp);
    let median = speeds.get(speeds.len() / 2).copied().filter(|&median| median > 0.0);

    let mut hosts = BTreeMap::<&str, Host>::new();
    for run in searching {
        for rank in &run.ranks {
            let host = hosts.entry(&rank.host).or_default();
            host.ranks += 1;
            host.share_done += rank.share_done;
            host.silent |= is_silent(rank);
            host.silent_seconds = host.silent_seconds.max(Some(rank.silent_seconds));
            if let Some(median) = median.filter(|_| run.seconds >= SETTLING_SECONDS) {
                let relative = thread_speed(rank) / median;
                host.relative_speed =
                    Some(host.relative_speed.map_or(relative, |slowest| slowest.min(relative)));
                host.lags |= relative < LAGGING;
            }
        }
    }
    for process in &presence.silent {
        let host = hosts.entry(&process.host).or_default();
        host.silent = true;
        host.silent_seconds = None;
    }
    hosts.into_iter().map(|(name, host)| Host { host: name.to_owned(), ..host }).collect()
}
