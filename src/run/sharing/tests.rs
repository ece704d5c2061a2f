//! Whole runs of the protocol, from the first claims to the meeting that ends them, over a post and a clock in memory.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use super::member::Member;
use super::message::Message;
use super::queue::UnitQueue;
use crate::error::Result;
use crate::run::claim::Units;
use crate::run::world::{Meeting, MeetingMessage, Post, ROOT, Seat, Trouble};
use crate::search::{Span, Unit};
use crate::testing::{cases, rng};

const TICK: Duration = Duration::from_millis(50);
const PATIENCE: Duration = Duration::from_secs(20);

/// The messages that are on their way. Each is delayed by chance, but never passes an earlier one between the same ranks.
struct Network<M> {
    /// For each rank, its messages by the time of their arrival and then by their number.
    inboxes: Vec<BTreeMap<(Duration, u64), (u64, M)>>,
    last_arrivals: HashMap<[u64; 2], Duration>,
    sent: u64,
    longest_delay: Duration,
    rng: fastrand::Rng,
}

impl<M> Network<M> {
    fn new(size: u64, longest_delay: Duration, rng: fastrand::Rng) -> RefCell<Self> {
        let inboxes = (0..size).map(|_| BTreeMap::new()).collect();
        RefCell::new(Self { inboxes, last_arrivals: HashMap::new(), sent: 0, longest_delay, rng })
    }
}

/// One rank's end of a network, at one moment.
struct Socket<'a, M> {
    network: &'a RefCell<Network<M>>,
    rank: u64,
    now: Duration,
}

impl<M> Post<M> for Socket<'_, M> {
    fn send(&self, rank: u64, message: M) {
        let network = &mut *self.network.borrow_mut();
        let delay = network.longest_delay.mul_f64(network.rng.f64().powi(8));
        let arrival = network.last_arrivals.entry([self.rank, rank]).or_default();
        *arrival = (self.now + delay).max(*arrival);
        network.sent += 1;
        network.inboxes[rank as usize].insert((*arrival, network.sent), (self.rank, message));
    }

    fn receive(&self) -> Result<Option<(u64, M)>> {
        let inbox = &mut self.network.borrow_mut().inboxes[self.rank as usize];
        Ok(inbox.first_entry().filter(|entry| entry.key().0 <= self.now).map(|entry| entry.remove()))
    }
}

/// What happens to one rank, and when.
#[derive(Clone, Copy, Debug)]
enum Event {
    Nothing,
    Signal(u64, Duration),
    Freeze(u64, Duration),
    /// The rank freezes in its last save, between its work and the meeting.
    FreezeInSave(u64),
}

struct Rank {
    seat: Seat,
    member: Member,
    queue: Arc<UnitQueue>,
    speed: f64,
    /// The piece that it is running, and when that ends.
    running: Option<(Unit, Duration)>,
    /// The meeting, and when the rank arrived at it.
    meeting: Option<(Meeting, Duration)>,
    has_left: bool,
}

struct Outcome {
    /// How often each unit was finished.
    finished: Vec<u32>,
    is_stopped: bool,
    /// The time of perfect sharing over that of the run.
    efficiency: f64,
}

struct Run {
    ranks: Vec<Rank>,
    messages: RefCell<Network<Message>>,
    calls: RefCell<Network<MeetingMessage>>,
    finished: Vec<u32>,
    perfect_seconds: f64,
}

impl Run {
    fn new(size: u64, units: u64, longest_delay: Duration, rng: &mut fastrand::Rng) -> Self {
        let mut claims: Vec<Units> = (0..size).map(|_| Units::default()).collect();
        for index in 0..units {
            let span = Span { start: vec![index], end: vec![index + 1] };
            claims[(index % size) as usize].push_back(&Unit { span, cost: 0.5 + rng.f64() });
        }
        let cost: f64 = claims.iter().map(Units::cost).sum();
        let new_rank = |(rank, claim)| {
            let seat = Seat { rank, size, patience: PATIENCE };
            let queue = UnitQueue::new(claim);
            let member = Member::new(seat, Arc::clone(&queue), 1);
            let speed = [0.3, 1.0, 1.0, 2.0][rng.usize(..4)];
            Rank { seat, member, queue, speed, running: None, meeting: None, has_left: false }
        };
        let ranks: Vec<Rank> = (0..).zip(claims).map(new_rank).collect();
        Self {
            perfect_seconds: cost / ranks.iter().map(|rank| rank.speed).sum::<f64>(),
            ranks,
            messages: Network::new(size, longest_delay, rng.fork()),
            calls: Network::new(size, longest_delay, rng.fork()),
            finished: vec![0; units as usize],
        }
    }

