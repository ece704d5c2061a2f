//! Sifting a progression by conditions modulo small primes, a block of bits at a time.

mod list;
mod pattern;
mod progressions;
mod wheel;

pub use list::terms_of_byte;
pub use pattern::{BLOCK, Pattern, residue};
pub use progressions::{Sifter, cost};
pub use wheel::{SPOKE_LIMIT, Spoke};
