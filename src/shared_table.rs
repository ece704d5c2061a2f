//! A table that is built when it is first needed, by all the threads that need it.
//!
//! The table is made from the pieces of a range. Each thread that asks for it takes pieces until none is left, and the
//! pieces join the table in their order. So a table costs nothing if no unit needs it, and no thread idles for long.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

/// A table that takes longer than this gets a line of progress, and then another after each pause.
const FIRST_LINE: Duration = Duration::from_secs(1);
const LINE_PAUSE: Duration = Duration::from_secs(10);

thread_local! {
    /// The processor time that this thread has spent on tables.
    static BUILDING_SECONDS: Cell<f64> = const { Cell::new(0.0) };
}

/// The processor time of this thread, without what it has spent on tables.
pub fn working_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9 - BUILDING_SECONDS.get()
}

/// What a table is made from.
pub struct Ingredients<'a> {
    /// The name of the contents. It completes "building a table of".
    pub name: &'a str,
    pub range: Range<u64>,
    pub piece_width: u64,
}

pub struct SharedTable<Table, Piece = Table> {
    whole: OnceLock<Table>,
    site: Mutex<Site<Table, Piece>>,
}

/// A table that is being built.
struct Site<Table, Piece> {
    table: Option<Table>,
    /// How many pieces threads have taken, and how many are in the table.
    taken: u64,
    joined: u64,
    /// The pieces that are made, and wait for an earlier one.
    waiting: BTreeMap<u64, Piece>,
    next_line: Option<Instant>,
}

impl<Table, Piece> Default for SharedTable<Table, Piece> {
    fn default() -> Self {
        let site = Site { table: None, taken: 0, joined: 0, waiting: BTreeMap::new(), next_line: None };
        Self { whole: OnceLock::new(), site: Mutex::new(site) }
    }
}

impl<Table, Piece> SharedTable<Table, Piece> {
    /// The table. It starts as `empty` gives it, and `join` adds each piece that `make` has made of a part of the range.
    #[inline]
    pub fn get(
        &self,
        source: Ingredients<'_>,
        empty: impl FnOnce() -> Table,
        make: impl Fn(Range<u64>) -> Piece,
        join: impl Fn(&mut Table, Piece),
    ) -> &Table {
        self.whole.get().unwrap_or_else(|| self.help_to_build(source, empty, make, join))
    }

    #[cold]
    fn help_to_build(
        &self,
        Ingredients { name, range, piece_width }: Ingredients<'_>,
        empty: impl FnOnce() -> Table,
        make: impl Fn(Range<u64>) -> Piece,
        join: impl Fn(&mut Table, Piece),
    ) -> &Table {
        let before = working_seconds();
        let count = range.end.saturating_sub(range.start).div_ceil(piece_width).max(1);
        let mut site = self.lock();
        if site.taken == 0 {
            site.table = Some(empty());
            site.next_line = Some(Instant::now() + FIRST_LINE);
        }
        while site.taken < count {
            let index = site.taken;
            site.taken += 1;
            drop(site);
            let start = range.start + index * piece_width;
            let piece = make(start..range.end.min(start + piece_width).max(start));
            site = self.lock();
            site.add(index, piece, &join);
            site.report(name, count);
        }
        if site.joined == count
            && let Some(table) = site.table.take()
        {
            self.whole.get_or_init(|| table);
        }
        drop(site);
        BUILDING_SECONDS.set(BUILDING_SECONDS.get() + working_seconds() - before);
        self.whole.wait()
    }

    /// A thread that panics is reported by its pool.
    fn lock(&self) -> MutexGuard<'_, Site<Table, Piece>> {
        self.site.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<Item> SharedTable<Vec<Item>> {
    /// A list that is made of the lists of its pieces.
    #[inline]
    pub fn list(&self, source: Ingredients<'_>, make: impl Fn(Range<u64>) -> Vec<Item>) -> &[Item] {
        self.get(source, Vec::new, make, |list, mut piece| list.append(&mut piece))
    }
}

impl<Table, Piece> Site<Table, Piece> {
    fn add(&mut self, index: u64, piece: Piece, join: impl Fn(&mut Table, Piece)) {
        self.waiting.insert(index, piece);
        while let Some(next) = self.waiting.remove(&self.joined) {
            join(self.table.as_mut().expect("the table is not finished"), next);
            self.joined += 1;
        }
    }

    fn report(&mut self, name: &str, count: u64) {
        if self.joined < count && self.next_line.is_some_and(|time| Instant::now() >= time) {
            log::info!("building a table of {name}: {}% done", 100 * self.joined / count);
            self.next_line = Some(Instant::now() + LINE_PAUSE);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn every_thread_that_needs_a_table_builds_a_part_and_the_parts_are_in_order() {
        const THREADS: usize = 4;
        let table = SharedTable::<Vec<u64>>::default();
        // The first pieces can be finished only while each thread has one.
        let meeting = Barrier::new(THREADS);
        let make = |piece: Range<u64>| {
            if piece.start < 5 + 7 * THREADS as u64 {
                meeting.wait();
            }
            piece.collect()
        };
        std::thread::scope(|scope| {
            for _ in 0..THREADS {
                scope.spawn(|| {
                    let list =
                        table.list(Ingredients { name: "numbers", range: 5..1000, piece_width: 7 }, make);
                    assert!(list.iter().copied().eq(5..1000));
                });
            }
        });
    }
}
