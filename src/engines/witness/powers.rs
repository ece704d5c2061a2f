//! The powers a^d modulo one n, where n − 1 = d·2^s with d odd. The strong test depends on a only through that power,
//! which is multiplicative in a.

use crate::arith::{Montgomery, OddPrimes};

/// So many powers are taken side by side, since each product must wait for the one before.
const CHAINS: usize = 8;

/// A way to write each number up to a limit as a product of smaller ones.
pub struct Products {
    primes: Vec<u64>,
    /// For each number, a prime factor and its cofactor. It is [0, 0] for 0, for 1 and for a prime.
    splits: Vec<[u32; 2]>,
}

impl Products {
    pub fn up_to(last: u32) -> Self {
        let primes: Vec<u64> = OddPrimes::with_two(u64::from(last) + 1).collect();
        let mut splits = vec![[0; 2]; last as usize + 1];
        for p in primes.iter().map(|&p| p as u32).take_while(|&p| p <= last / p) {
            (p..=last / p).for_each(|cofactor| splits[(p * cofactor) as usize] = [p, cofactor]);
        }
        Self { primes, splits }
    }
}

/// Powers are in Montgomery's form.
pub struct Powers {
    modulus: Montgomery,
    /// A product with this puts a number into that form.
    to_form: u64,
    odd_part: u64,
    twos: u32,
}

impl Powers {
    pub fn new(n: u64) -> Self {
        let modulus = Montgomery::new(n);
        let twos = (n - 1).trailing_zeros();
        Self { modulus, to_form: modulus.form(modulus.one), odd_part: (n - 1) >> twos, twos }
    }

    pub fn of<const N: usize>(&self, bases: [u64; N]) -> [u64; N] {
        self.modulus.powers(bases.map(|base| self.modulus.mul(base, self.to_form)), self.odd_part)
    }

    pub fn of_each(&self, bases: &[u64]) -> Vec<u64> {
        let mut powers = Vec::with_capacity(bases.len() + CHAINS);
        for chunk in bases.chunks(CHAINS) {
            powers.extend(self.of::<CHAINS>(std::array::from_fn(|index| *chunk.get(index).unwrap_or(&1))));
        }
        powers.truncate(bases.len());
        powers
    }

    /// The powers of all bases from 0 up to a limit. Only those of the primes are taken by squaring.
    pub fn of_all(&self, products: &Products) -> Vec<u64> {
        let mut powers = vec![0; products.splits.len()];
        powers[1] = self.modulus.one;
        for (&p, power) in products.primes.iter().zip(self.of_each(&products.primes)) {
            powers[p as usize] = power;
        }
        for (base, &[p, cofactor]) in products.splits.iter().enumerate().filter(|(_, split)| split[0] > 0) {
            powers[base] = self.product(powers[p as usize], powers[cofactor as usize]);
        }
        powers
    }

    pub fn product(&self, x: u64, y: u64) -> u64 {
        self.modulus.mul(x, y)
    }

    /// The power 0 is that of a base which a program may skip.
    pub fn is_of_liar(&self, power: u64) -> bool {
        power == 0 || self.modulus.reaches_minus_one(power, self.twos)
    }
}
