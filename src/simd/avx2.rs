//! Four doubles in an AVX2 register, with FMA.

use std::arch::x86_64::*;

use super::lanes::BIAS;
use super::register::{Register, intrinsics};

pub(super) const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256d);

pub(super) fn detected() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("popcnt")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
}

#[target_feature(enable = "avx2,fma,popcnt,bmi1,bmi2")]
fn with_features<T>(body: impl FnOnce() -> T) -> T {
    super::register::align_stack();
    body()
}

/// For each mask, the permutation of 32-bit halves that moves its doubles to the front.
static COMPRESSIONS: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut entry = 0;
    while entry < 16 * 4 {
        let (mask, lane) = (entry / 4, entry as u32 % 4);
        let place = (mask & ((1 << lane) - 1usize)).count_ones() as usize;
        table[mask][2 * place] = 2 * lane;
        table[mask][2 * place + 1] = 2 * lane + 1;
        entry += 1;
    }
    table
};

// Shift counts are masked, or the compiler would guard each shift against a count that is too large.
impl Register for Avx2 {
    const LEVEL: super::Level = super::Level::Avx2;
    const WIDTH: usize = 4;
    /// A mask is a register in which only the sign bit of each double counts.
    type Mask = __m256d;
    type Words = __m256i;

    #[inline(never)]
    fn enter<T>(body: impl FnOnce() -> T) -> T {
        // SAFETY: only `Simd::run` names this type, and only when `detected` has returned true.
        unsafe { with_features(body) }
    }

    #[inline(always)]
    fn add_where(self, mask: __m256d, other: Self) -> Self {
        Self::select(mask, self.add(other), self)
    }

    intrinsics! {
        fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
        fn load(from: &[f64]) -> Self { Self(_mm256_loadu_pd(from[..4].as_ptr())) }
        fn load_integers(from: &[u32]) -> Self { Self(_mm256_cvtepi32_pd(_mm_loadu_si128(from[..4].as_ptr().cast()))) }
        fn store(self, to: &mut [f64]) { _mm256_storeu_pd(to[..4].as_mut_ptr(), self.0) }
        fn prefetch(address: *const u32) { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }

        fn add(self, other: Self) -> Self { Self(_mm256_add_pd(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_pd(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm256_mul_pd(self.0, other.0)) }
        fn div(self, other: Self) -> Self { Self(_mm256_div_pd(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
        fn abs(self) -> Self { Self(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)) }
        fn sqrt(self) -> Self { Self(_mm256_sqrt_pd(self.0)) }
        fn excess(self) -> Self { self.sub(Self(_mm256_round_pd::<NEAREST>(self.0))) }
        fn rough_inverse(self) -> Self { Self(_mm256_div_pd(_mm256_set1_pd(1.0), self.0)) }
        fn mul_add(self, b: Self, c: Self) -> Self { Self(_mm256_fmadd_pd(self.0, b.0, c.0)) }
        fn sub_product(self, b: Self, c: Self) -> Self { Self(_mm256_fnmadd_pd(b.0, c.0, self.0)) }
        fn product_difference(self, b: Self, q: Self, m: Self) -> Self {
            let high = self.mul(b);
            high.sub_product(q, m).add(Self(_mm256_fmsub_pd(self.0, b.0, high.0)))
        }

        fn times_power_of_two(self, word: Self, position: u32, width: u32) -> Self {
            let moved = _mm256_sllv_epi64(_mm256_castpd_si256(word.0), _mm256_set1_epi64x((52 - i64::from(position)) & 63));
            let k = _mm256_and_si256(moved, _mm256_set1_epi64x(((1 << width) - 1) << 52));
            Self(_mm256_castsi256_pd(_mm256_add_epi64(_mm256_castpd_si256(self.0), k)))
        }

        fn less(self, other: Self) -> __m256d { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) }
        fn at_most(self, other: Self) -> __m256d { _mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0) }
        fn equals(self, other: Self) -> __m256d { _mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0) }
        fn bit(self, index: u32) -> __m256d {
            let to_sign = _mm256_set1_epi64x((63 - i64::from(index)) & 63);
            _mm256_castsi256_pd(_mm256_sllv_epi64(_mm256_castpd_si256(self.0), to_sign))
        }
        fn lacks_bits(self, bits: u64) -> __m256d {
            let low = _mm256_and_si256(_mm256_castpd_si256(self.0), _mm256_set1_epi64x(bits as i64));
            _mm256_castsi256_pd(_mm256_cmpeq_epi64(low, _mm256_setzero_si256()))
        }
        fn and(a: __m256d, b: __m256d) -> __m256d { _mm256_and_pd(a, b) }
        fn or(a: __m256d, b: __m256d) -> __m256d { _mm256_or_pd(a, b) }
        fn xor(a: __m256d, b: __m256d) -> __m256d { _mm256_xor_pd(a, b) }
        fn mask_bits(mask: __m256d) -> u32 { _mm256_movemask_pd(mask) as u32 }
        fn select(mask: __m256d, yes: Self, no: Self) -> Self { Self(_mm256_blendv_pd(no.0, yes.0, mask)) }
        fn compress(self, bits: u32) -> Self {
            let order = _mm256_loadu_si256(COMPRESSIONS[bits as usize % 16].as_ptr().cast());
            Self(_mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(self.0), order)))
        }

        fn low_words(self, other: Self, shift: u32) -> __m256i {
            let words = _mm256_castps_si256(_mm256_shuffle_ps::<0x88>(_mm256_castpd_ps(self.0), _mm256_castpd_ps(other.0)));
            _mm256_sllv_epi32(words, _mm256_set1_epi32(shift as i32 & 31))
        }
        fn from_words(words: __m256i) -> [Self; 2] {
            let bias = Self::splat_word((BIAS.to_bits() >> 32) as i32);
            let low = _mm256_castsi256_pd(_mm256_unpacklo_epi32(words, bias));
            let high = _mm256_castsi256_pd(_mm256_unpackhi_epi32(words, bias));
            [Self(low).sub(Self::splat(BIAS)), Self(high).sub(Self::splat(BIAS))]
        }
        fn splat_word(word: i32) -> __m256i { _mm256_set1_epi32(word) }
        fn word_or_one(words: __m256i, limit: i32, word: i32) -> __m256i {
            let below = _mm256_cmpgt_epi32(Self::splat_word(limit), words);
            _mm256_max_epi32(_mm256_and_si256(below, Self::splat_word(word)), Self::splat_word(1))
        }
        fn mul_words(a: __m256i, b: __m256i) -> __m256i { _mm256_mullo_epi32(a, b) }
        fn add_words(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi32(a, b) }
        fn min_words(a: __m256i, b: __m256i) -> __m256i { _mm256_min_epu32(a, b) }
        fn words_below(words: __m256i, bits: u32) -> [__m256d; 2] {
            let high = _mm256_and_si256(words, _mm256_set1_epi32(-1 << bits));
            let below = _mm256_cmpeq_epi32(high, _mm256_setzero_si256());
            [_mm256_castsi256_pd(_mm256_unpacklo_epi32(below, below)), _mm256_castsi256_pd(_mm256_unpackhi_epi32(below, below))]
        }
    }
}
