//! Keywords from Python, and rows and errors to it.

use std::error::Error as _;
use std::ffi::OsString;
use std::io;

use pyo3::exceptions::{PyOSError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

use crate::analysis::Entry;
use crate::error::{Error, ErrorKind};
use crate::fields::Settings;

/// Names of fields, each with the texts of its value.
#[derive(FromPyObject)]
pub struct Keywords(Vec<(String, Vec<OsString>)>);

impl Keywords {
    pub fn settings(self) -> Settings {
        let mut settings = Settings::default();
        for (name, texts) in self.0 {
            settings.add(&name, texts);
        }
        settings
    }
}

/// How messages name a field in Python.
pub fn spelling(name: &str, value: Option<&str>) -> String {
    let keyword = if name == "from" { "from_".into() } else { name.replace('-', "_") };
    match value {
        None => format!("`{keyword}`"),
        Some("true") => format!("{keyword}=True"),
        // A capital letter stands for a value, and digits are one.
        Some(value) if value.starts_with(|c: char| c.is_ascii_uppercase() || c.is_ascii_digit()) => {
            format!("{keyword}={value}")
        }
        Some(value) => format!("{keyword}={value:?}"),
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let system_error = error.source().and_then(|source| source.downcast_ref::<io::Error>());
        let message = error.to_string();
        match (system_error.and_then(io::Error::raw_os_error), error.kind()) {
            (Some(code), _) => PyOSError::new_err((code, message)),
            (None, ErrorKind::Input) => PyValueError::new_err(message),
            (None, ErrorKind::Stop) => PyTimeoutError::new_err(message),
            (None, _) => PyOSError::new_err(message),
        }
    }
}

pub type PythonRow<'py> = (Bound<'py, PyAny>, Bound<'py, PyList>);

/// A word converts several times as fast as a wider integer.
fn integer(py: Python<'_>, n: u128) -> PyResult<Bound<'_, PyInt>> {
    Ok(u64::try_from(n).map_or_else(|_| n.into_pyobject(py), |word| word.into_pyobject(py))?)
}

pub fn rows(py: Python<'_>, entries: Vec<Entry>) -> PyResult<Vec<PythonRow<'_>>> {
    let row = |Entry { n, factors }: Entry| {
        py.check_signals()?;
        let n = match n.to_u128() {
            Some(narrow) => integer(py, narrow)?.into_any(),
            None => py.get_type::<PyInt>().call1((n.to_string(),))?,
        };
        let list = PyList::empty(py);
        for p in factors {
            list.append(integer(py, p)?)?;
        }
        Ok((n, list))
    };
    entries.into_iter().map(row).collect()
}
