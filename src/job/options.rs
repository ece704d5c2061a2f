//! The flags of a job. Help, the man page, completions and config keys all come from these definitions.

use std::path::PathBuf;
use std::time::Duration;

use crate::arith::OddPrimes;
use crate::carmichael::{Completion, Method};
use crate::error::{Error, Result};
use crate::notation::{parse_within, quote, warn_of_commas};
use crate::search::{Engine, FactorCounts, Kind, MAX_BASES};
use crate::simd::Level;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Job")]
pub struct JobOptions {
    /// A TOML file whose keys are these flags' names; flags win
    #[arg(long, value_name = "FILE.toml")]
    pub config: Option<PathBuf>,
    /// What to tabulate [default: carmichael]
    #[arg(long)]
    pub kind: Option<Kind>,
    /// Only n < B, written as 1e18, 10^18, 2^64-1 or 1_000_000
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = parse_bound)]
    pub bound: Option<u128>,
    /// Numbers P·q·r with P < X come from the small-preproduct kernels [default: auto]
    #[arg(long, value_name = "X|auto", allow_negative_numbers = true, value_parser = parse_crossover)]
    pub crossover: Option<Crossover>,
    /// How to search [default: the cheapest, or that of the run being resumed]
    #[arg(long)]
    pub engine: Option<Engine>,
    /// The small-preproduct kernel [default: hybrid]
    #[arg(long)]
    pub method: Option<Method>,
    /// How the last prime is found [default: auto]
    #[arg(long)]
    pub completion: Option<Completion>,
    /// Only numbers with D prime factors, or from A to B of them
    #[arg(long, value_name = "D|A..B", value_parser = parse_factors)]
    pub factors: Option<FactorCounts>,
    /// Only multiples of M, for Carmichael and Lucas-Carmichael numbers
    #[arg(long, value_name = "M", allow_negative_numbers = true, value_parser = parse_divisor)]
    pub divisible_by: Option<u128>,
    #[command(flatten)]
    pub bases: BaseOptions,
    /// For fermat: even composites count too
    #[arg(long)]
    pub even: bool,
    /// For k-strong: q − 1 = k(p − 1), with k = 2, 3 or 4
    #[arg(long, allow_negative_numbers = true, value_parser = parse_k)]
    pub k: Option<u32>,
    #[command(flatten)]
    pub speed: SpeedOptions,
}

#[derive(Clone, Debug, Default, clap::Args)]
pub struct BaseOptions {
    /// The bases of the pseudoprime tests, such as 2,3,5
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = parse_bases)]
    bases: Option<Bases>,
    /// The first M primes as the bases
    #[arg(long, value_name = "M", conflicts_with = "bases", value_parser = parse_prime_bases)]
    prime_bases: Option<Bases>,
}

/// Ascending and distinct.
#[derive(Clone, Debug)]
pub struct Bases(pub Vec<u64>);

impl BaseOptions {
    pub fn first_primes(count: usize) -> Self {
        Self { bases: Some(Bases(OddPrimes::with_two().take(count).collect())), prime_bases: None }
    }

    pub fn of(bases: &[u64]) -> Self {
        let distinct: std::collections::BTreeSet<u64> = bases.iter().copied().collect();
        Self { bases: Some(Bases(distinct.into_iter().collect())), prime_bases: None }
    }

