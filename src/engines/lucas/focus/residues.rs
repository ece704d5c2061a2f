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

    #[inline(always)]
    pub fn add(self, mut x: Residues, y: Residues) -> Residues {
        for ((x, y), p) in x.iter_mut().zip(y).zip(self.0) {
            let room = p - y;
            // Lanes compute both branches, and the one that wraps is dropped.
            *x = if *x >= room { x.wrapping_sub(room) } else { x.wrapping_add(y) };
        }
        x
    }
}

/// For each residue modulo a prime, whether it is a nonzero square. The modulus 1 gives one true flag.
pub fn square_flags(p: u64) -> Vec<bool> {
    let mut flags = vec![false; p as usize];
    (1..p.max(2)).for_each(|x| flags[(x * x % p) as usize] = true);
    flags
}
