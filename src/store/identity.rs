//! The job that a run directory or a shard belongs to.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::search::{Engine, Kind, Spec, name_of};

/// What makes two runs the same job: the table, and what the keys of its rows mean.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub spec: Spec,
    pub engine: Engine,
    /// X for Carmichael numbers, and 0 for the other kinds.
    pub crossover: u64,
}

impl fmt::Display for Identity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spec, engine, crossover } = self;
        match (spec.kind, engine) {
            (Kind::Carmichael, _) => write!(formatter, "{spec} ({}, X = {crossover})", name_of(engine)),
            (_, Engine::Sieve | Engine::Cyclotomic) => write!(formatter, "{spec} ({})", name_of(engine)),
            _ => write!(formatter, "{spec}"),
        }
    }
}
