//! The units that a rank holds. Its threads take them from the front, and gifts leave and arrive at the back.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::board::Standing;
use crate::run::claim::Units;
use crate::search::Unit;

pub struct UnitQueue {
    state: Mutex<QueueState>,
    refilled: Condvar,
}

struct QueueState {
    waiting: Units,
    /// What is left of the unit that was begun last.
    pieces: VecDeque<Unit>,
    /// The pieces that are not finished, of all units that are begun.
    begun_count: usize,
    begun_cost: f64,
    is_closed: bool,
}

impl UnitQueue {
    pub fn new(waiting: Units) -> Arc<Self> {
        let state = QueueState {
            waiting,
            pieces: VecDeque::new(),
            begun_count: 0,
            begun_cost: 0.0,
            is_closed: false,
        };
        Arc::new(Self { state: Mutex::new(state), refilled: Condvar::new() })
    }

    /// A thread that panics is reported by its pool.
    fn lock(&self) -> MutexGuard<'_, QueueState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next piece of work. It waits for a gift if there is none, until the queue is closed.
    /// `cut` gives the pieces of a unit.
    pub fn take(&self, cut: impl Fn(Unit) -> Vec<Unit>) -> Option<Unit> {
        let mut state = self.lock();
        while !state.is_closed {
            if let Some(piece) = state.pieces.pop_front() {
                return Some(piece);
            } else if let Some(unit) = state.waiting.pop_front() {
                state.begun_cost += unit.cost;
                // Cutting may take a while, and the rank must go on reporting. The unit counts as one piece meanwhile.
                state.begun_count += 1;
                drop(state);
                let pieces = cut(unit);
                state = self.lock();
                state.begun_count = state.begun_count + pieces.len() - 1;
                state.pieces.extend(pieces);
            } else {
                state = self.refilled.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
        None
    }

    pub fn finish(&self, piece: &Unit) {
        let mut state = self.lock();
        state.begun_count -= 1;
        state.begun_cost =
            if state.begun_count == 0 { 0.0 } else { (state.begun_cost - piece.cost).max(0.0) };
    }

    /// Up to so many of the units that wait. A rank with nothing begun keeps one.
    pub fn give(&self, units: u64) -> Vec<Unit> {
        let mut state = self.lock();
        let spare = state.waiting.len().saturating_sub(usize::from(state.begun_count == 0));
        std::iter::from_fn(|| state.waiting.pop_back()).take(spare.min(units as usize)).collect()
    }

    pub fn receive(&self, gift: &[Unit]) {
        let mut state = self.lock();
        gift.iter().for_each(|unit| state.waiting.push_back(unit));
        self.refilled.notify_all();
    }

    pub fn close(&self) {
        self.lock().is_closed = true;
        self.refilled.notify_all();
    }

    pub fn is_idle(&self) -> bool {
        let state = self.lock();
        state.begun_count == 0 && state.waiting.len() == 0
    }

    pub fn standing(&self, done: f64, speed: f64) -> Standing {
        let state = self.lock();
        let waiting_units = state.waiting.len() as u64;
        Standing { done, begun: state.begun_cost, waiting: state.waiting.cost(), waiting_units, speed }
    }
}
