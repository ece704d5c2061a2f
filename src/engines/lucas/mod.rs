//! Lucas pseudoprimes, and Baillie–PSW pseudoprimes, by one descent from the second largest prime.
//!
//! A table is a union of *cases*, each with one pair (P, Q) and one symbol ε = (D/n). Necessary conditions narrow the
//! candidates, and each survivor gets the full test. `docs/lucas.md` shows that no condition loses a number.

mod audit;
mod case;
mod cases;
mod cost;
mod demand;
mod descent;
mod focus;
mod forecast;
mod keys;
mod last_prime;
mod neighbours;
mod node;
mod plain;
#[cfg(test)]
mod planted_tests;
mod planting;
mod reach;
mod rest;
mod screening;
mod search;
mod symbol_filter;
mod symbols;
#[cfg(test)]
mod tests;
mod tree;
mod trials;
mod units;
mod wheel;

pub use search::Lucas;
