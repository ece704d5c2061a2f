//! Sorts the rows of any number of shards on all threads, in bounded memory and with few open files.
//!
//! First each thread reads shards and writes their rows to a temporary file as sorted *runs*. Then one thread reads
//! the runs side by side and cuts them into *slabs*, each with all the rows in a range of n, which any thread can
//! sort. To spare that one thread from unpacking every row, a run is a sequence of *packets* of a few rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use ethnum::U256;
use rayon::prelude::*;

use super::packed::unpack_first;
use super::pile::Pile;
use super::shard::Shard;
use super::spill::Spill;
use crate::error::{Error, ErrorKind, Result};
use crate::parallel::in_order;
use crate::spec::Row;

/// What sets the memory of a merge.
#[derive(Clone, Copy)]
struct Sizes {
    run_rows: usize,
    packet_rows: usize,
    slab_packets: usize,
    /// The runs that are read side by side. More are first merged in groups.
    fan_in: usize,
}

const SIZES: Sizes = Sizes { run_rows: 1 << 18, packet_rows: 32, slab_packets: 1 << 11, fan_in: 512 };

/// The bytes of a run that are read at once.
const BUFFER: u64 = 1 << 16;

/// A packet starts with the length of its rows.
const HEADER: usize = size_of::<u32>();

/// Asked now and then. Its error ends the merge.
pub type GoOn<'a> = &'a (dyn Fn() -> Result<()> + Sync);

pub struct Runs {
    spill: Spill,
    runs: Vec<Range<u64>>,
    sizes: Sizes,
}

impl Runs {
    /// Checks and reads each shard, once. The damaged ones are left out, and returned by their index.
    pub fn of_shards(
        shards: &[Shard],
        folder: &Path,
        go_on: GoOn<'_>,
    ) -> Result<(Self, Vec<(usize, Error)>)> {
        let spill = Spill::new(folder)?;
        let queue = Mutex::new(shards.iter().enumerate());
        let next = || queue.lock().ok()?.next();
        let read_shards = || {
            let mut pile = Pile::default();
            let mut runs = Vec::new();
            let mut damaged = Vec::new();
            let mut end_run = |pile: &mut Pile| {
                pile.sort();
                runs.push(spill.append(&packets(pile, SIZES))?);
                pile.clear();
                Ok(())
            };
            while let Some((index, shard)) = next() {
                go_on()?;
                match shard.checked() {
                    Err(error) if error.kind() == ErrorKind::Damage => damaged.push((index, error)),
                    checked => checked?.for_each(|row| {
                        pile.push(row);
                        if pile.len() < SIZES.run_rows { Ok(()) } else { end_run(&mut pile) }
                    })?,
                }
            }
            end_run(&mut pile).map(|()| (runs, damaged))
        };
        // A thread that fails empties the queue, so that the others stop too.
        let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
        let results = threads.map(|_| read_shards().inspect_err(|_| while next().is_some() {}));
        let (runs, damaged): (Vec<_>, Vec<_>) = results.collect::<Result<_>>()?;
        Ok((Self { spill, runs: runs.concat(), sizes: SIZES }, damaged.concat()))
    }

    /// Calls `prepare` with each sorted slab on any thread, and `take` with the results in order.
    pub fn merge<T: Send>(
        mut self,
        go_on: GoOn<'_>,
        prepare: impl Fn(&Pile) -> Result<T> + Sync,
        take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        while self.runs.len() > self.sizes.fan_in {
            let spill = Spill::new(&self.spill.folder)?;
            let sizes = self.sizes;
            let mut runs = Vec::new();
            // Groups of about the square root keep both passes narrow.
            for group in self.runs.chunks((self.runs.len().isqrt() + 1).min(sizes.fan_in)) {
                let mut run = spill.append(&[])?;
                let take = |bytes: Vec<u8>| spill.append(&bytes).map(|place| run.end = place.end);
                self.merge_group(group, go_on, |pile| Ok(packets(pile, sizes)), take)?;
                runs.push(run);
            }
            self = Self { spill, runs, sizes };
        }
        self.merge_group(&self.runs, go_on, prepare, take)
    }

    fn merge_group<T: Send>(
        &self,
        runs: &[Range<u64>],
        go_on: GoOn<'_>,
        prepare: impl Fn(&Pile) -> Result<T> + Sync,
        take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut slabs = Slabs::new(&self.spill, runs)?;
        let slabs =
            std::iter::from_fn(|| go_on().and_then(|()| slabs.next(self.sizes.slab_packets)).transpose());
        let sort = |(bytes, numbers): Slab| {
            let mut pile = Pile::within(bytes, &numbers)?;
            pile.sort();
            prepare(&pile)
        };
        in_order(slabs, sort, take)
    }
}

fn packets(pile: &Pile, sizes: Sizes) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rows = pile.packed();
    for _ in 0..pile.len().div_ceil(sizes.packet_rows) {
        let start = bytes.len();
        bytes.extend([0; HEADER]);
        rows.by_ref().take(sizes.packet_rows).for_each(|row| bytes.extend_from_slice(row));
        let length = (bytes.len() - start - HEADER) as u32;
        bytes[start..start + HEADER].copy_from_slice(&length.to_le_bytes());
    }
    bytes
}

