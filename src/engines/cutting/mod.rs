//! Cuts a search into units of about equal cost, by a model of its time. Nothing here affects a result.

mod cost_grid;
mod cutter;
mod tree;

pub use cost_grid::{CostGrid, log2, prime_density};
pub use cutter::Cutter;
pub use tree::{CostTree, OWN_ENTRY, OwnWork, Weight};
