//! Tables as text. `decode` makes lines of bytes, and `line` numbers of a line. Every guess at what those mean is made in
//! `sniff`, which gives a `dialect`, and `read` follows that strictly.

mod decode;
mod dialect;
mod line;
mod read;
mod record;
mod sniff;
#[cfg(test)]
mod tests;
mod write;

pub use decode::decode;
pub use dialect::Layout;
pub use read::{Reading, read_records};
pub use record::{Claims, Record};
pub use sniff::Evidence;
pub use write::{AddedColumn, Format, RowWriter, write_rows};