    /// Empty if none were given.
    pub fn list(&self) -> Vec<u64> {
        self.bases.as_ref().or(self.prime_bases.as_ref()).map_or_else(Vec::new, |bases| bases.0.clone())
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
pub struct SpeedOptions {
    /// Threads for each rank [default: its share of the cores]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    pub threads: Option<u64>,
    /// The vector instructions to use [default: auto]
    #[arg(long)]
    pub simd: Option<Level>,
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Run")]
pub struct RunOptions {
    /// The run directory [default: results/JOB-NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Do only part I of N, counted from 0, and leave merging to `korselt merge`
    #[arg(long, value_name = "I/N", value_parser = parse_part)]
    pub part: Option<Part>,
    /// Write shards but no table
    #[arg(long)]
    pub no_merge: bool,
    /// Save and exit with code 75 after this long: 90s, 45m, 2h, 1d or 23:30:00
    #[arg(long, value_name = "T", value_parser = parse_duration)]
    pub max_time: Option<Duration>,
    /// Save finished work at least this often [default: 5m]
    #[arg(long, value_name = "T", value_parser = parse_duration)]
    pub checkpoint_interval: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossover {
    Auto,
    At(u64),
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

/// A number from 1 to `most`.
pub fn parse_count(text: &str, most: &str) -> Result<u64> {
    Ok(parse_within(text, 1, most)? as u64)
}

/// Within the largest limit of any kind.
pub fn parse_bound(text: &str) -> Result<u128> {
    parse_within(text, 1, "10^36")
}

pub fn parse_divisor(text: &str) -> Result<u128> {
    parse_within(text, 1, "2^128-1")
        .inspect(|&m| warn_of_commas(text, m, "for several divisors, give their product"))
}

pub fn parse_threads(text: &str) -> Result<u64> {
    parse_count(text, "4096")
}

pub fn parse_x(text: &str) -> Result<u64> {
    parse_count(text, "2^31")
}

fn parse_crossover(text: &str) -> Result<Crossover> {
    if text == "auto" { Ok(Crossover::Auto) } else { parse_x(text).map(Crossover::At) }
}

pub fn parse_k(text: &str) -> Result<u32> {
    text.parse().ok().filter(|k| (2..=4).contains(k)).ok_or_else(|| Error::input("k must be 2, 3 or 4"))
}

/// The ends of A..B, or one number twice.
pub fn range_ends(text: &str) -> Result<(&str, &str)> {
    match text
        .split_once(['-', ':', ',', '–'])
        .filter(|(a, b)| [a, b].iter().all(|end| end.parse::<u64>().is_ok()))
    {
        Some((a, b)) if !text.contains(',') || b.len() != 3 => {
            Err(Error::input(format!("write a range with two dots, as {a}..{b}")))
        }
        _ => Ok(text.split_once("..").unwrap_or((text, text))),
    }
}

pub fn parse_factors(text: &str) -> Result<FactorCounts> {
    let (least, most) = range_ends(text)?;
    let end = |end: &str, open: u32| match end.trim_start_matches('=') {
        "" if !text.is_empty() => Ok(open),
        end => parse_count(end, "255").map(|count| count as u32),
    };
    let counts = FactorCounts {
        least: end(least, FactorCounts::ANY.least)?,
        most: end(most, FactorCounts::ANY.most)?,
    };
    if counts.least <= counts.most { Ok(counts) } else { Err(Error::input("the range is empty")) }
}

pub fn parse_bases(text: &str) -> Result<Bases> {
    let fields = text.split([',', ' ']).filter(|field| !field.is_empty());
    let mut bases: Vec<u64> =
        fields.map(|base| Ok(parse_within(base, 2, "2^64-1")? as u64)).collect::<Result<_>>()?;
    bases.sort_unstable();
    bases.dedup();
    let fits = (1..=MAX_BASES).contains(&bases.len());
    fits.then_some(Bases(bases)).ok_or_else(|| Error::input(format!("give from 1 to {MAX_BASES} bases")))
}

fn parse_prime_bases(text: &str) -> Result<Bases> {
    Ok(Bases(BaseOptions::first_primes(parse_count(text, &MAX_BASES.to_string())? as usize).list()))
}

fn parse_part(text: &str) -> Result<Part> {
    let part =
        text.split_once('/').and_then(|(i, n)| Some(Part { index: i.parse().ok()?, count: n.parse().ok()? }));
    part.filter(|part| part.index < part.count).ok_or_else(|| Error::input("a part is I/N with 0 <= I < N"))
}

/// Seconds, a time with units, or hours:minutes:seconds.
pub fn parse_duration(text: &str) -> Result<Duration> {
    let with_units = match text.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => format!("{}h {minutes}m {seconds}s", hours.replace('-', "d ")),
        _ if text.ends_with(|c: char| c.is_ascii_digit()) => format!("{text}s"),
        _ => text.to_owned(),
    };
    let malformed =
        || Error::input(format!("{} is not a time such as 90s, 45m, 2h, 1d or 23:30:00", quote(text)));
    humantime::parse_duration(&with_units).map_err(|_| malformed())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_notation() {
        for text in ["5400", "90m", "1h 30m", "1.5h", "01:30:00", "0-01:30:00"] {
            assert_eq!(parse_duration(text).unwrap(), Duration::from_secs(5400), "{text}");
        }
        assert!(["", "-1", "10:00", "soon"].iter().all(|text| parse_duration(text).is_err()));
    }
}
