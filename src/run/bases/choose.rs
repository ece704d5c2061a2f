//! Runs the search for bases that the options ask for.

use super::code::Language;
use super::hashed::{HashedBases, hashed_bases};
use super::options::{BasesForecast, BasesOptions};
use super::set::base_set;
use crate::error::{Error, Result};
use crate::run::control::Control;
use crate::spelling::field;

pub enum ChosenBases {
    Set(Vec<u64>),
    Table(HashedBases),
    /// A dry run chooses none.
    Forecast(BasesForecast),
}

/// Finds a set or a table. `language` is the one in which the caller is to print them, which suits only a table.
pub fn choose_bases(
    options: &BasesOptions,
    language: Option<Language>,
    control: &Control<'_>,
) -> Result<ChosenBases> {
    let [count, hashed, format] = ["count", "hashed", "format"].map(field);
    let (forecast, chosen) = match (options.count, options.hashed) {
        (Some(_), None) if language.is_some() => {
            return Err(Error::input(format!("{format} is for {hashed}")));
        }
        (Some(size), None) => {
            let (forecast, bases) = base_set(options, size as usize, control)?;
            (forecast, ChosenBases::Set(bases))
        }
        (None, Some(size)) => {
            let (forecast, table) = hashed_bases(options, size, control)?;
            (forecast, ChosenBases::Table(table))
        }
        _ => {
            return Err(Error::input(format!(
                "give either {count} for one set of bases, or {hashed} for a table"
            )));
        }
    };
    Ok(if options.dry_run { ChosenBases::Forecast(forecast) } else { chosen })
}
