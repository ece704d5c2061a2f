//! Tabulates Carmichael numbers and pseudoprimes.
#![allow(missing_docs, dead_code)]
pub mod arith;
pub mod carmichael;
pub mod search;
pub mod simd;
#[cfg(test)]
mod testing;
