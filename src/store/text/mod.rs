//! Tables as text. A file is read in these steps:
//!
//! 1. `decode` makes lines of bytes, and `comments` takes their comments out.
//! 2. `syntax` rewrites source code as plain lines, and `texts` joins these first steps.
//! 3. `line` makes numbers of a line, and `read` makes records of them by the file's `dialect`.
//!
//! Every guess at the syntax and the dialect is made in `sniff`. The other modules follow its answers strictly.

mod comments;
mod decode;
mod dialect;
mod line;
mod read;
mod record;
mod sniff;
mod syntax;
#[cfg(test)]
mod tests;
mod texts;
mod write;

pub use decode::decode;
pub use dialect::Layout;
pub use read::{Reading, read_records};
pub use record::{Claims, Record};
pub use sniff::Evidence;
pub use write::{AddedColumn, Format, RowWriter, write_rows};
