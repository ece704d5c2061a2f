//! Reports on standard output, as text or as JSON.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

use crate::error::{Error, Result, output_error};

#[derive(Clone, Copy, clap::Args)]
pub struct Style {
    /// Report in JSON, with big integers as strings
    #[arg(long, help_heading = "Output")]
    pub json: bool,
}

impl Style {
    pub fn report(self, value: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        print(if self.json {
            serde_json::to_string_pretty(value).map_err(Error::failure)? + "\n"
        } else {
            text()
        })
    }
}

pub fn print(text: impl Display) -> Result<()> {
    let mut out = io::stdout().lock();
    write!(out, "{text}").and_then(|()| out.flush()).map_err(output_error)
}

/// Lines of a name and a value, aligned.
#[derive(Default)]
pub struct ReportLines(Vec<(String, String)>);

impl ReportLines {
    pub fn add(&mut self, name: impl Display, value: impl Display) -> &mut Self {
        self.0.push((name.to_string(), value.to_string()));
        self
    }

    /// Says where the words of a command's report are defined.
    pub fn add_terms(&mut self, command: &str) -> &mut Self {
        self.add("terms", format!("see `korselt {command} --help`"))
    }

    pub fn under(&self, title: impl Display) -> String {
        let width = self.0.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        self.0
            .iter()
            .fold(format!("{title}\n"), |text, (name, value)| text + &format!("  {name:width$}  {value}\n"))
    }
}
