//! Makes one table of several run directories: the parts of one job, or adjacent ranges.

use std::path::{Path, PathBuf};

use super::control::Control;
use super::summary::Summary;
use super::{join, reduce};
use crate::error::Result;
use crate::store::{Access, Folder, TABLE_FILE};

/// The table of the parts of a job goes into the first folder, unless `out` names a file.
pub fn merge(paths: &[PathBuf], out: Option<&Path>, control: &Control<'_>) -> Result<Summary> {
    if join::are_ranges(paths) {
        return join::join(paths, out, &|| control.check());
    }
    // Only a folder that takes the table needs to be writable.
    let folders = Folder::open_all(paths, if out.is_none() { Access::Sole } else { Access::Read })?;
    let table = out.map_or_else(|| paths[0].join(TABLE_FILE), Path::to_owned);
    reduce::reduce(&folders, &table, &|| control.is_asked_to_stop())
}
