//! The fields that say what a text holds, and how it is to be read.

use std::path::Path;

use crate::analysis::TableReader;
use crate::error::{Error, Result};
use crate::fields::{Fields, Group, choice, fields, one, parse_threads, switch};
use crate::spec::{Conditions, SpecBuilder};
use crate::spelling::field;
use crate::store::{Check, Layout, Reading};
use crate::words::joined;

fields! {
    pub struct LayoutOptions {
        /// What the numbers on a line of text are, where the file does not make it plain
        layout: Option<Layout> = choice("LAYOUT"),
        /// Sort the rows of text and drop repeats first, in memory
        sort: bool = switch(),
    }
}

fields! {
    pub struct TextOptions {
        table: SpecBuilder = Group,
        lines: LayoutOptions = Group,
        /// Threads to work on [default, and at most: all cores]
        threads: Option<u64> = one("N", parse_threads, u64::to_string),
    }
}

impl LayoutOptions {
    pub fn reading(&self) -> Reading {
        Reading { layout: self.layout, sort: self.sort, any_notation: false }
    }
}

impl TextOptions {
    /// A text gets the definition that these options give it. A stored table has its own, which they may only repeat.
    pub fn open(&self, path: &Path, check: Check) -> Result<TableReader> {
        let mut table = TableReader::open(path, self.lines.reading(), check)?;
        let spec = self.table.build_over(&table.spec)?;
        if !table.is_text() && spec != table.spec {
            let given = self.table.given().into_iter().map(|(label, _)| field(&label.name));
            return Err(Error::input(format!(
                "{} holds {}; {} can only describe text",
                table.source.name,
                table.spec,
                joined(given, ", ")
            )));
        }
        table.spec = spec;
        Ok(table)
    }

    /// The table, and the conditions apart from it, as a filter.
    pub fn open_with_filter(&self, path: &Path, check: Check) -> Result<(TableReader, Conditions)> {
        let mut description = self.clone();
        description.table.tests = self.table.own_tests();
        description.table.conditions = Conditions::default();
        let table = description.open(path, check)?;
        let filter = self.table.conditions_for(&table.spec)?;
        Ok((table, filter))
    }
}
