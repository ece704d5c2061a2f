//! Shards, tables and text: everything that is read from or written to a file. `docs/formats.md`
//! defines the formats. Nothing here knows any number theory.

mod container;
mod draft;
mod folder;
mod identity;
mod merge;
mod packed;
mod shard;
mod source;
mod table;
mod text;

pub use container::{Check, Slice};
pub use draft::Draft;
pub use folder::{Access, Folder, TABLE_FILE};
pub use identity::Identity;
pub use merge::{merge_shards, merge_sorted};
pub use packed::{pack, unpack};
pub use shard::{Ledger, SectionTotals, Shard, Work, Worker};
pub use source::Source;
pub use table::{Census, Digest, TableWriter};
pub use text::{Claims, Format, Layout, Reading, Record, batches, decode, read_records, write_rows};

use crate::error::Result;
use crate::search::Row;

/// A stream of rows. An error ends it.
pub type Rows = Box<dyn Iterator<Item = Result<Row>>>;

fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("stored types have only strings as keys")
}
