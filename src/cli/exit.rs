//! How a command fails, and how its error reaches the user once however many ranks there are.

use std::io::Write;

use crate::error::{Error, ErrorKind, Result};
use crate::run::World;

pub enum Failure {
    Unreported(Error),
    /// The error has been shown, and only its exit code is left.
    Reported(u8),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Unreported(error)
    }
}

pub type Outcome = std::result::Result<(), Failure>;

/// Shows the error, unless that is done, and gives the exit code.
pub fn exit_code(outcome: Outcome) -> u8 {
    match outcome {
        Ok(()) => 0,
        Err(Failure::Reported(code)) => code,
        Err(Failure::Unreported(error)) => {
            report(&error);
            error.exit_code()
        }
    }
}

fn report(error: &Error) {
    let label = match error.kind() {
        ErrorKind::ClosedPipe => return,
        ErrorKind::Stop => "",
        _ => "error: ",
    };
    // With standard error closed too, the exit code is all that is left.
    let _ = writeln!(std::io::stderr(), "korselt: {label}{error}");
}

/// Runs a command on every rank. An error is the same on all, so the root alone reports it, and does so
/// before any rank can exit and make the launcher kill the rest.
pub fn on_ranks(divided: bool, command: impl FnOnce(&World) -> Result<()>) -> Outcome {
    let world = World::join(divided)?;
    command(&world).map_err(|error| {
        if world.is_root() {
            report(&error);
        }
        Failure::Reported(error.exit_code())
    })
}

impl From<clap::Error> for Error {
    /// Keeps the cause and any tip, and drops the usage.
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let lines =
            text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
        let lines: Vec<&str> = lines.map(str::trim).filter(|line| !line.is_empty()).collect();
        Self::input(lines.join(" ").trim_start_matches("error: ").replace(" tip:", ";")).caused_by(error)
    }
}
