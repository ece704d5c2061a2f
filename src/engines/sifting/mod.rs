//! Sifting a progression by conditions modulo small primes, a block of bits at a time.

mod character;
mod list;
mod pattern;
mod progressions;
mod wheel;

pub use character::{CHARACTER_LIMIT, Character, small_symbol};
pub use list::terms_of_byte;
pub use pattern::{BLOCK, Pattern, residue};
pub use progressions::{STRETCH, Sifter, cost};
pub use wheel::{SPOKE_LIMIT, Spoke};
