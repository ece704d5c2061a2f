//! The SLURM scripts that the executable carries, and the form in which they are queued.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::programs;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::fields::parse_count;
use crate::run::patience;
use crate::store::Draft;
use crate::words::shell_word;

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
    fs::create_dir_all(folder).or_cannot(ErrorKind::Input, "create", folder)?;
    scripts.iter().try_for_each(|(path, text)| {
        let draft = Draft::with_contents(path, text)?;
        fs::set_permissions(draft.path(), Permissions::from_mode(0o755)).or_cannot(
            ErrorKind::Failure,
            "write",
            path,
        )?;
        draft.create().map(drop)
    })
}

/// The variables that are written into the scripts, beside `KORSELT`.
const SETTINGS: [&str; 3] = ["KORSELT_LAUNCHER", "KORSELT_AUDIT", "KORSELT_PATIENCE"];

/// The batch scripts, with the settings of this moment. They are from `KORSELT_SCRIPTS`, or else the executable's own.
pub struct Scripts {
    folder: Option<PathBuf>,
    settings: String,
    /// Whether the executable of the jobs is known to have been built without MPI.
    pub lacks_mpi: bool,
}

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

impl Scripts {
    pub fn new() -> Result<Self> {
        // The command from `pip` is a script, and says where it is.
        let own = variable("KORSELT_SELF").map_or_else(std::env::current_exe, |path| Ok(path.into()));
        let own = own.map_err(Error::failure)?;
        let name = variable("KORSELT").map_or(own.clone(), PathBuf::from);
        let missing =
            || Error::input(format!("cannot find {}; set KORSELT to the executable", name.display()));
        let executable = programs::find(&name).ok_or_else(missing)?;
        let is_own = name == own || executable.canonicalize().ok() == own.canonicalize().ok();
        let lacks_mpi = is_own && !cfg!(feature = "mpi");
        if let Some(units) = variable("KORSELT_AUDIT") {
            parse_count(&units.to_string_lossy(), "10^9").map_err(|error| error.at("KORSELT_AUDIT"))?;
        }
        patience()?;
        let launcher = variable("KORSELT_LAUNCHER").unwrap_or_default();
        if let Some(program) = launcher.to_string_lossy().split_whitespace().next()
            && programs::find(program.as_ref()).is_none()
        {
            log::warn!(
                "KORSELT_LAUNCHER names {program}, which is not found here; the job fails unless its nodes have it"
            );
        }
        let mut settings = format!("KORSELT={}\n", shell_word(executable.as_os_str()));
        for name in SETTINGS {
            settings.extend(variable(name).map(|value| format!("export {name}={}\n", shell_word(&value))));
        }
        Ok(Self { folder: variable("KORSELT_SCRIPTS").map(PathBuf::from), settings, lacks_mpi })
    }

    fn text(&self, name: &str) -> Result<String> {
        match self.folder.as_ref().map(|folder| folder.join(name)) {
            Some(path) => fs::read_to_string(&path).or_cannot(ErrorKind::Input, "read", &path),
            None => Ok(BTreeMap::from(SCRIPTS)[name].to_owned()),
        }
    }

    /// A batch script that needs no other file and no variable, since a site may pass none on to a job.
    pub fn standalone(&self, name: &str) -> Result<String> {
        let common = self.settings.clone() + &self.text("common.sh")?;
        let is_inclusion = |line: &str| line.starts_with("source") && line.ends_with("common.sh\"");
        let text = self.text(name)?;
        Ok(text.lines().flat_map(|line| [if is_inclusion(line) { &common } else { line }, "\n"]).collect())
    }
}
