//! How many prime factors the numbers of a table may have.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::fields::parse_range;

/// A range of numbers of prime factors, counted with repeats. Both ends belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FactorCounts {
    pub least: u32,
    pub most: u32,
}

impl FactorCounts {
    /// No number of 256 bits has more.
    pub const ANY: Self = Self { least: 1, most: 255 };

    pub fn contains(self, count: usize) -> bool {
        (self.least as usize..=self.most as usize).contains(&count)
    }

    /// The counts that lie in both ranges.
    pub fn and(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    /// The range as a condition, or None if it excludes nothing.
    pub fn as_condition(self) -> Option<Self> {
        (self != Self::ANY).then_some(self)
    }
}

impl FromStr for FactorCounts {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = parse_range(text, "255", Self::ANY.most.into())?;
        Ok(Self { least: *range.start() as u32, most: *range.end() as u32 })
    }
}

impl fmt::Display for FactorCounts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}..{}", self.least, self.most)
    }
}
