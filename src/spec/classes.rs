//! Some residue classes of one modulus, written as `1,7 mod 8`.

use std::fmt;
use std::str::FromStr;

use ethnum::U256;
use serde::{Deserialize, Serialize};

use crate::arith::wide_residue;
use crate::error::{Error, Result};
use crate::notation::{parse_within, without_brackets};
use crate::words::{joined, quote};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Classes {
    modulus: u128,
    /// The residues, ascending and distinct.
    residues: Vec<u128>,
}

impl Classes {
    /// Call [`Self::check`] before it is used.
    pub fn new(residues: impl IntoIterator<Item = u128>, modulus: u128) -> Self {
        let mut residues: Vec<u128> = residues.into_iter().collect();
        residues.sort_unstable();
        residues.dedup();
        Self { modulus, residues }
    }

    pub fn check(&self) -> Result<()> {
        match self.residues.last() {
            None => Err(Error::input("give at least one residue")),
            Some(&largest) if largest >= self.modulus => {
                Err(Error::input(format!("the residue {largest} is not below its modulus {}", self.modulus)))
            }
            Some(_) => Ok(()),
        }
    }

    pub fn contains(&self, n: U256) -> bool {
        self.residues.binary_search(&wide_residue(n, self.modulus)).is_ok()
    }
}

/// A negative residue counts back from the modulus.
fn parse_residue(text: &str, modulus: u128) -> Result<u128> {
    match text.strip_prefix(['-', '−']) {
        Some(size) => Ok((modulus - parse_within(size, 0, "2^128-1")? % modulus) % modulus),
        None => parse_within(text, 0, "2^128-1"),
    }
}

impl FromStr for Classes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Papers write "3 (mod 4)".
        let plain = match text.split_once("(mod") {
            Some((residues, modulus)) => {
                format!("{residues} mod {}", modulus.trim_end().trim_end_matches(')'))
            }
            None => text.to_owned(),
        };
        let Some((residues, modulus)) = plain.split_once("modulo").or_else(|| plain.split_once("mod")) else {
            return Err(Error::input(format!(
                "{} is not a list of classes such as \"3 mod 4\" or \"1,7 mod 8\", in quotes",
                quote(text)
            )));
        };
        let modulus = parse_within(modulus, 1, "2^128-1")?;
        let items = without_brackets(residues).split([',', ';', ' ']).filter(|item| !item.is_empty());
        let residues = items.map(|item| parse_residue(item, modulus)).collect::<Result<Vec<_>>>()?;
        let classes = Self::new(residues, modulus);
        classes.check()?;
        Ok(classes)
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} mod {}", joined(&self.residues, ","), self.modulus)
    }
}

crate::json::stored_as_text!(Classes);
