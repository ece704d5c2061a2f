//! Builds numbers that fool a test, of sizes that no table reaches. It follows Arnault (1995, 1997).
//!
//! Each number is a product of two or three primes k·g ± 1 with one g, which is its [`form`]. An *attempt* draws a form,
//! puts g into a class in which the primes have the [`symbols`] that the test needs, and [`sieve`]s a stretch of that class.
//! The conditions only make a success likely. The caller's own test decides.

mod form;
mod recipe;
mod sieve;
mod symbols;

pub use recipe::Recipe;
