//! Tables as text.

mod decode;
mod headings;
mod layout;
mod line;
mod read;
mod record;
#[cfg(test)]
mod tests;
mod write;

pub use decode::decode;
pub use layout::Layout;
pub use read::{Reading, Records, read_records};
pub use record::{Claims, Record};
pub use write::{Format, write_rows};
