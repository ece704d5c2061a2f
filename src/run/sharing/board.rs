//! Decides which ranks hand work to which. It is arithmetic alone, so that `plan` can simulate it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A rank that will be done within this many seconds keeps its units.
const NEARLY_DONE: f64 = 0.1;

/// The root hears at most this many reports in a second, however many ranks there are.
const MOST_REPORTS: f64 = 4000.0;

/// How far a rank has come. Costs are the model's seconds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Standing {
    pub done: f64,
    /// The cost of the units that it has begun, and of those that wait.
    pub begun: f64,
    pub waiting: f64,
    pub waiting_units: u64,
    /// The cost that it does in a second, or 0 until it has finished a unit.
    pub speed: f64,
}

impl Standing {
    pub fn left(&self) -> f64 {
        self.begun + self.waiting
    }

    /// Infinite for a rank that has work and has finished none.
    pub fn seconds_left(&self) -> f64 {
        if self.left() > 0.0 { self.left() / self.speed } else { 0.0 }
    }

    /// A rank asks before it is idle, since the giver may be slow to answer. Early in a run its speed says too little.
    fn is_running_out(&self, fair_seconds: f64) -> bool {
        self.speed > 0.0 && self.waiting <= self.done / 2.0 && self.seconds_left() < fair_seconds / 2.0
    }

    fn has_spare_units(&self, fair_seconds: f64) -> bool {
        self.waiting_units > 0 && self.seconds_left() > fair_seconds.max(NEARLY_DONE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    pub giver: usize,
    pub taker: usize,
    pub units: u64,
}

/// The shortest pause between two reports of a rank, and between two rounds of transfers.
pub fn shortest_pause(ranks: u64) -> Duration {
    Duration::from_secs_f64((ranks as f64 / MOST_REPORTS).max(0.02))
}

/// The transfers that bring the ranks which are running out closer to the moment at which all could end together.
/// The standings are changed as if they had been made. Only a rank that `may_take` gets units, and only once.
pub fn balance(
    standings: &mut [Standing],
    most_units: u64,
    may_take: impl Fn(usize) -> bool,
) -> Vec<Transfer> {
    let left: f64 = standings.iter().map(Standing::left).sum();
    let fair_seconds = left / standings.iter().map(|standing| standing.speed).sum::<f64>();
    let ranks = 0..standings.len();
    let mut takers: Vec<usize> = ranks
        .clone()
        .filter(|&rank| may_take(rank) && standings[rank].is_running_out(fair_seconds))
        .collect();
    takers.sort_by(|&a, &b| standings[b].speed.total_cmp(&standings[a].speed));

    // The bits of doubles that are not negative are ordered as the doubles are.
    let as_giver = |standing: &Standing, rank: usize| {
        standing.has_spare_units(fair_seconds).then(|| (standing.seconds_left().to_bits(), rank))
    };
    let mut givers: std::collections::BinaryHeap<_> =
        ranks.filter_map(|rank| as_giver(&standings[rank], rank)).collect();

    let mut transfers = Vec::new();
    for taker in takers {
        let Some((_, giver)) = givers.pop() else { break };
        let units = units_to_move(&standings[giver], &standings[taker], fair_seconds).min(most_units);
        if units > 0 {
            let cost = standings[giver].waiting * units as f64 / standings[giver].waiting_units as f64;
            standings[giver].waiting = (standings[giver].waiting - cost).max(0.0);
            standings[giver].waiting_units -= units;
            standings[taker].waiting += cost;
            transfers.push(Transfer { giver, taker, units });
        }
        givers.extend(as_giver(&standings[giver], giver));
    }
    transfers
}

/// As many as bring one of the two to the fair end, and at least one if that makes the pair end sooner.
fn units_to_move(giver: &Standing, taker: &Standing, fair_seconds: f64) -> u64 {
    let unit_cost = giver.waiting / giver.waiting_units as f64;
    let surplus = giver.left() - fair_seconds * giver.speed;
    let room = fair_seconds * taker.speed - taker.left();
    let is_one_better = (taker.left() + unit_cost) / taker.speed < giver.seconds_left();
    ((surplus.min(room) / unit_cost) as u64).clamp(is_one_better.into(), giver.waiting_units)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standing(done: f64, waiting_units: u64, speed: f64) -> Standing {
        Standing { done, begun: 0.0, waiting: waiting_units as f64, waiting_units, speed }
    }

    #[test]
    fn a_rank_that_runs_out_takes_what_lets_both_end_together() {
        let mut standings = [standing(100.0, 0, 4.0), standing(25.0, 75, 1.0)];
        assert_eq!(balance(&mut standings, 1000, |_| true), [Transfer { giver: 1, taker: 0, units: 60 }]);
        assert_eq!(standings.map(|standing| standing.seconds_left()), [15.0, 15.0]);
    }

    #[test]
    fn equal_ranks_and_ranks_that_have_just_begun_keep_their_claims() {
        assert_eq!(balance(&mut [standing(90.0, 10, 1.0), standing(88.0, 12, 1.0)], 1000, |_| true), []);
        assert_eq!(balance(&mut [standing(1.0, 99, 1.0), standing(0.0, 100, 0.0)], 1000, |_| true), []);
    }

    #[test]
    fn the_last_units_of_a_stalled_rank_go_to_the_fastest_of_many_idle_ones() {
        let mut standings: Vec<_> = (0..100).map(|rank| standing(50.0, 0, f64::from(rank + 1))).collect();
        standings.push(standing(0.0, 2, 0.0));
        let transfers = balance(&mut standings, 1000, |rank| rank != 99);
        assert_eq!(transfers, [98, 97].map(|taker| Transfer { giver: 100, taker, units: 1 }));
    }
}
