//! Progress by cost: a bar on a terminal, a line now and then in a log, and a beacon for `status`.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::claim::Claim;
use super::control::{Notice, Watcher};
use super::world::World;
use crate::job::Job;
use crate::spelling::setting;
use crate::store::{Activity, Beacon, RankActivity, Stage};
use crate::words::{YEAR, counted, human_time};

/// Lines come after this long, and then at intervals of a quarter of the time so far, up to the longest.
const SHORTEST_GAP: Duration = Duration::from_secs(10);
const LONGEST_GAP: Duration = Duration::from_secs(600);

/// A run that is modelled to take longer says so at its start.
const LONG_SECONDS: f64 = 20.0;

const BAR_STEPS: f64 = 1000.0;

/// What the root has heard from a rank. Costs are the model's seconds.
pub struct RankProgress {
    pub done: f64,
    pub unsaved: f64,
    pub speed: f64,
    pub threads: u64,
    pub silence: Duration,
}

/// Shows how far some work is: to a watcher if there is one, or else as a bar or as lines of the log.
pub struct Meter<'a> {
    /// The bar. A quiet run has none, and nor has a run with a watcher.
    bar: Option<ProgressBar>,
    watcher: Option<Watcher<'a>>,
    started: Instant,
    next_line: Duration,
}

impl<'a> Meter<'a> {
    pub fn new(watcher: Option<Watcher<'a>>) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        let is_shown = log::log_enabled!(log::Level::Info) && watcher.is_none();
        let bar = is_shown.then(|| ProgressBar::new(BAR_STEPS as u64).with_style(style));
        Self { bar, watcher, started: Instant::now(), next_line: SHORTEST_GAP }
    }

    /// `share` runs from 0 to 1.
    pub fn show(&mut self, share: f64, text: String) {
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        if let Some(watcher) = self.watcher {
            return watcher(Notice::Progress { share, text });
        }
        let Some(bar) = &self.bar else { return };
        let elapsed = self.started.elapsed();
        if !bar.is_hidden() {
            bar.set_position((share * BAR_STEPS) as u64);
            bar.set_message(text);
        } else if elapsed >= self.next_line {
            self.next_line = elapsed + (elapsed / 4).clamp(SHORTEST_GAP, LONGEST_GAP);
            log::info!("{text}");
        }
    }

    /// Takes the bar off the terminal while something else is printed.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

pub struct Progress<'a> {
    meter: Meter<'a>,
    beacon: Option<&'a Beacon>,
    /// The costs of the whole job, of this run's part of it, and of what was left of that at the start.
    job_cost: f64,
    part_cost: f64,
    run_cost: f64,
}

impl<'a> Progress<'a> {
    pub fn start(claim: &Claim, beacon: Option<&'a Beacon>, watcher: Option<Watcher<'a>>) -> Self {
        Self {
            meter: Meter::new(watcher),
            beacon,
            job_cost: claim.total * claim.part.count as f64,
            part_cost: claim.total,
            run_cost: claim.left,
        }
    }

    pub fn show(&mut self, ranks: &[RankProgress], world: &World) {
        let left = (self.run_cost - ranks.iter().map(|rank| rank.done).sum::<f64>()).max(0.0);
        self.signal(ranks, left, world);
        let speed: f64 = ranks.iter().map(|rank| rank.speed).sum();
        let share_done = if self.part_cost > 0.0 { 1.0 - left / self.part_cost } else { 0.0 };
        let mut message = format!("{:.1}% done", 100.0 * share_done);
        if speed > 0.0 {
            message += &format!(", about {} left", human_time(left / speed));
        }
        if speed > 0.0 || self.meter.watcher.is_some() {
            self.meter.show(share_done, message);
        }
    }

    fn signal(&self, ranks: &[RankProgress], left: f64, world: &World) {
        let Some(beacon) = self.beacon else { return };
        let share = |cost: f64| if cost > 0.0 { cost / self.job_cost } else { 0.0 };
        let activities = (0..).zip(ranks).map(|(rank, progress)| RankActivity {
            host: world.host_of(rank).to_owned(),
            threads: progress.threads,
            share_done: share(progress.done),
            share_per_second: share(progress.speed),
            silent_seconds: progress.silence.as_secs(),
        });
        beacon.report(Activity {
            stage: Stage::Searching,
            seconds: self.meter.started.elapsed().as_secs(),
            share_per_second: share(ranks.iter().map(|rank| rank.speed).sum()),
            share_unsaved: share(ranks.iter().map(|rank| rank.unsaved).sum()),
            share_left: share(left),
            ranks: activities.collect(),
        });
    }
}

/// Announces a long run. Warns of a job that has a core-year or more to go, or a month on the cores that it has.
pub fn announce(job: &Job, claim: &Claim, cores: u64, watcher: Option<Watcher<'_>>) {
    let all = claim.left * claim.part.count as f64;
    let here = claim.left / cores as f64;
    let is_long = here > LONG_SECONDS;
    let time = format!("{} on {}", human_time(here), counted(cores, "core"));
    let is_huge = all > YEAR || here > YEAR / 12.0;
    let mut text = if is_huge {
        format!(
            "this job may take about {:.1} core-years, and this run {time}; `korselt plan` measures it",
            all / YEAR
        )
    } else {
        format!("this may take about {time}, by a rough model")
    };
    if is_huge && !job.auto_crossover && job.identity.has_crossover() {
        text += &format!(", and `{}` may be far quicker", setting("crossover", "auto"));
    }
    match watcher {
        Some(watcher) => watcher(Notice::Forecast { text, is_long }),
        None if is_huge => log::warn!("{text}"),
        None if is_long => log::info!("{text}"),
        None => {}
    }
}
