//! The fields of a job, each declared once with its type, its help, its parser and its printer.
//!
//! A flag, a key of a config and a keyword of Python are three spellings of one field. Each adapter lists the fields
//! of a struct that [`fields!`] has declared, and hands over what the user gave as [`Settings`].

mod declaration;
mod notations;
mod settings;
mod values;

pub(crate) use declaration::fields;
pub use declaration::{Declaration, Field, Fields, Form, Group, Label};
pub use notations::{choice, list, one, path, repeated, switch};
pub use settings::Settings;
pub use values::{
    MAX_BASES, parse_bases, parse_count, parse_duration, parse_limit, parse_range, parse_threads,
};
