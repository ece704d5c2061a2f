//! Finds the commit that is being built: in a checkout, in a package of Cargo's, or in an archive.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// What goes into the executable. A change to a document or a result leaves it the same program.
const SOURCES: [&str; 6] = ["Cargo.lock", "Cargo.toml", "build", "pyproject.toml", "slurm", "src"];

const DIGITS: usize = 12;

/// The start of its hash, with `-modified` if the sources differ from it; or `unknown`.
pub fn describe() -> String {
    SOURCES.iter().for_each(|path| watch(path));
    if is_installed_by_cargo() {
        run_every_time();
    }
    match of_package().or_else(of_checkout).or_else(of_archive) {
        Some((hash, false)) => hash[..DIGITS].to_owned(),
        Some((hash, true)) => format!("{}-modified", &hash[..DIGITS]),
        None => "unknown".to_owned(),
    }
}

/// Cargo would build again every time for a path that is missing.
fn watch(path: &str) {
    if Path::new(path).exists() {
        println!("cargo::rerun-if-changed={path}");
    }
}

/// Whether Cargo is installing the program from a checkout of its own, and not building a crate that uses it.
///
/// Cargo takes such a checkout to be unchanged, whatever its commit. With a lasting `CARGO_TARGET_DIR`, it would give
/// the program the hash from an earlier install.
fn is_installed_by_cargo() -> bool {
    Path::new(".cargo-ok").exists() && option_env!("CARGO_PRIMARY_PACKAGE").is_some()
}

/// The missing path lies outside the sources, since Cargo looks at no path in its own checkouts.
fn run_every_time() {
    let folder = env::var("OUT_DIR").unwrap_or_default();
    println!("cargo::rerun-if-changed={folder}/missing");
}

fn as_hash(text: &str) -> Option<String> {
    (text.len() >= DIGITS && text.bytes().all(|byte| byte.is_ascii_hexdigit())).then(|| text.to_owned())
}

fn of_package() -> Option<(String, bool)> {
    let note: serde_json::Value = serde_json::from_slice(&fs::read(".cargo_vcs_info.json").ok()?).ok()?;
    Some((as_hash(note["git"]["sha1"].as_str()?)?, note["git"]["dirty"] == true))
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("--no-optional-locks").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn of_checkout() -> Option<(String, bool)> {
    // An archive may have been unpacked inside some other repository.
    if !git(&["rev-parse", "--show-prefix"])?.is_empty() {
        return None;
    }
    let branch = git(&["symbolic-ref", "HEAD"]).unwrap_or_else(|| "HEAD".to_owned());
    for name in ["HEAD", "logs/HEAD", "packed-refs", &branch] {
        watch(&git(&["rev-parse", "--git-path", name])?);
    }
    let changes = git(&[&["status", "--porcelain", "--untracked-files=all", "--"], &SOURCES[..]].concat())?;
    Some((as_hash(&git(&["rev-parse", "HEAD"])?)?, !changes.is_empty()))
}

/// `git archive` fills in this file, and so does `backend.py` for an sdist.
fn of_archive() -> Option<(String, bool)> {
    let note = fs::read_to_string("build/archived-commit").ok()?;
    let hash = note.trim().trim_end_matches("-modified");
    Some((as_hash(hash)?, hash != note.trim()))
}
