//! Exact integer arithmetic in vector lanes of doubles, written once for every instruction set.
//!
//! A [`Kernel`] is generic over a [`Register`]. The register types are private to this module and
//! [`Simd::run`] names one only after detecting its instructions, which is what makes the
//! `unsafe` code in `avx512`, `avx2` and `neon` sound.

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
mod level;
mod modular;
#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
mod neon;
mod portable;
mod power;
mod progressions;
mod register;
#[cfg(test)]
mod register_tests;
mod same_index;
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
pub use level::Level;
pub use modular::{EXACT, Limbs, Modulus, SHORT};
pub use power::{Exponent, MAX_POWER_MODULUS, POWERS, Power, bit_length, powers};
pub use progressions::Progressions;
pub use register::Register;
pub use same_index::{SameIndex, exact_powers, most_lucas_modulus};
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

/// The levels that this executable has code for. It is matched without a wildcard, so none can stand in for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum BackEnd {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

/// Proof that this processor has the instructions of a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(BackEnd);

impl Simd {
    /// The given level, if this processor has it.
    pub fn new(level: Level) -> Option<Self> {
        if level == Level::Auto {
            Some(Self::best())
        } else {
            Self::available().find(|simd| simd.level() == level)
        }
    }

    pub fn best() -> Self {
        Self::available().next().expect("every processor has the portable level")
    }

    /// Every level that this processor has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(target_arch = "x86_64")]
            avx512::detected().then_some(BackEnd::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::detected().then_some(BackEnd::Avx2),
            #[cfg(target_arch = "aarch64")]
            neon::detected().then_some(BackEnd::Neon),
            Some(BackEnd::Portable),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// The level of the register that kernels are really given.
    pub fn level(self) -> Level {
        struct Ask;
        impl Kernel for Ask {
            type Output = Level;

            fn run<R: Register>(self) -> Level {
                R::LEVEL
            }
        }
        self.run(Ask)
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            BackEnd::Avx512 => kernel.run::<avx512::Avx512>(),
            #[cfg(target_arch = "x86_64")]
            BackEnd::Avx2 => kernel.run::<avx2::Avx2>(),
            #[cfg(target_arch = "aarch64")]
            BackEnd::Neon => kernel.run::<neon::Neon>(),
            BackEnd::Portable => kernel.run::<portable::Portable>(),
        }
    }

    /// The largest modulus of this level's kernel for whole words, if it has one.
    pub fn most_word_modulus(self) -> Option<u64> {
        (self.level() == Level::Avx512).then_some(MAX_WORD_MODULUS)
    }

    /// A bit for each 2^e ≡ 1 (mod m), if this level has a kernel for whole words and the moduli are in its range.
    /// The exponents are given by their low and high words.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub fn powers_of_two_are_one(self, moduli: &[u64; WORDS], exponents: &[[u64; WORDS]; 2]) -> Option<u64> {
        #[cfg(target_arch = "x86_64")]
        if self.0 == BackEnd::Avx512 {
            return avx512::powers_of_two_are_one(moduli, exponents);
        }
        None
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
