//! What programs call: a [`Search`] computes a table, and a [`Table`] reads, queries and checks one.

mod authors;
mod description;
mod search;
mod table;
mod table_file;

pub use authors::{BaseSearch, Construction};
pub(crate) use description::{LayoutOptions, TextOptions};
pub use search::Search;
#[cfg(feature = "python")]
pub(crate) use search::{least, tabulate};
pub use table::{Table, stats};
pub use table_file::TableFile;
