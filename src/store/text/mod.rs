//! Tables as text.

mod decode;
mod read;
mod write;

pub use decode::{decode, lines};
pub use read::read_rows;
pub use write::{Format, write_rows};
