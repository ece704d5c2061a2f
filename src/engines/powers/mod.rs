//! The test a^e ≡ 1 (mod c) in batches: a queue, and a kernel for each width of c.

mod exponent;
mod lanes;
mod limbs;
mod queue;
mod words;

pub use exponent::ExponentRule;
pub use queue::PowerTests;
