//! The SLURM scripts that the executable carries.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::error::{Cause, Context, Error, Result};
use crate::store::Draft;

const SCRIPTS: [(&str, &str); 5] = [
    ("submit", include_str!("../../slurm/submit")),
    ("common.sh", include_str!("../../slurm/common.sh")),
    ("mpi.sbatch", include_str!("../../slurm/mpi.sbatch")),
    ("array.sbatch", include_str!("../../slurm/array.sbatch")),
    ("merge.sbatch", include_str!("../../slurm/merge.sbatch")),
];

/// Writes none if one of them is there already in another form.
pub fn write_scripts(folder: &Path) -> Result<()> {
    let scripts = SCRIPTS.map(|(name, text)| (folder.join(name), text));
    let differs =
        |(path, text): &&(PathBuf, &str)| fs::read(path).is_ok_and(|found| found != text.as_bytes());
    if let Some((path, _)) = scripts.iter().find(differs) {
        return Err(Error::input(format!("{} exists and differs; move it away", path.display())));
    }
    fs::create_dir_all(folder).or_cannot(Cause::Input, "create", folder)?;
    scripts.iter().try_for_each(|(path, text)| {
        let draft = Draft::with_contents(path, text)?;
        fs::set_permissions(draft.path(), Permissions::from_mode(0o755)).or_cannot(
            Cause::Failure,
            "write",
            path,
        )?;
        draft.create().map(drop)
    })
}
