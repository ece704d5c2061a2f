//! Shards, tables and text: everything that is read from or written to a file. `docs/formats.md`
//! defines the formats. Nothing here knows any number theory.

mod attributes;
mod beacon;
mod column;
mod container;
mod draft;
mod folder;
mod identity;
mod medium;
mod merge;
mod packed;
mod pile;
mod presence;
mod proven;
#[allow(unsafe_code)]
mod raw;
mod reader;
mod shard;
mod source;
mod spill;
mod table;
mod text;
mod writer;

pub use beacon::Beacon;
pub use draft::{Draft, parent};
pub use folder::{Access, Folder, TABLE_FILE};
pub use identity::Identity;
pub use medium::{Medium, medium};
pub use merge::{GoOn, Runs};
pub use packed::{Rows, merge_packed, pack, unpack_first};
pub use pile::Pile;
pub use presence::{Activity, Presence, RankActivity, Stage, host};
pub use proven::Proven;
pub use reader::{Check, Slice};
pub use shard::{Ledger, SectionTotals, Shard, Work, Worker};
pub use source::{RowBatch, Source};
pub use spill::Spill;
pub use table::{Census, Portion, StoredTable, TableWriter};
pub use text::{
    AddedColumn, Claims, Evidence, Format, Layout, Reading, Record, RowWriter, decode, read_records,
    write_rows,
};
