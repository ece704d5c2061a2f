//! The kernels and tables that the fast engines share. The plain search uses none of them.

pub mod characters;
pub mod factoring;
mod groups;
pub mod order_bound;
pub mod power_tests;
pub mod screen;
pub mod segment;
pub mod sifter;
pub mod subtrees;
pub mod tables;
pub mod trials;
mod word_powers;
