//! Residues modulo the *sieve primes*, which are the next ones after those of m₁ and m₂.

pub const SIEVE_PRIMES: usize = 16;

pub type Residues = [u8; SIEVE_PRIMES];

/// The modulus 1 stands for a prime that is beyond the reach. It rules nothing out.
#[derive(Clone, Copy)]
pub struct SievePrimes(pub [u8; SIEVE_PRIMES]);

impl SievePrimes {
    /// Takes the first of some primes.
    pub fn new(primes: &[u64]) -> Self {
        let prime = |index: usize| primes.get(index).copied().unwrap_or(1);
        Self(std::array::from_fn(|index| prime(index).try_into().expect("the 40th odd prime is 179")))
    }

    pub fn residues(self, x: i128) -> Residues {
        self.0.map(|p| x.rem_euclid(p.into()) as u8)
    }

    /// Adds y to x. It works in place, since arrays that are passed by value do not stay in a vector register.
    #[inline(always)]
    pub fn add(&self, x: &mut Residues, y: &Residues) {
        for index in 0..SIEVE_PRIMES {
            let p = u16::from(self.0[index]);
            let sum = u16::from(x[index]) + u16::from(y[index]);
            // Below p the difference wraps, and is then the larger.
            x[index] = sum.min(sum.wrapping_sub(p)) as u8;
        }
    }
}

/// For each residue modulo a prime, whether it is a nonzero square. The modulus 1 gives one true flag.
pub fn square_flags(p: u64) -> Vec<bool> {
    let mut flags = vec![false; p as usize];
    (1..p.max(2)).for_each(|x| flags[(x * x % p) as usize] = true);
    flags
}
