//! The extension module `korselt._native`. It only converts: `python/korselt` gives it its signatures and docstrings.

mod authors;
mod background;
mod batches;
mod convert;
mod forks;
mod table;

use std::ffi::OsString;

use pyo3::prelude::*;

use crate::analysis::{DEFAULT_EFFORT, Entry};
use crate::error::Result;
use crate::fields::{Group, fields, one, parse_count, switch};
use crate::job::{Config, Job};
use crate::json::to_json;
use crate::notation::parse_integer;
use crate::run;
use crate::spec::TestOptions;
use crate::spelling::set_spelling;
use background::{Ending, wait_for, watch};
use convert::{Keywords, PythonRow};
use table::Table;

#[pyfunction]
fn search<'py>(py: Python<'py>, job: Keywords, display: &Bound<'py, PyAny>) -> PyResult<Vec<PythonRow<'py>>> {
    let job = Job::new(&Config::new(&job.settings(), &Default::default())?.job)?;
    let entries = watch(py, Some(display), Ending::Abandon, move |control| {
        let rows = run::list_alone(&job, control)?;
        rows.map(|row| row.map(Entry::of)).collect::<Result<Vec<_>>>()
    })?;
    convert::rows(py, entries)
}

fields! {
    struct LeastOptions {
        rows: Option<u64> = one("N", |text| parse_count(text, "10^9"), u64::to_string),
    }
}

#[pyfunction]
fn least<'py>(
    py: Python<'py>,
    job: Keywords,
    options: Keywords,
    display: &Bound<'py, PyAny>,
) -> PyResult<Vec<PythonRow<'py>>> {
    let job = Config::new(&job.settings(), &Default::default())?.job;
    let LeastOptions { rows } = options.settings().parse()?;
    let find = move |control: &run::Control<'_>| crate::api::least(&job, rows.unwrap_or(1), control);
    convert::rows(py, watch(py, Some(display), Ending::Abandon, find)?)
}

/// Gives the path of the run directory.
#[pyfunction]
fn tabulate(py: Python<'_>, job: Keywords, run: Keywords, display: &Bound<'_, PyAny>) -> PyResult<OsString> {
    forks::check_files_are_usable()?;
    let config = Config::new(&job.settings(), &run.settings())?;
    let table =
        watch(py, Some(display), Ending::Await, move |control| crate::api::tabulate(&config, control))?;
    Ok(table.path().into())
}

fields! {
    struct InspectOptions {
        tests: TestOptions = Group,
        terms: bool = switch(),
        effort: Option<u64> = one("STEPS", |text| parse_count(text, "10^18"), u64::to_string),
    }
}

/// The text of the command's report in JSON.
#[pyfunction]
fn inspect(py: Python<'_>, n: &str, options: Keywords) -> PyResult<String> {
    let n = parse_integer(n)?;
    let InspectOptions { tests, terms, effort } = options.settings().parse()?;
    wait_for(py, move || {
        let effort = effort.unwrap_or(DEFAULT_EFFORT);
        let found = crate::analysis::inspect_with(&n, tests.bases(), tests.parameters, effort)?;
        Ok(to_json(&if terms { found.with_lucas_terms() } else { found }))
    })
}

/// Runs the command line.
#[pyfunction]
fn main(words: Vec<OsString>) -> u8 {
    let code = crate::cli::run(words);
    set_spelling(convert::spelling);
    code
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        Table,
        authors::{bases, construct},
        batches::Batches,
        forks::{after_fork_in_child, before_fork},
        inspect, least, main, search, tabulate,
    };

    #[pymodule_export]
    const VERSION: &str = crate::version::VERSION;

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::set_spelling(super::convert::spelling);
        Ok(())
    }
}
