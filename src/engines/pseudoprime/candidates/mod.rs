//! From the nodes of the descent to rows: its rule, the tests of cofactors, and their factors.

pub mod factoring;
pub mod rule;
pub mod trials;
