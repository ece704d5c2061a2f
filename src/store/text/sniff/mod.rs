//! Decides a text's dialect from its first lines. A guess that changes a value needs evidence: products that multiply
//! out, or numbers that pass the table's test. Without that it warns or refuses, and names the flag that chooses.

mod arrangement;
mod preamble;
mod syntax;

use rug::Integer;

pub use arrangement::arrangement;
pub use preamble::{Preamble, preamble};
pub use syntax::syntax;

/// The dialect is decided from this many lines, or from fewer that hold this many numbers.
pub const SAMPLE_LINES: usize = 64;
pub const SAMPLE_NUMBERS: usize = 1000;

/// What is known of numbers. Neither answer need be a proof.
pub struct Evidence {
    pub is_prime: fn(&Integer) -> bool,
    /// Whether a number passes the table's test, or that of a common table.
    pub resembles_row: Box<dyn Fn(&Integer) -> bool>,
}

impl Evidence {
    fn is_composite(&self, n: &Integer) -> bool {
        *n > 3 && !(self.is_prime)(n)
    }
}

/// A few wrong entries, which a verifier must see, do not change what a file is.
fn mostly(votes: impl Iterator<Item = bool>) -> bool {
    let (yes, all) = votes.fold((0, 0), |(yes, all), vote| (yes + usize::from(vote), all + 1));
    3 * yes > 2 * all
}
