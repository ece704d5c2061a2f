//! Exact integers: roots, modular arithmetic, sieves, primality and factoring.

pub mod big;
mod bisection;
mod factor;
mod factor_sieve;
mod integer;
pub mod lucas;
mod montgomery;
mod primality;
mod progression;
mod quadratic;
mod sieve;
mod sign;

pub use bisection::{bisect, try_bisect};
pub use factor::{distinct, divisors, factor, prime_divisors, prime_powers};
pub use factor_sieve::for_each_factored;
pub use integer::{gcd, inverse, lcm, made_even, mul_mod, root, set_bits, solve_congruence, wide_residue};
pub use montgomery::Montgomery;
pub use primality::{has_tiny_divisor, is_prime};
pub use progression::Progression;
pub use quadratic::{cornacchia, jacobi};
pub use sieve::{OddPrimes, PrimeTable, TRIAL_LIMIT, count_below, first_primes};
pub use sign::Sign;
