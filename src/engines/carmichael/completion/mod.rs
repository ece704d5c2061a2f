//! The last prime (Shallue and Webster, 2024, section 5).
//!
//! M·r satisfies Korselt's criterion when r ≡ ε/M (mod λ(M)) and r − ε divides M − 1. So each kernel
//! here finds the divisors t = r − ε of M − 1 that lie in a residue class and a range.

mod divisors;
mod lanes;
mod lenstra;
mod preproduct;
#[cfg(test)]
mod tests;

pub(super) use divisors::DivisorProblem;
pub(super) use lanes::{Preproducts, complete_lanes, factor_halves};
pub(super) use preproduct::Preproduct;
