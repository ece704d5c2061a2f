//! The command `korselt liars`, which lists or counts the bases that a number fools.

use std::io::{self, Write};

use clap::builder::PossibleValue;
use rug::Integer;

use super::output::Style;
use crate::analysis::{LiarTest, Liars};
use crate::choice::Choice;
use crate::error::{Result, output_error};
use crate::notation::parse_integer;

impl clap::ValueEnum for LiarTest {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Fermat, Self::Euler, Self::Strong]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let own = Self::ALTERNATIVES.iter().find(|alternative| alternative.value == *self)?;
        Some(PossibleValue::new(own.name).help(own.help))
    }
}

#[derive(clap::Args)]
pub struct Args {
    /// An odd number
    #[arg(value_name = "N", allow_negative_numbers = true, value_parser = parse_integer)]
    n: Integer,
    /// The test
    #[arg(long, value_enum, default_value_t)]
    kind: LiarTest,
    /// Print only how many there are
    #[arg(long)]
    count: bool,
    /// Stream them in no order, for a list too large to sort in memory
    #[arg(long, conflicts_with = "count")]
    unsorted: bool,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let liars = Liars::new(&self.n, self.kind)?;
        let listed: Option<Box<dyn Iterator<Item = Integer>>> = match (self.count, self.unsorted) {
            (true, _) => None,
            (_, true) => Some(Box::new(liars.unsorted()?)),
            _ => Some(Box::new(liars.sorted()?.into_iter())),
        };
        let mut out = io::BufWriter::new(io::stdout().lock());
        match (listed, self.style.json) {
            (listed, true) => self.write_json(&liars.count(), listed, &mut out),
            (None, _) => writeln!(out, "{}", liars.count()),
            (Some(mut listed), _) => listed.try_for_each(|liar| writeln!(out, "{liar}")),
        }
        .and_then(|()| out.flush())
        .map_err(output_error)
    }

    /// Writes the JSON piece by piece, since the list may be too long for memory.
    fn write_json(
        &self,
        count: &Integer,
        listed: Option<impl Iterator<Item = Integer>>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        write!(out, r#"{{"n":"{}","kind":"{}","count":"{count}""#, self.n, self.kind)?;
        if let Some(listed) = listed {
            write!(out, r#","liars":["#)?;
            listed.enumerate().try_for_each(|(index, liar)| {
                write!(out, r#"{}"{liar}""#, if index == 0 { "" } else { "," })
            })?;
            write!(out, "]")?;
        }
        writeln!(out, "}}")
    }
}
