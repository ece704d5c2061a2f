//! The exponent of a test a^e ≡ 1 (mod c), as a function of c.

/// It must be below 2^95.
#[derive(Clone, Copy)]
pub enum Raise {
    /// This even number. Only a prime c is sure to pass if it should.
    To(u128),
    /// M·c − 1, for this M.
    ToProduct(u128),
    /// (c − 1)/a, for this a.
    ToQuotient(u64),
}

impl Raise {
    #[inline(always)]
    pub fn exponent(self, c: u128) -> u128 {
        match self {
            Self::To(exponent) => exponent,
            Self::ToProduct(m) => m * c - 1,
            Self::ToQuotient(a) => (c - 1) / u128::from(a),
        }
    }
}
