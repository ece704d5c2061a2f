//! The job that a run directory or a shard belongs to.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::search::{Engine, Spec, name_of};

/// What makes two runs the same job: the table, and what the keys of its rows mean.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub spec: Spec,
    pub engine: Engine,
    /// X, or 0 for a table that has none.
    pub crossover: u64,
}

impl fmt::Display for Identity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spec, engine, crossover } = self;
        match engine {
            _ if spec.has_crossover() => write!(formatter, "{spec} ({}, X = {crossover})", name_of(engine)),
            Engine::Descending => write!(formatter, "{spec}"),
            _ => write!(formatter, "{spec} ({})", name_of(engine)),
        }
    }
}
