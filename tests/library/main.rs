//! Tests of the library, as a program outside the crate uses it.

mod released;
mod typed;
