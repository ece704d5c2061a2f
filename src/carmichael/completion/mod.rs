//! The last prime (Shallue and Webster, 2024, section 5).
//!
//! M·r satisfies Korselt's criterion when r ≡ M⁻¹ (mod λ(M)) and r − 1 divides M − 1. So each kernel
//! here finds the divisors t = r − 1 of M − 1 that lie in a residue class and a range.

mod divisors;
mod lanes;
mod lenstra;
mod preproduct;
#[cfg(test)]
mod tests;

pub(super) use lanes::{Preproducts, complete_lanes, factor_halves};
pub(super) use preproduct::Preproduct;
