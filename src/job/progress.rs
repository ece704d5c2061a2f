//! Progress by cost: a bar on a terminal, and a line now and then in a log.
//!
//! Only the root reports. Its units are a fair sample of all, and it runs them in a random order.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::pool::Claim;
use super::world::World;
use crate::notation::counted;

const YEAR: f64 = 365.25 * 86_400.0;

/// Lines come after this long, and then at intervals of a quarter of the time so far, up to the longest.
const SHORTEST_GAP: Duration = Duration::from_secs(10);
const LONGEST_GAP: Duration = Duration::from_secs(600);

const BAR_STEPS: f64 = 1000.0;

pub struct Progress {
    /// None on a rank that does not report.
    bar: Option<ProgressBar>,
    started: Instant,
    next_line: Duration,
    /// The share of the job that earlier runs did.
    earlier: f64,
    claimed: f64,
    done: f64,
}

impl Progress {
    pub fn start(claim: &Claim, world: &World, threads: u64) -> Self {
        let cores = world.size * threads;
        if world.is_root() && claim.left / cores as f64 > YEAR / 12.0 {
            let time = human_time(claim.left / cores as f64);
            log::warn!(
                "this job may take about {time} on {}; `korselt plan` measures it",
                counted(cores, "core")
            );
        }
        let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        let shown = world.is_root() && log::log_enabled!(log::Level::Info);
        Self {
            bar: shown.then(|| ProgressBar::new(BAR_STEPS as u64).with_style(style)),
            started: Instant::now(),
            next_line: SHORTEST_GAP,
            earlier: 1.0 - claim.left / claim.total,
            claimed: claim.units.iter().map(|unit| unit.cost).sum(),
            done: 0.0,
        }
    }

    pub fn advance(&mut self, cost: f64) {
        self.done += cost;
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
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

pub fn human_time(seconds: f64) -> String {
    let units = [(YEAR, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (size, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "seconds"));
    format!("{:.*} {name}", if (0.0005..0.095).contains(&seconds) { 3 } else { 1 }, seconds / size)
}
