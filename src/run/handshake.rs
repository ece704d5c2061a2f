//! What a batch script and rank 0 tell each other through files, since launchers lose signals and exit codes.
//!
//! The script names a stem in `KORSELT_HANDSHAKE`. It asks for a stop by making the file `STEM.stop`, which rank 0
//! removes as its answer. Rank 0 leaves the job's exit code in `STEM.exit`.

use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs, thread};

use super::world::{ROOT, launcher_rank};

const PAUSE: Duration = Duration::from_millis(250);

fn file(suffix: &str) -> Option<PathBuf> {
    let mut name = env::var_os("KORSELT_HANDSHAKE").filter(|_| launcher_rank().unwrap_or(ROOT) == ROOT)?;
    name.push(suffix);
    Some(name.into())
}

/// Calls `stop` on another thread when the script asks for that.
pub fn on_request_to_stop(stop: impl FnOnce() + Send + 'static) {
    let Some(request) = file(".stop") else { return };
    // Without an answer, the script falls back on a signal.
    let _ = thread::Builder::new().spawn(move || {
        while fs::remove_file(&request).is_err() {
            thread::sleep(PAUSE);
        }
        stop();
    });
}

/// Tells the batch script how the run has ended. Without this note, the script falls back on the launcher's exit code.
pub fn note_exit_code(code: u8) {
    if let Some(path) = file(".exit") {
        let _ = fs::write(path, format!("{code}\n"));
    }
}
