//! The functions `bases` and `construct`, for Python.

use pyo3::prelude::*;

use super::background::{Ending, watch};
use super::convert::Keywords;
use crate::error::Error;
use crate::fields::{Group, choice, fields};
use crate::json::to_json;
use crate::notation::parse_integer;
use crate::run::{self, BasesOptions, Control, Language};
use crate::spelling::field;

fields! {
    struct BasesKeywords {
        search: BasesOptions = Group,
        format: Option<Language> = choice("FORMAT"),
    }
}

/// Gives a list of bases as JSON, or else text: the code that `format` asks for, or a forecast.
#[pyfunction]
pub fn bases(py: Python<'_>, keywords: Keywords, display: &Bound<'_, PyAny>) -> PyResult<String> {
    let BasesKeywords { search, format } = keywords.settings().parse()?;
    watch(py, Some(display), Ending::Abandon, move |control: &Control<'_>| {
        let (forecast, text) = match (search.count, search.hashed, format) {
            (Some(count), None, None) => {
                let (forecast, bases) = run::base_set(&search, count as usize, control)?;
                (forecast, to_json(&bases))
            }
            (None, Some(size), format) => {
                let (forecast, table) = run::hashed_bases(&search, size, control)?;
                (forecast, format.map_or_else(|| to_json(&table.bases), |language| table.code(language)))
            }
            _ => {
                let [count, hashed, format] = ["count", "hashed", "format"].map(field);
                return Err(Error::input(format!("give either {count}, or {hashed} with any {format}")));
            }
        };
        Ok(if search.dry_run { forecast.text() } else { text })
    })
}

/// Gives the digits of each number, of its factors, and whether those are proven.
#[pyfunction]
pub fn construct(
    py: Python<'_>,
    limits: [Option<String>; 2],
    keywords: Keywords,
    display: &Bound<'_, PyAny>,
) -> PyResult<Vec<(String, Vec<String>, bool)>> {
    let options = keywords.settings().parse()?;
    let [start, end] = limits.map(|limit| limit.as_deref().map(parse_integer).transpose());
    let limits = [start?, end?];
    let numbers =
        watch(py, Some(display), Ending::Abandon, move |control| run::construct(&options, limits, control))?;
    let digits = |number: run::Constructed| {
        (number.n.to_string(), number.factors.iter().map(ToString::to_string).collect(), number.is_proven)
    };
    Ok(numbers.into_iter().map(digits).collect())
}
