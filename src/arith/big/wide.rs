//! Conversions between GMP's integers and the 256-bit integers of rows and bounds.

use ethnum::U256;
use rug::Integer;

pub fn from_u256(n: U256) -> Integer {
    match n.into_words() {
        (0, low) => low.into(),
        (high, low) => (Integer::from(high) << 128u32) + low,
    }
}

/// Converts an integer, unless it is negative or too large.
pub fn to_u256(n: &Integer) -> Option<U256> {
    let high = Integer::from(n >> 128u32).to_u128()?;
    Some(U256::from_words(high, n.to_u128_wrapping()))
}
