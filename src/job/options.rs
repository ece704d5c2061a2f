//! The fields of a job and of its run, beside those that define its table.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use crate::engines::carmichael::{Completion, Method};
use crate::error::{Error, Result};
use crate::fields::{Fields, Group, Label, choice, fields, one, parse_duration, parse_threads, path, switch};
use crate::search::Engine;
use crate::simd::{Level, Simd};
use crate::spec::SpecBuilder;
use crate::spelling::setting;

fields! {
    pub struct JobOptions {
        /// A TOML file whose keys are these flags' names; flags win
        config: Option<PathBuf> = path("FILE.toml"),
        table: SpecBuilder = Group,
        /// How to search [default: the cheapest, or that of the run being resumed]
        engine: Option<Engine> = choice("ENGINE"),
        /// The small-preproduct kernel [default: hybrid]
        method: Option<Method> = choice("METHOD"),
        /// How the last prime is found [default: auto]
        completion: Option<Completion> = choice("COMPLETION"),
        speed: SpeedOptions = Group,
    }
}

fields! {
    pub struct SpeedOptions {
        /// Threads for each rank [default: its share of the cores]
        threads: Option<u64> = one("N", parse_threads, u64::to_string),
        /// The vector instructions to use [default: auto]
        simd: Option<Level> = choice("SIMD"),
    }
}

fields! {
    pub struct RunOptions {
        /// The run directory [default: results/JOB-NAME]
        out: Option<PathBuf> = path("DIR"),
        /// Do only part I of N, counted from 0, and leave merging to `korselt merge`
        part: Option<Part> = one("I/N", parse_part, Part::to_string),
        /// Write shards but no table
        no_merge: bool = switch(),
        times: RunTimes = Group,
    }
}

fields! {
    pub struct RunTimes {
        /// Save and exit with code 75 after this long: 90s, 45m, 2h, 1d or 23:30:00
        max_time: Option<Duration> = one("T", parse_duration, print_duration),
        /// Save finished work at least this often [default: 5m]
        checkpoint_interval: Option<Duration> = one("T", parse_duration, print_duration),
    }
}

impl JobOptions {
    /// Whether they choose among the kernels for Carmichael numbers.
    pub fn names_kernels(&self) -> bool {
        self.table.given_crossover().is_some() || self.method.is_some() || self.completion.is_some()
    }

    /// The fields that say which table to make and how. The config and the threads belong to one machine.
    pub fn portable_fields(&self) -> Vec<(Label, Vec<String>)> {
        let mut portable = self.clone();
        portable.config = None;
        portable.speed.threads = None;
        portable.given()
    }
}

impl SpeedOptions {
    pub fn simd(&self) -> Result<Simd> {
        let level = self.simd.unwrap_or_default();
        let missing = || format!("this processor has no {level}; use {}", setting("simd", Level::Auto));
        Simd::new(level).ok_or_else(|| Error::input(missing()).in_field("simd"))
    }
}

/// The items of a sequence whose count is `index` modulo `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub index: u64,
    pub count: u64,
}

impl Part {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

impl fmt::Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

fn parse_part(text: &str) -> Result<Part> {
    let malformed = || Error::input("a part is I/N with 0 <= I < N");
    let (index, count) = text.split_once('/').ok_or_else(malformed)?;
    match (index.parse(), count.parse()) {
        (Ok(index), Ok(count)) if index < count => Ok(Part { index, count }),
        _ => Err(malformed()),
    }
}

fn print_duration(time: &Duration) -> String {
    humantime::format_duration(*time).to_string()
}
