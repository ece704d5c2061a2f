//! What an instruction set must provide. Everything else is built on this in [`super::Lanes`].

/// A vector register of doubles.
pub trait Register: Copy {
    const LEVEL: super::Level;
    /// The doubles in a register.
    const WIDTH: usize;
    /// One truth value for each double.
    type Mask: Copy;
    /// A wrapping 32-bit word for each double of two registers, in any order.
    type Words: Copy;

    /// Calls `body` from a function that is compiled for these instructions. It must never be inlined: the
    /// compiler would merge the kernels, keep more of their vectors in memory, and hide them from a profile.
    fn enter<T>(body: impl FnOnce() -> T) -> T;

    fn splat(value: f64) -> Self;
    fn load(from: &[f64]) -> Self;
    /// Converts integers below 2^31.
    fn load_integers(from: &[u32]) -> Self;
    fn store(self, to: &mut [f64]);
    /// Hints that memory will be read soon. Any address will do.
    fn prefetch(address: *const u32);

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    /// The minimum and the maximum give `other` where either is not a number.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// A positive self minus the nearest integer; from 2^51 up, anything below self/2^50 in size.
    fn excess(self) -> Self;
    /// 1/self to 11 bits or better.
    fn rough_inverse(self) -> Self;
    /// self·b + c, rounded once or twice.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// self − b·c, rounded once or twice.
    fn sub_product(self, b: Self, c: Self) -> Self;
    /// self·b − q·m exactly, for integers with |self·b| < 2^104 and a result below 2^52.
    fn product_difference(self, b: Self, q: Self, m: Self) -> Self;

    /// self·2^k, where k is the `width` bits of the representation of `word` from `position` up, all below bit 52.
    /// The result must be finite. For 0 it is anything tiny.
    fn times_power_of_two(self, word: Self, position: u32, width: u32) -> Self;

    fn less(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    /// Whether the given bit of each double's representation is set.
    fn bit(self, index: u32) -> Self::Mask;
    /// Whether each double's representation has none of the given bits.
    fn lacks_bits(self, bits: u64) -> Self::Mask;
    fn and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn xor(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn mask_bits(mask: Self::Mask) -> u32;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// self + other where the mask is set, and self elsewhere.
    fn add_where(self, mask: Self::Mask, other: Self) -> Self;
    /// Moves the doubles whose bits are set to the front, in order.
    fn compress(self, bits: u32) -> Self;

    /// The low 32 bits of the representations of `self` and `other`, each shifted left by less than 32.
    fn low_words(self, other: Self, shift: u32) -> Self::Words;
    /// The two registers of words that are below 2^31.
    fn from_words(words: Self::Words) -> [Self; 2];
    fn splat_word(word: i32) -> Self::Words;
    /// `word` where a signed word is below the limit, and 1 elsewhere. `word` is positive.
    fn word_or_one(words: Self::Words, limit: i32, word: i32) -> Self::Words;
    fn mul_words(a: Self::Words, b: Self::Words) -> Self::Words;
    fn add_words(a: Self::Words, b: Self::Words) -> Self::Words;
    fn min_words(a: Self::Words, b: Self::Words) -> Self::Words;
    /// For each of the two registers, whether its words are below 2^`bits`, for `bits` below 32.
    fn words_below(words: Self::Words, bits: u32) -> [Self::Mask; 2];
}

/// Makes the compiler align the caller's frame. Otherwise each spilled register may straddle two cache lines.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn align_stack() {
    #[repr(align(64))]
    struct AlignedByte(#[expect(dead_code)] u8);
    std::hint::black_box(&AlignedByte(std::hint::black_box(0)));
}

/// Implements methods of [`Register`] whose bodies are intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: only `Simd::run` names a register type, and only when `detected` has returned
            // true for it. Each pointer that is followed comes from a slice just cut to the length accessed.
            unsafe { $body }
        }
    )*};
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use intrinsics;