    /// The error is the rank that the first complaint names.
    fn play(mut self, event: Event) -> std::result::Result<Outcome, u64> {
        let mut now = Duration::ZERO;
        while !self.ranks.iter().all(|rank| rank.has_left) {
            now += TICK;
            assert!(now.as_secs_f64() < 10.0 * self.perfect_seconds + 100.0, "the run hangs");
            for rank in 0..self.ranks.len() {
                match self.step(rank, now, event) {
                    Ok(()) => {}
                    Err(Trouble::Silent(silent)) => return Err(silent),
                    Err(Trouble::Failed(error)) => panic!("{error}"),
                }
            }
        }
        let is_stopped = self.ranks.iter().any(|rank| rank.member.is_stopped());
        Ok(Outcome {
            finished: self.finished,
            is_stopped,
            efficiency: self.perfect_seconds / now.as_secs_f64(),
        })
    }

    fn step(&mut self, index: usize, now: Duration, event: Event) -> std::result::Result<(), Trouble> {
        let rank = &mut self.ranks[index];
        let number = rank.seat.rank;
        let messages = Socket { network: &self.messages, rank: number, now };
        let calls = Socket { network: &self.calls, rank: number, now };
        match event {
            _ if rank.has_left => return Ok(()),
            Event::Freeze(frozen, time) if frozen == number && now >= time => return Ok(()),
            Event::FreezeInSave(frozen) if frozen == number && rank.member.is_over() => return Ok(()),
            Event::Signal(signalled, time) if signalled == number && now >= time => {
                rank.member.stop(&messages)
            }
            _ => {}
        }
        if rank.member.is_over() {
            let (meeting, arrival) =
                rank.meeting.get_or_insert_with(|| (Meeting::arrive(rank.seat, &calls), now));
            rank.has_left = meeting.poll(now - *arrival, &calls)?;
            return Ok(());
        }
        if let Some((piece, _)) = rank.running.take_if(|(_, end)| *end <= now) {
            self.finished[piece.span.start[0] as usize] += 1;
            rank.member.finish(&piece);
        }
        if rank.running.is_none() && !rank.queue.is_idle() {
            let piece = rank.queue.take(|unit| vec![unit]).expect("the queue has a unit");
            let end = now + Duration::from_secs_f64(piece.cost / rank.speed);
            rank.running = Some((piece, end));
        }
        rank.member.poll(now, &messages)
    }
}

/// A run of up to some ranks, with anything from no units to many for each.
fn random_run(rng: &mut fastrand::Rng) -> (u64, Run) {
    let size = rng.u64(2..40);
    let units = rng.u64(..20 * size);
    (size, Run::new(size, units, Duration::from_millis(rng.u64(..4000)), rng))
}

#[test]
fn thousands_of_unequal_ranks_finish_each_unit_once_and_end_together() {
    let run = Run::new(3000, 3000 * 60, Duration::from_secs(1), &mut rng());
    let outcome = run.play(Event::Nothing).unwrap();
    assert!(!outcome.is_stopped && outcome.finished.iter().all(|&count| count == 1));
    // Without sharing it would be below 0.3.
    assert!(outcome.efficiency > 0.7, "{}", outcome.efficiency);
}

#[test]
fn no_delay_of_messages_ends_a_run_before_its_last_unit() {
    let rng = &mut rng();
    for _ in 0..cases(150) {
        let outcome = random_run(rng).1.play(Event::Nothing).unwrap();
        assert!(!outcome.is_stopped && outcome.finished.iter().all(|&count| count == 1));
    }
}

#[test]
fn a_signal_to_any_rank_at_any_time_ends_the_run_and_is_known_if_work_is_left() {
    let rng = &mut rng();
    let mut stopped = 0;
    for _ in 0..cases(150) {
        let (size, run) = random_run(rng);
        let event = Event::Signal(rng.u64(..size), Duration::from_millis(rng.u64(..20_000)));
        let outcome = run.play(event).unwrap();
        assert!(
            outcome.finished.iter().all(|&count| count == 1 || count == 0 && outcome.is_stopped),
            "{event:?}"
        );
        stopped += u32::from(outcome.is_stopped);
    }
    assert!(stopped > 0);
}

#[test]
fn a_rank_that_freezes_at_any_time_is_the_one_that_is_named() {
    let rng = &mut rng();
    for _ in 0..cases(100) {
        let size = rng.u64(2..40);
        let frozen = if rng.bool() { ROOT } else { rng.u64(..size) };
        let time = Duration::from_millis(rng.u64(..4000));
        let event = if rng.bool() { Event::Freeze(frozen, time) } else { Event::FreezeInSave(frozen) };
        let run = Run::new(size, 20 * size, Duration::from_secs(1), rng);
        assert_eq!(run.play(event).err(), Some(frozen), "{event:?}");
    }
}
