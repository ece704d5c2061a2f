//! The root's part in sharing: it keeps the reports, orders transfers, and notices a rank that falls silent.

use std::time::Duration;

use super::board::{self, Standing};
use super::message::{Gifts, MOST_GIFT_UNITS, Message, Report};
use crate::error::{Error, Result};
use crate::run::progress::{Progress, RankProgress};
use crate::run::world::World;
use crate::words::human_time;

/// The shortest pause between two updates of the progress, which go through all ranks.
const PROGRESS_PAUSE: Duration = Duration::from_millis(100);

/// What the root knows of a rank. Times are on the root's clock.
#[derive(Clone, Default)]
struct Member {
    report: Report,
    heard_at: Duration,
    ordered: Gifts,
}

impl Member {
    fn is_up_to_date(&self) -> bool {
        self.report.gifts == self.ordered
    }
}

pub struct Lead<'a> {
    world: &'a World,
    members: Vec<Member>,
    /// Those of the reports, with the transfers that have been ordered since.
    standings: Vec<Standing>,
    progress: Progress<'a>,
    next_balance: Duration,
    next_progress: Duration,
}

impl<'a> Lead<'a> {
    pub fn new(world: &'a World, progress: Progress<'a>) -> Self {
        Self {
            world,
            members: vec![Member::default(); world.size as usize],
            standings: vec![Standing::default(); world.size as usize],
            progress,
            next_balance: Duration::ZERO,
            next_progress: Duration::ZERO,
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

    /// The orders to give, each with its rank, if it is time for more.
    pub fn orders(&mut self, now: Duration) -> Vec<(u64, Message)> {
        if now < self.next_balance {
            return Vec::new();
        }
        self.next_balance = now + board::shortest_pause(self.world.size) / 2;
        let may_take = |rank: usize| self.members[rank].is_up_to_date();
        let mut orders = Vec::new();
        for transfer in board::balance(&mut self.standings, MOST_GIFT_UNITS, may_take) {
            log::debug!("{transfer:?}");
            self.members[transfer.giver].ordered.sent += 1;
            self.members[transfer.taker].ordered.received += 1;
            let order = Message::Give { taker: transfer.taker as u64, units: transfer.units };
            orders.push((transfer.giver as u64, order));
        }
        orders
    }

    /// Shows the progress, if it is time to. A rank that has been silent for too long is an error.
    pub fn review(&mut self, now: Duration) -> Result<()> {
        if now < self.next_progress {
            return Ok(());
        }
        self.next_progress = now + PROGRESS_PAUSE.max(board::shortest_pause(self.world.size));
        let ranks = self.members.iter().map(|member| RankProgress {
            done: member.report.standing.done,
            unsaved: member.report.unsaved,
            speed: member.report.standing.speed,
            threads: member.report.threads,
            silence: now - member.heard_at,
        });
        let ranks: Vec<RankProgress> = ranks.collect();
        self.progress.show(&ranks, self.world);
        match ranks.iter().position(|rank| rank.silence > self.world.patience) {
            Some(rank) => Err(silence_error(self.world, rank as u64)),
            None => Ok(()),
        }
    }
}

pub fn silence_error(world: &World, rank: u64) -> Error {
    Error::failure(format!(
        "rank {rank} on {} has been silent for {}: it is stopped or stuck, or the network to it is cut; \
         run the job again, without that host if this recurs, or set KORSELT_PATIENCE to wait longer",
        world.host_of(rank),
        human_time(world.patience.as_secs_f64())
    ))
}
