//! The root's part in sharing: it keeps the reports, orders transfers, and notices a rank that falls silent.

use std::time::Duration;

use super::board::{self, Standing};
use super::message::{Gifts, MOST_GIFT_UNITS, Message, Report};
use crate::run::progress::RankProgress;
use crate::run::world::{Seat, Trouble};

/// What the root knows of a rank. Times are on the root's clock.
#[derive(Clone, Default)]
struct RankRecord {
    report: Report,
    heard_at: Duration,
    ordered: Gifts,
}

impl RankRecord {
    fn is_up_to_date(&self) -> bool {
        self.report.gifts == self.ordered
    }
}

pub struct Lead {
    seat: Seat,
    members: Vec<RankRecord>,
    /// The standings that the ranks have reported, with the transfers that have been ordered since.
    standings: Vec<Standing>,
    next_balance: Duration,
}

impl Lead {
    pub fn new(seat: Seat) -> Self {
        Self {
            seat,
            members: vec![RankRecord::default(); seat.size as usize],
            standings: vec![Standing::default(); seat.size as usize],
            next_balance: Duration::ZERO,
        }
    }

    pub fn hear(&mut self, rank: u64, report: Report, now: Duration) {
        let member = &mut self.members[rank as usize];
        member.report = report;
        member.heard_at = now;
        if member.is_up_to_date() {
            self.standings[rank as usize] = report.standing;
        }
    }

    /// An idle rank gets work only by a transfer, so once all are idle and know of every transfer, nothing is left.
    pub fn is_all_done(&self) -> bool {
        self.members.iter().all(|member| member.report.is_idle && member.is_up_to_date())
    }

    /// The orders to give, each with its rank, if it is time for more. A rank that is silent for too long is an error.
    pub fn orders(&mut self, now: Duration) -> Result<Vec<(u64, Message)>, Trouble> {
        if now < self.next_balance {
            return Ok(Vec::new());
        }
        if let Some(rank) = self.members.iter().position(|member| now - member.heard_at > self.seat.patience)
        {
            return Err(Trouble::Silent(rank as u64));
        }
        self.next_balance = now + board::shortest_pause(self.seat.size) / 2;
        let may_take = |rank: usize| self.members[rank].is_up_to_date();
        let mut orders = Vec::new();
        for transfer in board::balance(&mut self.standings, MOST_GIFT_UNITS, may_take) {
            log::debug!("{transfer:?}");
            self.members[transfer.giver].ordered.sent += 1;
            self.members[transfer.taker].ordered.received += 1;
            let order = Message::Give { taker: transfer.taker as u64, units: transfer.units };
            orders.push((transfer.giver as u64, order));
        }
        Ok(orders)
    }

    /// What the root has heard from each rank.
    pub fn progress(&self, now: Duration) -> Vec<RankProgress> {
        let of_member = |member: &RankRecord| RankProgress {
            done: member.report.standing.done,
            unsaved: member.report.unsaved,
            speed: member.report.standing.speed,
            threads: member.report.threads,
            silence: now - member.heard_at,
        };
        self.members.iter().map(of_member).collect()
    }
}
