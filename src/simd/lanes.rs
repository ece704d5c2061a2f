//! The vector type of the kernels: four registers side by side, so that each operation has three
//! independent ones to hide its latency.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Not, Sub};

use super::Register;

pub(super) const REGISTERS: usize = 4;

/// The most lanes that any register type gives.
pub const MAX_LANES: usize = 8 * REGISTERS;

/// Adding and subtracting 1.5·2^52 rounds a double below 2^51 to the nearest integer.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;

/// Adding 2^52 to an integer puts its bits at the low end of the representation.
pub const BIAS: f64 = (1u64 << 52) as f64;

const INDICES: [f64; MAX_LANES] = {
    let (mut indices, mut i) = ([0.0; MAX_LANES], 0);
    while i < MAX_LANES {
        indices[i] = i as f64;
        i += 1;
    }
    indices
};

#[derive(Clone, Copy)]
pub struct Lanes<R>(pub(super) [R; REGISTERS]);

/// One truth value for each lane.
#[derive(Clone, Copy)]
pub struct Mask<R: Register>(pub(super) [R::Mask; REGISTERS]);

/// An array of an expression's values for each register. Unlike a closure, this is sure to be inlined.
macro_rules! each {
    ($i:ident => $value:expr) => {
        each!($i => $value; 0 1 2 3)
    };
    ($i:ident => $value:expr; $($index:literal)*) => {
        [$({ let $i: usize = $index; $value }),*]
    };
}
pub(super) use each;

/// Methods that apply the [`Register`] method of the same name to each register.
macro_rules! lanewise {
    ($output:ident: $($name:ident($($argument:ident),*))*) => {$(
        #[inline(always)]
        pub fn $name(self $(, $argument: impl Into<Self>)*) -> $output<R> {
            $(let $argument: Self = $argument.into();)*
            $output(each!(i => self.0[i].$name($($argument.0[i]),*)))
        }
    )*};
}

impl<R: Register> Lanes<R> {
    pub const COUNT: usize = R::WIDTH * REGISTERS;

