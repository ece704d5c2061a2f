//! Running the executable in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;
use sha2::{Digest, Sha256};

pub const KORSELT: &str = env!("CARGO_BIN_EXE_korselt");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// A shell command in which `korselt` is the executable under test, and `$ROOT` the project.
    pub fn command(&self, line: &str) -> Command {
        let path =
            format!("{}:{}", Path::new(KORSELT).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", line]).current_dir(&self.0).env("PATH", path).env("ROOT", ROOT);
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Starts a command that prints nothing, as the very process that is returned.
    pub fn start(&self, line: &str) -> Child {
        self.command(&format!("exec {line}")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    /// Sends a signal, and returns the exit code.
    pub fn stop(&self, child: &mut Child, signal: &str) -> Option<i32> {
        self.ok(&format!("kill -{signal} {}", child.id()));
        child.wait().unwrap().code()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// Checks a command's exit code and that it names a cause, and returns its standard error.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, cause: &str) -> String {
        let output = self.run(line);
        let (errors, report) =
            (String::from_utf8_lossy(&output.stderr), String::from_utf8_lossy(&output.stdout));
        assert_eq!(output.status.code(), Some(code), "{line}: {errors}");
        assert!(errors.contains(cause) || report.contains(cause), "{line}: {report}{errors}");
        errors.into_owned()
    }

    /// Checks that a command prints the Carmichael numbers below 10^k.
    #[track_caller]
    pub fn prints_table(&self, line: &str, k: u32) {
        let digest: String = Sha256::digest(self.ok(line)).iter().map(|byte| format!("{byte:02x}")).collect();
        let expected =
            reference("carmichael_digests.tsv").into_iter().find(|fields| fields[0] == k.to_string());
        assert_eq!(digest, expected.unwrap()[2], "{line}");
    }

    pub fn shards(&self, folder: &str) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.path(folder).join("shards")).into_iter().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "h5"));
        paths.sort();
        paths
    }

    pub fn await_shard(&self, folder: &str) {
        for _ in 0..60_000 {
            if !self.shards(folder).is_empty() {
                return;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        panic!("no shard appeared");
    }
}

/// The start of a command that runs on several ranks. `MPIRUN` names another launcher than Open MPI's.
#[cfg(feature = "mpi")]
pub fn mpirun(ranks: u32) -> String {
    let launcher = std::env::var("MPIRUN");
    let launcher = launcher.as_deref().unwrap_or("mpirun --allow-run-as-root --oversubscribe --bind-to none");
    // A session folder of its own keeps launches in parallel tests apart.
    format!("env TMPDIR=\"$PWD\" {launcher} -n {ranks}")
}

/// The rows of a reference file in `tests/data`, without its comments and header.
pub fn reference(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("{ROOT}/tests/data/{name}")).unwrap();
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .skip(1)
        .map(|line| line.split('\t').map(String::from).collect())
        .collect()
}

/// The line of a table for a number and its factors written as `3*11*17`.
pub fn line(n: &str, product: &str) -> String {
    format!("{n} {}\n", product.replace('*', " "))
}
