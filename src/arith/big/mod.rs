//! Integers beyond one word.

mod effort;
mod factors;
mod functions;
mod powers;
mod split;
mod wide;

pub use effort::Effort;
pub use factors::{Factors, PSI_13, factor, factor_fully, is_prime};
pub use functions::{cyclotomic, lambda};
pub use powers::{
    is_probably_prime, passes_strong_test, passes_strong_test_wide, pow_mod, power_is_one, twos, varied_bases,
};
pub use wide::{from_u256, to_u256};
