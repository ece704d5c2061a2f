//! The library's `Table`, for Python. Reports cross as JSON.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::background::wait_for;
use super::batches::Batches;
use super::convert::{self, Keywords, PythonRow};
use super::forks::{self, Ticket};
use crate::analysis::{self, StatsOptions};
use crate::api;
use crate::error::Result;
use crate::fields::{Group, fields};
use crate::json::to_json;
use crate::notation::parse_integer;
use crate::run::VerifyOptions;
use crate::spec::{Conditions, TestOptions};

fields! {
    struct FilterKeywords {
        conditions: Conditions = Group,
        tests: TestOptions = Group,
    }
}

#[pyclass(frozen)]
pub struct Table(api::Table);

/// Runs some work that reads a file.
fn read<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send + 'static) -> PyResult<T> {
    forks::check_files_are_usable()?;
    let ticket = Ticket::new();
    wait_for(py, move || {
        let _ticket = ticket;
        work()
    })
}

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, description: Keywords) -> PyResult<Self> {
        read(py, move || api::Table::open_for_lookups(&path, description.settings().parse()?)).map(Self)
    }

    fn title(&self) -> String {
        self.0.to_string()
    }

    fn path(&self) -> &std::ffi::OsStr {
        self.0.path().as_os_str()
    }

    fn filter(&self, keywords: Keywords) -> PyResult<Self> {
        let FilterKeywords { conditions, tests } = keywords.settings().parse()?;
        Ok(Self(self.0.filter_with(conditions, tests)?))
    }

    fn batches(&self) -> PyResult<Batches> {
        Batches::of(self.0.clone())
    }

    fn count(&self, py: Python<'_>) -> PyResult<u64> {
        let table = self.0.clone();
        read(py, move || table.count())
    }

    fn range<'py>(&self, py: Python<'py>, start: u64, stop: u64) -> PyResult<Vec<PythonRow<'py>>> {
        let table = self.0.clone();
        convert::rows(py, read(py, move || table.range(start..stop))?)
    }

    fn contains(&self, py: Python<'_>, n: String) -> PyResult<bool> {
        let table = self.0.clone();
        read(py, move || table.contains(&parse_integer(&n)?))
    }

    fn verify(
        &self,
        py: Python<'_>,
        counts: bool,
        audit: Option<u64>,
        seed: Option<u64>,
    ) -> PyResult<String> {
        let table = self.0.clone();
        read(py, move || Ok(to_json(&table.verify(&VerifyOptions { counts, audit, seed })?)))
    }

    fn stats(
        &self,
        py: Python<'_>,
        moduli: Option<Vec<u32>>,
        crossover: Option<u128>,
        sylow_bases: Option<Vec<u64>>,
    ) -> PyResult<String> {
        let table = self.0.clone();
        let moduli = moduli.unwrap_or_else(|| StatsOptions::default().moduli);
        read(py, move || Ok(to_json(&table.stats(&StatsOptions { moduli, crossover, sylow_bases })?)))
    }

    fn plot(&self, py: Python<'_>) -> PyResult<String> {
        let table = self.0.clone();
        read(py, move || analysis::plot(&table.stats(&StatsOptions::default())?))
    }
}
