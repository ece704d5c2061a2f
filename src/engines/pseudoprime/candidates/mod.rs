//! From the nodes of the descent to rows: its rule, and the tests of cofactors.

pub mod rule;
pub mod trials;
