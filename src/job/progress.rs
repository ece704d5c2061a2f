//! Progress by cost: a bar on a terminal, a line now and then in a log, and a beacon for `status`.
//!
//! Only the root reports. Its units are a fair sample of all, and it runs them in a random order.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::claim::Claim;
use super::resolve::Job;
use super::values::Part;
use super::world::World;
use crate::store::{Activity, Beacon, Stage};
use crate::words::{YEAR, counted, human_time};

/// Lines come after this long, and then at intervals of a quarter of the time so far, up to the longest.
const SHORTEST_GAP: Duration = Duration::from_secs(10);
const LONGEST_GAP: Duration = Duration::from_secs(600);

const BAR_STEPS: f64 = 1000.0;

pub struct Progress<'a> {
    /// None on a rank that does not report.
    bar: Option<ProgressBar>,
    beacon: Option<&'a Beacon>,
    started: Instant,
    next_line: Duration,
    /// The share of the part that earlier runs did, and the share of the whole job that this run is to do.
    earlier: f64,
    share_of_job: f64,
    claimed: f64,
    done: f64,
    saved: f64,
}

impl<'a> Progress<'a> {
    pub fn start(claim: &Claim, part: Part, world: &World, beacon: Option<&'a Beacon>) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        let shown = world.is_root() && log::log_enabled!(log::Level::Info);
        let progress = Self {
            bar: shown.then(|| ProgressBar::new(BAR_STEPS as u64).with_style(style)),
            beacon,
            started: Instant::now(),
            next_line: SHORTEST_GAP,
            earlier: 1.0 - claim.left / claim.total,
            share_of_job: claim.left / claim.total / part.count as f64,
            claimed: claim.cost(),
            done: 0.0,
            saved: 0.0,
        };
        progress.signal();
        progress
    }

    pub fn advance(&mut self, cost: f64) {
        self.done += cost;
        self.signal();
        let Some(bar) = self.bar.as_ref().filter(|_| self.done > 0.0) else { return };
        let (elapsed, share) = (self.started.elapsed(), (self.done / self.claimed).min(1.0));
        let overall = self.earlier + (1.0 - self.earlier) * share;
        let left = human_time(elapsed.as_secs_f64() * (1.0 - share) / share);
        let message = format!("{:.1}% done, about {left} left", 100.0 * overall);
        if !bar.is_hidden() {
            bar.set_position((overall * BAR_STEPS) as u64);
            bar.set_message(message);
        } else if elapsed >= self.next_line {
            self.next_line = elapsed + (elapsed / 4).clamp(SHORTEST_GAP, LONGEST_GAP);
            log::info!("{message}");
        }
    }

    /// All that is done is now in shards.
    pub fn save(&mut self) {
        self.saved = self.done;
        self.signal();
    }

    fn signal(&self) {
        let Some(beacon) = self.beacon else { return };
        let share = |cost: f64| if cost > 0.0 { self.share_of_job * cost / self.claimed } else { 0.0 };
        beacon.report(Activity {
            stage: Stage::Searching,
            share_per_second: share(self.done) / self.started.elapsed().as_secs_f64().max(1e-3),
            share_unsaved: share(self.done - self.saved),
        });
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Warns of a job that has a core-year or more to go, or a month on the cores that it has.
pub fn warn_if_long(job: &Job, claim: &Claim, part: Part, cores: u64) {
    let (all, here) = (claim.left * part.count as f64, claim.left / cores as f64);
    if all > YEAR || here > YEAR / 12.0 {
        let has_crossover = !job.auto_crossover && job.identity.spec.has_crossover();
        log::warn!(
            "this job may take about {:.1} core-years, and this run {} on {}; `korselt plan` measures it{}",
            all / YEAR,
            human_time(here),
            counted(cores, "core"),
            if has_crossover { ", and `--crossover auto` may be far quicker" } else { "" }
        );
    }
}
