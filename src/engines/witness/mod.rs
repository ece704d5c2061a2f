//! Finds bases of the strong test that expose given composites.
//!
//! A base is a *witness* for a composite that fails the test to it, and a *liar* otherwise. [`Witness`] looks for one base
//! that is a witness for all of some [`Target`]s, and [`find_set`] for several that expose them together.

mod grid;
mod powers;
mod set;
mod single;
mod target;
#[cfg(test)]
mod tests;

pub use set::{find_set, set_seconds};
pub use single::{Witness, usual_seconds};
pub use target::Target;