/// Packed rows, among which are all those in a range.
type Slab = (Vec<u8>, Range<U256>);

/// A run that is being read.
struct Cursor {
    unread: Range<u64>,
    buffer: Vec<u8>,
    /// Where the buffer has the rows of the packet that was taken last, and of the next.
    taken: Range<usize>,
    next: Range<usize>,
}

impl Cursor {
    /// Takes the next packet, and returns the first number of the one after it.
    fn advance(&mut self, spill: &Spill, row: &mut Row) -> Result<Option<U256>> {
        self.taken = self.next.clone();
        loop {
            let rest = self.buffer[self.taken.end..].split_first_chunk::<HEADER>();
            let packet = rest.and_then(|(&length, rest)| rest.get(..u32::from_le_bytes(length) as usize));
            if let Some(mut packet) = packet {
                self.next = self.taken.end + HEADER..self.taken.end + HEADER + packet.len();
                return unpack_first(&mut packet, row).map(|()| Some(row.n));
            } else if self.unread.is_empty() {
                return Ok(None);
            }
            self.buffer.drain(..self.taken.start);
            self.taken = 0..self.taken.len();
            let end = self.unread.end.min(self.unread.start + BUFFER);
            self.buffer.reserve_exact(BUFFER as usize);
            spill.read(std::mem::replace(&mut self.unread.start, end)..end, &mut self.buffer)?;
        }
    }
}

struct Slabs<'a> {
    spill: &'a Spill,
    cursors: Vec<Cursor>,
    /// The first number of each cursor's next packet.
    heads: BinaryHeap<Reverse<(U256, usize)>>,
    row: Row,
}

impl<'a> Slabs<'a> {
    fn new(spill: &'a Spill, runs: &[Range<u64>]) -> Result<Self> {
        let cursors = runs.iter().map(|run| Cursor {
            unread: run.clone(),
            buffer: Vec::new(),
            taken: 0..0,
            next: 0..0,
        });
        let mut slabs =
            Self { spill, cursors: cursors.collect(), heads: BinaryHeap::new(), row: Row::default() };
        (0..runs.len()).try_for_each(|index| slabs.advance(index)).map(|()| slabs)
    }

    fn advance(&mut self, index: usize) -> Result<()> {
        let first = self.cursors[index].advance(self.spill, &mut self.row)?;
        self.heads.extend(first.map(|first| Reverse((first, index))));
        Ok(())
    }

    fn least_head(&self) -> Option<(U256, usize)> {
        self.heads.peek().map(|head| head.0)
    }

    /// Packets are taken in the order of their first numbers, and a slab ends at a number above all of those. So
    /// only the last packet that a run gave can reach beyond the slab, and the next slab starts with these.
    fn next(&mut self, packets: usize) -> Result<Option<Slab>> {
        let Some((start, _)) = self.least_head() else { return Ok(None) };
        let mut bytes = Vec::new();
        self.cursors.iter().for_each(|cursor| bytes.extend_from_slice(&cursor.buffer[cursor.taken.clone()]));
        let mut count = 0;
        let mut last = start;
        while let Some((first, index)) = self.least_head().filter(|head| count < packets || head.0 == last) {
            let cursor = &self.cursors[index];
            bytes.extend_from_slice(&cursor.buffer[cursor.next.clone()]);
            count += 1;
            last = first;
            self.heads.pop();
            self.advance(index)?;
        }
        Ok(Some((bytes, start..self.least_head().map_or(U256::MAX, |head| head.0))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_with_repeats_merge_in_any_number_of_passes() {
        let rng = &mut crate::testing::rng();
        for _ in 0..200 {
            let sizes = Sizes {
                packet_rows: rng.usize(1..5),
                slab_packets: rng.usize(1..9),
                fan_in: rng.usize(2..9),
                ..SIZES
            };
            let (spill, mut expected) = (Spill::new(&std::env::temp_dir()).unwrap(), Vec::new());
            // Few different numbers make long stretches of copies, and many make runs longer than a buffer.
            let (most, length) = if rng.u8(..20) == 0 { (1 << 100, 5000) } else { (rng.u128(4..300), 40) };
            let runs = (0..rng.usize(..30)).map(|_| {
                let mut pile = Pile::default();
                for _ in 0..rng.usize(..length) {
                    expected.push(Row::new([3, rng.u128(3..most)]));
                    pile.push(&expected[expected.len() - 1]);
                }
                pile.sort();
                spill.append(&packets(&pile, sizes)).unwrap()
            });
            let (runs, mut merged) = (runs.collect(), Vec::new());
            let rows = |pile: &Pile| {
                let mut rows = Vec::new();
                pile.for_each_distinct(|row, copies| {
                    rows.push((row.clone(), copies));
                    Ok(())
                })?;
                Ok(rows)
            };
            let take = |rows| {
                merged.extend(rows);
                Ok(())
            };
            Runs { spill, runs, sizes }.merge(&|| Ok(()), rows, take).unwrap();
            expected.sort();
            assert!(expected.chunk_by(Row::eq).map(|copies| (copies[0].clone(), copies.len())).eq(merged));
        }
    }
}
