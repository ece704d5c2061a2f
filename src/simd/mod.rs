//! Exact integer arithmetic in vector lanes of doubles, written once for every instruction set.
//!
//! A [`Kernel`] is generic over a [`Register`]. The register types are private to this module and
//! [`Simd::run`] names one only after detecting its instructions, which is what makes the
//! `unsafe` code in `avx512` and `avx2` sound.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
mod bezouts;
mod divisors;
mod euclid;
mod fractions;
mod lanes;
mod modular;
mod portable;
mod power;
mod register;
mod same_power;
mod smooth;
mod stack;
#[cfg(test)]
mod tests;
mod wieferich;
mod words;

pub use bezouts::{BEZOUTS, Bezouts};
pub use divisors::{MAX_TRIAL_DIVIDEND, TrialPrime, first_divisor, may_divide};
pub use euclid::{bezout, gcd};
pub use fractions::{Fractions, Terms};
pub use lanes::{BIAS, Lanes, MAX_LANES, Mask};
pub use modular::{EXACT, Modulus, SHORT};
pub use power::{Exponent, MAX_POWER_MODULUS, POWERS, Power, bit_length, powers};
pub use register::Register;
pub use same_power::SamePower;
pub use smooth::SmallPrimes;
pub use stack::{Popped, Stack};
pub use wieferich::is_wieferich;
pub use words::{MAX_WORD_MODULUS, WORDS};

/// A computation that can run on any kind of register.
pub trait Kernel {
    type Output;

    fn run<R: Register>(self) -> Self::Output;
}

/// The instructions that a user asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Level {
    /// The best that this processor has
    #[default]
    Auto,
    /// AVX-512 F and DQ
    Avx512,
    /// AVX2 with FMA
    Avx2,
    /// Plain arithmetic, for any processor
    Portable,
}

/// Proof that this processor has the instructions of a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

impl Simd {
    /// The given level, if this processor has it.
    pub fn new(level: Level) -> Option<Self> {
        match level {
            Level::Auto => Some(Self::best()),
            _ => Self::available().find(|simd| simd.0 == level),
        }
    }

    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(Level::Portable))
    }

    /// Every level that this processor has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(target_arch = "x86_64")]
            avx512::detected().then_some(Level::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::detected().then_some(Level::Avx2),
            Some(Level::Portable),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    pub fn level(self) -> Level {
        self.0
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => kernel.run::<avx512::Avx512>(),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => kernel.run::<avx2::Avx2>(),
            _ => kernel.run::<portable::Portable>(),
        }
    }

    /// A bit for each 2^e ≡ 1 (mod m), if this level has a kernel for whole words. The exponents are given by
    /// their low and high words, and the moduli are from 2^32 to [`MAX_WORD_MODULUS`].
    pub fn powers_of_two_are_one(self, moduli: &[u64; WORDS], exponents: &[[u64; WORDS]; 2]) -> Option<u64> {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => Some(avx512::powers_of_two_are_one(moduli, exponents)),
            _ => None,
        }
    }

    /// Calls an `#[inline(always)]` closure on plain integers, which the compiler may then vectorise.
    pub fn enter<T>(self, body: impl FnOnce() -> T) -> T {
        struct Enter<F>(F);
        impl<T, F: FnOnce() -> T> Kernel for Enter<F> {
            type Output = T;

            fn run<R: Register>(self) -> T {
                R::enter(self.0)
            }
        }
        self.run(Enter(body))
    }
}

/// Evaluates an expression in a function of its own that may use the instructions of register `R`.
///
/// Whatever it calls on [`Lanes`] must be `#[inline(always)]`, or each instruction becomes a call.
macro_rules! vectorized {
    ($register:ty, $body:expr) => {
        <$register as $crate::simd::Register>::enter(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// Compiles an expression once for each value of some flags, so that no loop in it tests them. A branch
/// in a loop would make the compiler keep its vectors in memory.
macro_rules! unswitched {
    ($flag:ident $(, $others:ident)* => $body:expr) => {
        if $flag {
            let $flag = true;
            unswitched!($($others),* => $body)
        } else {
            let $flag = false;
            unswitched!($($others),* => $body)
        }
    };
    (=> $body:expr) => {
        $body
    };
}
pub(crate) use unswitched;
