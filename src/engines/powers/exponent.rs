//! The exponent of a test a^e ≡ 1 (mod c), as a function of c.

/// How the exponent follows from the modulus c. The exponent must be below 2^95.
#[derive(Clone, Copy)]
pub enum ExponentRule {
    /// This even number. Only a prime c is sure to pass if it should.
    Fixed(u128),
    /// M·c − 1, for this M.
    ProductLessOne(u128),
    /// (c − 1)/a, for this a.
    Quotient(u64),
}

impl ExponentRule {
    #[inline(always)]
    pub fn exponent(self, c: u128) -> u128 {
        match self {
            Self::Fixed(exponent) => exponent,
            Self::ProductLessOne(m) => m * c - 1,
            Self::Quotient(a) => (c - 1) / u128::from(a),
        }
    }
}
