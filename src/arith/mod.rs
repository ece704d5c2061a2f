//! Exact integers: roots, modular arithmetic, sieves, primality and factoring.

pub mod big;
mod factor;
mod integer;
mod montgomery;
mod primality;
mod sieve;

pub use factor::{divisors, factor, prime_powers};
pub use integer::{gcd, inverse, lcm, mul_mod, root};
pub use montgomery::Montgomery;
pub use primality::is_prime;
pub use sieve::{OddPrimes, PrimeTable};
