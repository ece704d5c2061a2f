//! What a user can say about a search for bases.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::fields::{Group, MAX_BASES, fields, list, one, parse_bases, parse_count, path, switch};
use crate::job::SpeedOptions;
use crate::notation::parse_within;
use crate::run::control::{Control, Notice};
use crate::run::machine::cores;
use crate::spelling::field;
use crate::words::{YEAR, human_time, joined};

/// A search that is forecast to take longer says so at its start.
const LONG_SECONDS: f64 = 20.0;

fields! {
    pub struct BasesOptions {
        /// The test is to be right for every n < B, up to 2^64
        bound: Option<u128> = one("B", |text| parse_within(text, 1, "2^64"), u128::to_string),
        /// Find one set of K bases
        count: Option<u64> = one("K", |text| parse_count(text, &MAX_BASES.to_string()), u64::to_string),
        /// Find a table of SIZE bases, of which a hash of n picks one
        hashed: Option<u64> = one("SIZE", |text| parse_count(text, "2^24"), u64::to_string),
        /// The bases that the test tries first [default: 2, and more primes in a large set]
        with: Vec<u64> = list("LIST", parse_bases, |bases| joined(bases, ",")),
        /// Take the pseudoprimes from a complete table, instead of searching for them
        table: Option<PathBuf> = path("TABLE"),
        /// Only forecast the cost
        dry_run: bool = switch(),
        speed: SpeedOptions = Group,
    }
}

impl BasesOptions {
    pub(super) fn checked_bound(&self) -> Result<u128> {
        let refuse = |text: String, name: &str| Err(Error::input(text).in_field(name));
        match self.bound {
            _ if self.with.iter().any(|&base| base < 2) => refuse("bases start at 2".into(), "with"),
            Some(bound) if (1..=1 << 64).contains(&bound) => Ok(bound),
            _ => refuse(format!("a search for bases needs {}, from 1 to 2^64", field("bound")), "bound"),
        }
    }

    pub(super) fn threads(&self) -> u64 {
        self.speed.threads.unwrap_or_else(cores)
    }
}

/// The modelled seconds of a search for bases, on one core.
#[derive(Clone, Copy)]
pub struct BasesForecast {
    pub for_targets: f64,
    pub for_bases: f64,
}

impl BasesForecast {
    pub fn text(self) -> String {
        let [targets, bases] = [self.for_targets, self.for_bases].map(human_time);
        let bases = if self.for_bases > 1e6 * YEAR {
            "over a million years".to_owned()
        } else {
            format!("roughly {bases}")
        };
        format!("on one core, the pseudoprimes may take {targets}, and the bases {bases}")
    }

    /// Refuses a search that would take over a core-year, with some advice.
    pub(super) fn check(self, advice: &str) -> Result<()> {
        if self.for_bases <= YEAR {
            return Ok(());
        }
        Err(Error::input(format!("this request is hopeless: {}", self.text())).with_advice(advice))
    }

    pub(super) fn announce(self, control: &Control<'_>) {
        let is_long = self.for_targets + self.for_bases > LONG_SECONDS;
        match control.watcher {
            Some(watcher) => watcher(Notice::Forecast { text: self.text(), is_long }),
            None if is_long => log::info!("{}", self.text()),
            None => {}
        }
    }
}
