//! How a message names a field of a job.
//!
//! The same field is a flag in the shell, a keyword in Python and a method in Rust. The core only mentions it by
//! name. The adapter that runs the process sets the spelling once, as it sets the logger.

use std::fmt;
use std::sync::{PoisonError, RwLock};

/// Writes the name of a field, with a value for it if there is one. The value of a switch is `true`.
pub type Spelling = fn(&str, Option<&str>) -> String;

static SPELLING: RwLock<Spelling> = RwLock::new(as_method);

pub fn set_spelling(spelling: Spelling) {
    *SPELLING.write().unwrap_or_else(PoisonError::into_inner) = spelling;
}

/// The spelling for Rust programs, which have no adapter.
fn as_method(name: &str, value: Option<&str>) -> String {
    let name = name.replace('-', "_");
    match value {
        Some(value) => format!("`{name}({value})`"),
        None => format!("`{name}`"),
    }
}

fn spell(name: &str, value: Option<&str>) -> String {
    let spelling = *SPELLING.read().unwrap_or_else(PoisonError::into_inner);
    spelling(name, value)
}

/// A field, as the user would name it.
pub fn field(name: &str) -> String {
    spell(name, None)
}

/// A field with a value, as the user would give it.
pub fn setting(name: &str, value: impl fmt::Display) -> String {
    spell(name, Some(&value.to_string()))
}
