//! The methods of search. [`carmichael`], [`pseudoprime`] and [`lucas`] are peers, and none imports another.
//!
//! They share the [`descent`] in vector lanes, the [`sifting`] of progressions, the batches of [`powers`], and the
//! [`cutting`] of a search into units.

pub mod carmichael;
mod cutting;
mod descent;
pub mod lucas;
mod powers;
pub mod pseudoprime;
mod sifting;
