//! The methods of search. [`carmichael`], [`pseudoprime`], [`lucas`] and [`window`] are peers, and none imports another.
//!
//! They share two trees, the [`descent`] and the [`ascent`], and the [`allowed`] primes that both are offered. They also
//! share the facts on [`bases`], the [`sifting`] of progressions, the batches of [`powers`], and the [`cutting`] of a
//! search into units.
//!
//! Two more serve the authors of primality tests, and make no table: [`witness`] finds bases, and [`construction`] builds numbers.

mod allowed;
pub mod ascent;
mod bases;
pub mod carmichael;
pub mod construction;
mod cutting;
mod descent;
pub mod lucas;
mod powers;
pub mod pseudoprime;
mod sifting;
pub mod window;
pub mod witness;
