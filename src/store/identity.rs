//! The job that a run directory or a shard belongs to.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::search::Engine;
use crate::spec::{Family, Parameters, Spec};

/// What makes two runs the same job: the table, and what the keys of its rows mean.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub spec: Spec,
    pub engine: Engine,
    /// X, or 0 for a table that has none. In a search by a rule for Lucas parameters it is the last pair that the descent
    /// takes, unless it is 0.
    pub crossover: u64,
}

impl Identity {
    /// Whether its small preproducts come from kernels of their own, up to a crossover. The descent from a divisor
    /// needs none, and nor does a short range.
    pub fn has_crossover(&self) -> bool {
        let starts_from_divisor = self.engine == Engine::Descending && self.spec.conditions.divisor() > 1;
        self.spec.kind.family() == Family::Carmichael && self.engine != Engine::Window && !starts_from_divisor
    }

    /// Whether it follows a rule for Lucas parameters, so that a crossover can divide the rule's pairs.
    pub fn has_reach(&self) -> bool {
        self.engine == Engine::Descending && self.spec.parameters.is_some_and(Parameters::is_rule)
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spec, engine, crossover } = self;
        match engine {
            _ if self.has_crossover() => write!(formatter, "{spec} ({}, X = {crossover})", engine),
            Engine::Descending => write!(formatter, "{spec}"),
            _ => write!(formatter, "{spec} ({})", engine),
        }
    }
}
