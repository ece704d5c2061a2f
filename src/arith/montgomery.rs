//! Arithmetic modulo an odd word without division (Montgomery, 1985).

/// An odd modulus n. A residue x is held in the *form* x·2^64 mod n.
#[derive(Clone, Copy)]
pub struct Montgomery {
    n: u64,
    /// The inverse of n modulo 2^64.
    inverse: u64,
    /// The form of 1.
    pub one: u64,
}

impl Montgomery {
    pub fn new(n: u64) -> Self {
        assert!(n % 2 == 1);
        // 3n xor 2 is right to five bits, and each Newton step doubles that.
        let newton = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
        Self { n, inverse: (0..4).fold(n.wrapping_mul(3) ^ 2, newton), one: n.wrapping_neg() % n }
    }

    pub fn form(&self, x: u64) -> u64 {
        (u128::from(x) * u128::from(self.one) % u128::from(self.n)) as u64
    }

    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.n);
        let (difference, borrow) = ((product >> 64) as u64).overflowing_sub((multiple >> 64) as u64);
        std::hint::select_unpredictable(borrow, difference.wrapping_add(self.n), difference)
    }

    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(self.n.wrapping_sub(b));
        std::hint::select_unpredictable(borrow, difference.wrapping_add(self.n), difference)
    }

    /// The form of V_k, for the Lucas sequence V_0 = 2, V_1 = t, V_(k+1) = t·V_k − V_(k−1).
    pub fn lucas(&self, t: u64, k: u128) -> u64 {
        let two = self.add(self.one, self.one);
        let t = self.form(t);
        let step = |a: u64, b: u64, less: u64| self.add(self.mul(a, b), self.n.wrapping_sub(less));
        // The ladder holds V_j and V_(j+1), of which `even` is the one that was last squared.
        let (mut even, mut odd, mut last_bit) = (two, t, false);
        for position in (0..u128::BITS - k.leading_zeros()).rev() {
            let bit = k >> position & 1 == 1;
            let squared = std::hint::select_unpredictable(bit != last_bit, odd, even);
            (even, odd, last_bit) = (step(squared, squared, two), step(even, odd, t), bit);
        }
        if last_bit { odd } else { even }
    }

    pub fn lucas_is_two(&self, t: u64, k: u128) -> bool {
        self.lucas(t, k) == self.add(self.one, self.one)
    }

    pub fn pow(&self, mut base: u64, mut exponent: u128) -> u64 {
        let mut power = self.one;
        while exponent != 0 {
            power = self.mul(power, std::hint::select_unpredictable(exponent & 1 == 1, base, self.one));
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// Whether n > 1 is a strong probable prime to the base.
    pub fn passes_strong_test(&self, base: u64) -> bool {
        let twos = (self.n - 1).trailing_zeros();
        let x = self.pow(self.form(base), ((self.n - 1) >> twos).into());
        self.reaches_minus_one(x, twos)
    }

    /// Whether n > 1 passes the strong test to each of several bases. Their products do not wait for each other, which
    /// halves the time of each test.
    pub fn passes_strong_tests<const N: usize>(&self, bases: [u64; N]) -> bool {
        let twos = (self.n - 1).trailing_zeros();
        let powers = self.powers(bases.map(|base| self.form(base)), (self.n - 1) >> twos);
        powers.into_iter().all(|x| self.reaches_minus_one(x, twos))
    }

    /// The powers of several forms to one positive exponent.
    #[inline]
    pub fn powers<const N: usize>(&self, bases: [u64; N], exponent: u64) -> [u64; N] {
        let mut powers = bases;
        for position in (0..exponent.ilog2()).rev() {
            for x in &mut powers {
                *x = self.mul(*x, *x);
            }
            if exponent >> position & 1 == 1 {
                for (x, &base) in powers.iter_mut().zip(&bases) {
                    *x = self.mul(*x, base);
                }
            }
        }
        powers
    }

    /// Whether x is 1, or is −1 after fewer than `twos` squarings.
    #[inline]
    pub fn reaches_minus_one(&self, x: u64, twos: u32) -> bool {
        let mut squares = std::iter::successors(Some(x), |&x| Some(self.mul(x, x))).take(twos as usize);
        x == self.one || squares.any(|x| x == self.n - self.one)
    }
}
