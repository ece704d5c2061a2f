//! The methods of search. [`carmichael`], [`pseudoprime`], [`lucas`] and [`window`] are peers, and none imports another.
//!
//! They share two trees, the [`descent`] and the [`ascent`], and the [`allowed`] primes that both are offered. They also
//! share the facts on [`bases`], the [`sifting`] of progressions, the batches of [`powers`], and the [`cutting`] of a
//! search into units.

mod allowed;
pub mod ascent;
mod bases;
pub mod carmichael;
mod cutting;
mod descent;
pub mod lucas;
mod powers;
pub mod pseudoprime;
mod sifting;
pub mod window;
