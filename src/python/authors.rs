//! The functions `bases` and `construct`, for Python.

use pyo3::prelude::*;

use super::background::{Ending, watch};
use super::convert::Keywords;
use crate::fields::{Group, choice, fields};
use crate::json::to_json;
use crate::notation::parse_integer;
use crate::run::{self, BasesOptions, ChosenBases, Control, Language};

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
        Ok(match (run::choose_bases(&search, format, control)?, format) {
            (ChosenBases::Set(bases), _) => to_json(&bases),
            (ChosenBases::Table(table), None) => to_json(&table.bases),
            (ChosenBases::Table(table), Some(language)) => table.code(language),
            (ChosenBases::Forecast(forecast), _) => forecast.text(),
        })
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
