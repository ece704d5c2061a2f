//! Commands that run on every rank, and how an error reaches the user once.

use std::io::Write;

use crate::error::{Cause, Error, Result};
use crate::job::World;

pub fn report(error: &Error) {
    if error.cause != Cause::ClosedPipe && !error.is_reported() {
        let label = if error.cause == Cause::Stop { "" } else { "error: " };
        // With standard error closed too, the exit code is all that is left.
        let _ = writeln!(std::io::stderr(), "korselt: {label}{error}");
    }
}

/// Runs a command on every rank. An error is the same on all, so the root alone reports it, and does so
/// before any rank can exit and make the launcher kill the rest.
pub fn on_ranks(divided: bool, command: impl FnOnce(&World) -> Result<()>) -> Result<()> {
    let world = World::join(divided)?;
    command(&world).map_err(|error| {
        if world.is_root() {
            report(&error);
        }
        error.reported()
    })
}
