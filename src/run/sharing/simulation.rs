//! Plays a run through with the root's real rule of transfers, to see how well it uses its ranks.
//!
//! Time goes in rounds, each at least as long as the pause between reports. The root decides on what it heard a
//! round ago, and so a rank that runs out unforeseen waits for up to two rounds.

use std::collections::VecDeque;

use super::board::{self, Standing};
use super::message::MOST_GIFT_UNITS;

/// A long run is played in about this many rounds.
const ROUNDS: f64 = 1000.0;

#[derive(Default)]
struct SimulatedRank {
    /// Relative to the machine on which the units were timed.
    speed: f64,
    /// The modelled cost and the real seconds of each unit.
    waiting: VecDeque<(f64, f64)>,
    waiting_cost: f64,
    begun: f64,
    done: f64,
    /// The seconds that it has spent on finished units, and those that the begun one takes.
    busy: f64,
    begun_seconds: f64,
    free_at: f64,
}

impl SimulatedRank {
    fn push(&mut self, unit: (f64, f64)) {
        self.waiting_cost += unit.0;
        self.waiting.push_back(unit);
    }

    fn run(&mut self, start: f64, end: f64) {
        while self.free_at <= end {
            self.done += std::mem::take(&mut self.begun);
            self.busy += std::mem::take(&mut self.begun_seconds);
            let Some((cost, seconds)) = self.waiting.pop_front() else { return };
            self.waiting_cost -= cost;
            self.begun = cost;
            self.begun_seconds = seconds / self.speed;
            self.free_at = self.free_at.max(start) + self.begun_seconds;
        }
    }

    fn standing(&self) -> Standing {
        Standing {
            done: self.done,
            begun: self.begun,
            waiting: if self.waiting.is_empty() { 0.0 } else { self.waiting_cost.max(0.0) },
            waiting_units: self.waiting.len() as u64,
            speed: if self.busy > 0.0 { self.done / self.busy } else { 0.0 },
        }
    }
}

/// The time of perfect sharing over that of the run. Each unit has its modelled cost and its real seconds, and each
/// rank the speed that `speed_of` gives it.
pub fn efficiency(units: &[(f64, f64)], ranks: u64, speed_of: impl Fn(u64) -> f64) -> f64 {
    let perfect = units.iter().map(|unit| unit.1).sum::<f64>() / (0..ranks).map(&speed_of).sum::<f64>();
    let round = (perfect / ROUNDS).max(board::shortest_pause(ranks).as_secs_f64());
    let mut team = deal(units, ranks, speed_of);

    let mut now = 0.0;
    while team.iter().any(|rank| !rank.waiting.is_empty()) {
        let mut heard: Vec<Standing> = team.iter().map(SimulatedRank::standing).collect();
        team.iter_mut().for_each(|rank| rank.run(now, now + round));
        now += round;
        for transfer in board::balance(&mut heard, MOST_GIFT_UNITS, |_| true) {
            for _ in 0..transfer.units {
                let Some(unit) = team[transfer.giver].waiting.pop_back() else { break };
                team[transfer.giver].waiting_cost -= unit.0;
                team[transfer.taker].push(unit);
            }
        }
    }
    let end = team.iter().map(|rank| rank.free_at).fold(0.0, f64::max);
    if end > 0.0 { (perfect / end).min(1.0) } else { 1.0 }
}

/// The first claims, with heavy units in front as in a run.
fn deal(units: &[(f64, f64)], ranks: u64, speed_of: impl Fn(u64) -> f64) -> Vec<SimulatedRank> {
    let claimants = 0..ranks.min(units.len() as u64);
    let mut team: Vec<SimulatedRank> =
        claimants.map(|rank| SimulatedRank { speed: speed_of(rank), ..SimulatedRank::default() }).collect();
    for (rank, &unit) in (0..team.len()).cycle().zip(units) {
        team[rank].push(unit);
    }
    let mean = units.iter().map(|unit| unit.0).sum::<f64>() / units.len() as f64;
    for rank in &mut team {
        rank.waiting.make_contiguous().sort_by_key(|unit| !crate::run::claim::is_heavy(unit.0, mean));
    }
    team
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_ranks_cost_little_where_units_are_many() {
        let units = vec![(0.4, 0.4); 2_000_000];
        assert!(efficiency(&units, 4096, |_| 1.0) > 0.995);
        assert!(efficiency(&units, 4096, |rank| if rank < 2048 { 1.0 } else { 0.5 }) > 0.98);
        assert!(efficiency(&units, 4096, |rank| if rank == 0 { 0.1 } else { 1.0 }) > 0.96);
    }

    #[test]
    fn ranks_without_a_unit_count_as_lost() {
        assert_eq!(efficiency(&[(1.0, 1.0); 4], 8, |_| 1.0), 0.5);
    }
}
