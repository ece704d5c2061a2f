//! Two doubles in a NEON register.

use std::arch::aarch64::*;

use super::register::{Register, intrinsics};

#[derive(Clone, Copy)]
pub(super) struct Neon(float64x2_t);

pub(super) fn detected() -> bool {
    cfg!(target_feature = "neon")
}

impl Register for Neon {
    const LEVEL: super::Level = super::Level::Neon;
    const WIDTH: usize = 2;
    /// All bits of a lane are alike.
    type Mask = uint64x2_t;
    /// The words of the first register come first.
    type Words = uint32x4_t;

    #[inline(never)]
    fn enter<T>(body: impl FnOnce() -> T) -> T {
        body()
    }

    /// Stable Rust has no such hint for ARM.
    #[inline(always)]
    fn prefetch(_address: *const u32) {}

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(other.less(self), self, other)
    }

    #[inline(always)]
    fn product_difference(self, b: Self, q: Self, m: Self) -> Self {
        let high = self.mul(b);
        high.sub_product(q, m).sub(high.sub_product(self, b))
    }

    #[inline(always)]
    fn add_where(self, mask: uint64x2_t, other: Self) -> Self {
        Self::select(mask, self.add(other), self)
    }

    intrinsics! {
        fn splat(value: f64) -> Self { Self(vdupq_n_f64(value)) }
        fn load(from: &[f64]) -> Self { Self(vld1q_f64(from[..2].as_ptr())) }
        fn load_integers(from: &[u32]) -> Self { Self(vcvtq_f64_u64(vmovl_u32(vld1_u32(from[..2].as_ptr())))) }
        fn store(self, to: &mut [f64]) { vst1q_f64(to[..2].as_mut_ptr(), self.0) }

        fn add(self, other: Self) -> Self { Self(vaddq_f64(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(vsubq_f64(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(vmulq_f64(self.0, other.0)) }
        fn div(self, other: Self) -> Self { Self(vdivq_f64(self.0, other.0)) }
        fn abs(self) -> Self { Self(vabsq_f64(self.0)) }
        fn sqrt(self) -> Self { Self(vsqrtq_f64(self.0)) }
        fn excess(self) -> Self { self.sub(Self(vrndnq_f64(self.0))) }
        fn rough_inverse(self) -> Self {
            // The estimate has 8 bits, and a step of Newton's method doubles that.
            let estimate = vrecpeq_f64(self.0);
            Self(vmulq_f64(estimate, vrecpsq_f64(self.0, estimate)))
        }
        fn mul_add(self, b: Self, c: Self) -> Self { Self(vfmaq_f64(c.0, self.0, b.0)) }
        fn sub_product(self, b: Self, c: Self) -> Self { Self(vfmsq_f64(self.0, b.0, c.0)) }

        fn times_power_of_two(self, word: Self, position: u32, width: u32) -> Self {
            let moved = vshlq_u64(vreinterpretq_u64_f64(word.0), vdupq_n_s64(52 - i64::from(position)));
            let k = vandq_u64(moved, vdupq_n_u64(((1 << width) - 1) << 52));
            Self(vreinterpretq_f64_u64(vaddq_u64(vreinterpretq_u64_f64(self.0), k)))
        }

        fn less(self, other: Self) -> uint64x2_t { vcltq_f64(self.0, other.0) }
        fn at_most(self, other: Self) -> uint64x2_t { vcleq_f64(self.0, other.0) }
        fn equals(self, other: Self) -> uint64x2_t { vceqq_f64(self.0, other.0) }
        fn bit(self, index: u32) -> uint64x2_t {
            vtstq_u64(vreinterpretq_u64_f64(self.0), vdupq_n_u64(1u64.wrapping_shl(index)))
        }
        fn lacks_bits(self, bits: u64) -> uint64x2_t {
            vceqzq_u64(vandq_u64(vreinterpretq_u64_f64(self.0), vdupq_n_u64(bits)))
        }
        fn and(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { vandq_u64(a, b) }
        fn or(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { vorrq_u64(a, b) }
        fn xor(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { veorq_u64(a, b) }
        fn mask_bits(mask: uint64x2_t) -> u32 { vaddvq_u64(vandq_u64(mask, vld1q_u64([1, 2].as_ptr()))) as u32 }
        fn select(mask: uint64x2_t, yes: Self, no: Self) -> Self { Self(vbslq_f64(mask, yes.0, no.0)) }
        fn compress(self, bits: u32) -> Self {
            let keeps_first = vdupq_n_u64(u64::from(bits & 1).wrapping_neg());
            Self::select(keeps_first, self, Self(vdupq_laneq_f64::<1>(self.0)))
        }

        fn low_words(self, other: Self, shift: u32) -> uint32x4_t {
            let words = vuzp1q_u32(vreinterpretq_u32_f64(self.0), vreinterpretq_u32_f64(other.0));
            vshlq_u32(words, vdupq_n_s32(shift as i32))
        }
        fn from_words(words: uint32x4_t) -> [Self; 2] {
            [Self(vcvtq_f64_u64(vmovl_u32(vget_low_u32(words)))), Self(vcvtq_f64_u64(vmovl_high_u32(words)))]
        }
        fn splat_word(word: i32) -> uint32x4_t { vdupq_n_u32(word as u32) }
        fn word_or_one(words: uint32x4_t, limit: i32, word: i32) -> uint32x4_t {
            let below = vcltq_s32(vreinterpretq_s32_u32(words), vdupq_n_s32(limit));
            vbslq_u32(below, Self::splat_word(word), Self::splat_word(1))
        }
        fn mul_words(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t { vmulq_u32(a, b) }
        fn add_words(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t { vaddq_u32(a, b) }
        fn min_words(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t { vminq_u32(a, b) }
        fn words_below(words: uint32x4_t, bits: u32) -> [uint64x2_t; 2] {
            let below = vcltq_u32(words, vdupq_n_u32(1 << bits));
            [vreinterpretq_u64_u32(vzip1q_u32(below, below)), vreinterpretq_u64_u32(vzip2q_u32(below, below))]
        }
    }
}
