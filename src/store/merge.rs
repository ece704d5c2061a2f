//! Merges sorted streams of rows, in bounded memory and with a bounded number of open files.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};
use std::fs::File;
use std::io::{BufReader, Write};
use std::path::Path;

use super::{Draft, Rows, Shard, pack, unpack};
use crate::error::{Cause, Context, Result};
use crate::search::Row;

/// Files open at once. An open shard takes about 2 MB.
const FAN_IN: usize = 64;

const BUFFER: usize = 1 << 18;

/// The rows of all the streams, ascending, with their repeats.
pub fn merge_sorted(mut streams: Vec<Rows>) -> Result<Rows> {
    let mut heads = BinaryHeap::new();
    for (index, stream) in streams.iter_mut().enumerate() {
        heads.extend(stream.next().transpose()?.map(|row| Reverse((row, index))));
    }
    Ok(Box::new(std::iter::from_fn(move || {
        let mut least = heads.peek_mut()?;
        let Reverse((row, index)): &mut Reverse<(Row, usize)> = &mut least;
        Some(match streams[*index].next() {
            Some(next) => next.map(|next| std::mem::replace(row, next)),
            None => Ok(PeekMut::pop(least).0.0),
        })
    })))
}

enum Run<'a> {
    Shard(&'a Shard),
    Merged(Draft),
}

/// The rows of all the shards, ascending, with their repeats. Shards beyond [`FAN_IN`] are first merged
/// into temporary files beside `target`. `go_on` is asked now and then, and its error ends the merge.
pub fn merge_shards(shards: &[Shard], target: &Path, go_on: &dyn Fn() -> Result<()>) -> Result<Rows> {
    let mut runs: VecDeque<Run<'_>> = shards.iter().map(Run::Shard).collect();
    while runs.len() > FAN_IN {
        let draft = Draft::new(target)?;
        let mut file = File::create(draft.path()).or_cannot(Cause::Failure, "write", target)?;
        let (mut rows, mut bytes) = (merge_runs(runs.drain(..FAN_IN))?.peekable(), Vec::new());
        while let Some(row) = rows.next() {
            pack(&row?, &mut bytes);
            if bytes.len() >= BUFFER || rows.peek().is_none() {
                file.write_all(&bytes).or_cannot(Cause::Failure, "write", target)?;
                bytes.clear();
                go_on()?;
            }
        }
        runs.push_back(Run::Merged(draft));
    }
    merge_runs(runs.into_iter())
}

fn merge_runs<'a>(runs: impl Iterator<Item = Run<'a>>) -> Result<Rows> {
    let streams = runs.map(|run| match run {
        Run::Shard(shard) => shard.rows(),
        // The draft loses its name here, and its space when the stream ends.
        Run::Merged(draft) => {
            let file = File::open(draft.path()).or_cannot(Cause::Failure, "read", draft.path())?;
            Ok(unpack(BufReader::with_capacity(BUFFER, file)))
        }
    });
    merge_sorted(streams.collect::<Result<_>>()?)
}
