//! The ε of Korselt's criterion: p − ε divides n − ε for each prime p of n.

use std::ops::{Add, Sub};

/// 1, or −1 for Lucas–Carmichael numbers. It can be added to an integer, or subtracted from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus = 1,
    Minus = -1,
}

impl Sign {
    /// ε/a modulo m, if a has an inverse.
    pub fn over(self, a: u128, m: u128) -> Option<u128> {
        super::inverse(a, m).map(|x| if self == Self::Plus { x } else { (m - x) % m })
    }
}

impl From<Sign> for f64 {
    #[inline(always)]
    fn from(sign: Sign) -> Self {
        (sign as i8).into()
    }
}

macro_rules! operators {
    ($($integer:ty)*) => {$(
        impl Add<Sign> for $integer {
            type Output = Self;

            fn add(self, sign: Sign) -> Self {
                if sign == Sign::Plus { self + 1 } else { self - 1 }
            }
        }

        impl Sub<Sign> for $integer {
            type Output = Self;

            fn sub(self, sign: Sign) -> Self {
                if sign == Sign::Plus { self - 1 } else { self + 1 }
            }
        }
    )*};
}
operators!(u64 u128);