    lanewise!(Lanes: min(b) max(b) abs() sqrt() excess() rough_inverse() mul_add(b, c) sub_product(b, c));
    lanewise!(Lanes: product_difference(b, q, m));
    lanewise!(Mask: less(b) at_most(b) equals(b));

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([R::splat(value); REGISTERS])
    }

    /// 0, 1, 2, ...
    #[inline(always)]
    pub fn indices() -> Self {
        Self::load(&INDICES)
    }

    #[inline(always)]
    pub fn load(from: &[f64]) -> Self {
        let from = &from[..Self::COUNT];
        Self(each!(i => R::load(&from[i * R::WIDTH..])))
    }

    /// Converts integers below 2^31. Lanes beyond the end of the slice hold `padding`.
    #[inline(always)]
    pub fn load_integers(from: &[u32], padding: u32) -> Self {
        let mut padded;
        let from = if from.len() >= Self::COUNT {
            &from[..Self::COUNT]
        } else {
            padded = [padding; MAX_LANES];
            // A call to copy the slice would make the caller keep its vectors in memory.
            for (i, word) in padded[..Self::COUNT].iter_mut().enumerate() {
                *word = *from.get(i).unwrap_or(&padding);
            }
            &padded[..Self::COUNT]
        };
        Self(each!(i => R::load_integers(&from[i * R::WIDTH..])))
    }

    /// Hints that [`Self::load_integers`] will read here soon. Any address will do.
    #[inline(always)]
    pub fn prefetch_integers(address: *const u32) {
        const CACHE_LINE: usize = 64 / size_of::<u32>();
        for line in 0..Self::COUNT.div_ceil(CACHE_LINE) {
            R::prefetch(address.wrapping_add(line * CACHE_LINE));
        }
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    pub fn to_array(self) -> [f64; MAX_LANES] {
        let mut array = [0.0; MAX_LANES];
        self.store(&mut array);
        array
    }

    #[inline(always)]
    pub fn store(self, to: &mut [f64]) {
        for i in 0..REGISTERS {
            self.0[i].store(&mut to[i * R::WIDTH..]);
        }
    }

    /// Fills whole registers of a slice, up to [`MAX_LANES`] long, with first, first + step, ...
    #[inline(always)]
    pub fn store_progression(first: f64, step: f64, to: &mut [f64]) {
        for (indices, to) in INDICES.chunks_exact(R::WIDTH).zip(to.chunks_exact_mut(R::WIDTH)) {
            R::load(indices).mul_add(R::splat(step), R::splat(first)).store(to);
        }
    }

    #[inline(always)]
    pub fn lane(self, index: usize) -> f64 {
        let mut register = [0.0; MAX_LANES / REGISTERS];
        self.0[index / R::WIDTH].store(&mut register);
        register[index % R::WIDTH]
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        let mut most = self.0[0];
        for i in 1..REGISTERS {
            most = most.max(self.0[i]);
        }
        let mut lanes = [0.0; MAX_LANES / REGISTERS];
        most.store(&mut lanes);
        lanes[1..R::WIDTH].iter().fold(lanes[0], |most, &x| if x > most { x } else { most })
    }

    /// The integer nearest to self·b, which must be below 2^51 in size.
    #[inline(always)]
    pub fn nearest_product(self, b: impl Into<Self>) -> Self {
        self.mul_add(b, ROUNDER) - ROUNDER
    }

    #[inline(always)]
    pub fn add_where(self, mask: Mask<R>, other: impl Into<Self>) -> Self {
        let other: Self = other.into();
        Self(each!(i => self.0[i].add_where(mask.0[i], other.0[i])))
    }

    /// Multiplies each lane by a power of 2, as [`Register::times_power_of_two`] does.
    #[inline(always)]
    pub(super) fn times_power_of_two(self, word: Self, position: u32, width: u32) -> Self {
        Self(each!(i => self.0[i].times_power_of_two(word.0[i], position, width)))
    }

    #[inline(always)]
    pub fn above(self, other: impl Into<Self>) -> Mask<R> {
        other.into().less(self)
    }

    #[inline(always)]
    pub fn at_least(self, other: impl Into<Self>) -> Mask<R> {
        other.into().at_most(self)
    }

    #[inline(always)]
    pub fn nonzero(self) -> Mask<R> {
        self.abs().above(0.0)
    }
}

impl<R: Register> From<f64> for Lanes<R> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident)*) => {$(
        impl<R: Register, T: Into<Self>> $operator<T> for Lanes<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other: Self = other.into();
                Self(each!(i => self.0[i].$method(other.0[i])))
            }
        }
    )*};
}
operators!(Add add Sub sub Mul mul Div div);

impl<R: Register> Mask<R> {
    /// The first `count` lanes.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Lanes::indices().less(count as f64)
    }

    #[inline(always)]
    pub fn select(self, yes: impl Into<Lanes<R>>, no: impl Into<Lanes<R>>) -> Lanes<R> {
        let (yes, no): (Lanes<R>, Lanes<R>) = (yes.into(), no.into());
        Lanes(each!(i => R::select(self.0[i], yes.0[i], no.0[i])))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let mut union = self.0[0];
        for i in 1..REGISTERS {
            union = R::or(union, self.0[i]);
        }
        R::mask_bits(union) != 0
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        each!(i => u64::from(R::mask_bits(self.0[i])) << (i * R::WIDTH)).into_iter().fold(0, u64::bitor)
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        self.bits().count_ones().into()
    }

    /// The indices of the lanes that are set, ascending.
    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let mut bits = self.bits();
        std::iter::from_fn(move || {
            let lane = bits.trailing_zeros() as usize;
            bits &= bits.checked_sub(1)?;
            Some(lane)
        })
    }
}

macro_rules! mask_operators {
    ($($operator:ident $method:ident $instruction:ident)*) => {$(
        impl<R: Register> $operator for Mask<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(i => R::$instruction(self.0[i], other.0[i])))
            }
        }
    )*};
}
mask_operators!(BitAnd bitand and BitOr bitor or BitXor bitxor xor);

impl<R: Register> Not for Mask<R> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Lanes::splat(0.0).equals(0.0)
    }
}
