//! Refuses work that needs more memory than there is, since running out would end the process without a word.

use indicatif::DecimalBytes;

use super::machine;
use super::world::World;
use crate::error::{Error, Result};

/// Checks on every rank that it has room for the tables of a search. The ranks on one host share its memory.
pub fn check_tables_fit(table_bytes: u64, world: &World) -> Result<()> {
    let neighbours = world.neighbours();
    world.on_each(|| check_room(table_bytes, neighbours))
}

/// Checks that the tables fit the memory of one of so many processes on this host.
pub fn check_room(table_bytes: u64, processes: u64) -> Result<()> {
    let share_of_host = machine::machine_memory().map(|bytes| bytes / processes);
    let memory = machine::usable_memory().into_iter().chain(share_of_host).min();
    let Some(memory) = memory.filter(|&memory| memory < table_bytes) else { return Ok(()) };
    Err(Error::input(format!(
        "this search needs about {} of memory for its tables in each rank, and has {}; \
         ask for more memory, or run fewer ranks with more threads each",
        DecimalBytes(table_bytes),
        DecimalBytes(memory)
    )))
}
