//! Powers of 2 modulo whole words, for AVX-512, which can multiply words and convert them to doubles and back.
//!
//! The quotient of x² by m is estimated in doubles, with six roundings. For |x| ≤ m/2 that leaves a remainder of
//! at most 1.5·m²/2^53 + m/2, which fits a word while m ≤ [`MAX_WORD_MODULUS`], so wrapping products give it. A
//! second estimate, now of a small quotient, brings it back to m/2 but for a relative 2^−40.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// The tests that are taken at once.
pub const WORDS: usize = 64;

/// The largest modulus of the kernel, which is about 2^57.6.
pub const MAX_WORD_MODULUS: u64 = 12 << 54;

/// A bit for each 2^e ≡ 1 (mod m), where the exponents are given by their low and high words. None unless
/// all moduli are from 2^32 to [`MAX_WORD_MODULUS`].
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq")]
pub(super) fn powers_of_two_are_one(moduli: &[u64; WORDS], exponents: &[[u64; WORDS]; 2]) -> Option<u64> {
    const VECTORS: usize = WORDS / 8;
    let load = |words: &[u64; WORDS]| {
        let mut vectors = [_mm512_setzero_si512(); VECTORS];
        for (vector, eight) in vectors.iter_mut().zip(words.as_chunks::<8>().0) {
            let [a, b, c, d, e, f, g, h] = eight.map(u64::cast_signed);
            *vector = _mm512_setr_epi64(a, b, c, d, e, f, g, h);
        }
        vectors
    };
    if !moduli.iter().fold(true, |all, m| all & (1 << 32..=MAX_WORD_MODULUS).contains(m)) {
        return None;
    }
    let [low, high] = [0, 1].map(|word| u128::from(exponents[word].iter().fold(0, |union, e| union | e)));
    // The leading five bits cost no step, since they give a power of at most 2^31.
    let steps = (high << 64 | low | 1 << 4).ilog2() - 4;
    let m = load(moduli);
    let words = [load(&exponents[0]), load(&exponents[1])];
    let one = _mm512_set1_epi64(1);
    let mut x = [one; VECTORS];
    let mut reciprocals = [_mm512_setzero_pd(); VECTORS];
    for i in 0..VECTORS {
        // A shift by 64 or more, or by a negative count, gives 0.
        let count = |places: u32| _mm512_set1_epi64(places.into());
        let upper = _mm512_or_si512(
            _mm512_sllv_epi64(words[1][i], count(64u32.wrapping_sub(steps))),
            _mm512_srlv_epi64(words[1][i], count(steps.wrapping_sub(64))),
        );
        x[i] = _mm512_sllv_epi64(one, _mm512_or_si512(_mm512_srlv_epi64(words[0][i], count(steps)), upper));
        reciprocals[i] = _mm512_div_pd(_mm512_set1_pd(1.0), _mm512_cvtepi64_pd(m[i]));
    }
    let reduce = |word: __m512i, estimate: __m512d, i: usize| {
        let quotient = _mm512_cvtpd_epi64(_mm512_mul_pd(estimate, reciprocals[i]));
        _mm512_sub_epi64(word, _mm512_mullo_epi64(quotient, m[i]))
    };
    for step in (0..steps).rev() {
        let words = &words[step as usize / 64 % 2];
        let bit = _mm512_set1_epi64(1 << (step % 64));
        for (i, x) in x.iter_mut().enumerate() {
            let estimate = _mm512_cvtepi64_pd(*x);
            *x = reduce(_mm512_mullo_epi64(*x, *x), _mm512_mul_pd(estimate, estimate), i);
        }
        for (i, x) in x.iter_mut().enumerate() {
            let set = _mm512_test_epi64_mask(words[i], bit);
            let estimate = _mm512_cvtepi64_pd(*x);
            *x = reduce(
                _mm512_mask_add_epi64(*x, set, *x, *x),
                _mm512_mask_add_pd(estimate, set, estimate, estimate),
                i,
            );
        }
    }
    Some((0..VECTORS).fold(0, |all, i| all | u64::from(_mm512_cmpeq_epi64_mask(x[i], one)) << (8 * i)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_remainder_fits_a_signed_word_at_the_largest_modulus() {
        let m = u128::from(MAX_WORD_MODULUS);
        let remainder = ((3 * m * m) >> 54) + m / 2;
        assert!(remainder + (remainder >> 30) < 1 << 63);
    }
}
