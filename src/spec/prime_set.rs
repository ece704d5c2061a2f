//! A condition that all primes of a number must meet: they lie in a range, or in some residue classes.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::classes::Classes;
use crate::error::{Error, Result};
use crate::fields::parse_range;
use crate::words::quote;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum PrimeSet {
    Classes(Classes),
    /// The primes of a range, with both its ends.
    Range {
        least: u128,
        most: u128,
    },
}

impl PrimeSet {
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Classes(classes) => classes.check(),
            Self::Range { least, most } if least > most => Err(Error::input("the range is empty")),
            Self::Range { .. } => Ok(()),
        }
    }

    /// A range that holds the set.
    pub fn range(&self) -> RangeInclusive<u128> {
        match *self {
            Self::Classes(_) => 0..=u128::MAX,
            Self::Range { least, most } => least..=most,
        }
    }

    pub fn contains(&self, p: u128) -> bool {
        match self {
            Self::Classes(classes) => classes.contains(p.into()),
            Self::Range { least, most } => (*least..=*most).contains(&p),
        }
    }
}

impl FromStr for PrimeSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.contains("mod") {
            return text.parse().map(Self::Classes);
        }
        if !text.contains("..") {
            return Err(Error::input(format!(
                "{} is neither classes such as \"3 mod 4\", in quotes, nor a range such as 100..5000",
                quote(text)
            )));
        }
        let range = parse_range(text, "2^128-1", u128::MAX)?;
        Ok(Self::Range { least: *range.start(), most: *range.end() })
    }
}

impl fmt::Display for PrimeSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Classes(classes) => classes.fmt(formatter),
            Self::Range { least, most: u128::MAX } => write!(formatter, "{least}.."),
            Self::Range { least, most } => write!(formatter, "{least}..{most}"),
        }
    }
}

crate::json::stored_as_text!(PrimeSet);
