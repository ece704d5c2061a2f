//! The run directories and b-files in `results/`, on which `docs/results.md` rests.

use serde_json::Value;

use crate::independent::gp;
use crate::support::{ROOT, Sandbox};

/// Copies a ledger to `run` and resumes it by the config of its name, which merges it if it is complete.
/// Returns its status from before that.
fn resume_copy(sandbox: &Sandbox, name: &str) -> Value {
    sandbox.ok(&format!("mkdir run && cp -r $ROOT/results/{name}/{{job.json,shards}} run"));
    let status = sandbox.json("korselt status run");
    assert_eq!(status["damaged"], serde_json::json!([]), "{name}");
    // Another job would be refused with exit code 2.
    let resumed = sandbox.run(&format!(
        "korselt tabulate --config $ROOT/configs/{name}.toml --out run --threads 1 --max-time 0"
    ));
    let code = if status["complete"] == true { 0 } else { 75 };
    assert_eq!(resumed.status.code(), Some(code), "{}", String::from_utf8_lossy(&resumed.stderr));
    status
}

const BPSW_LEDGERS: [&str; 5] =
    ["bpsw-selfridge-1e21", "bpsw-1e23", "bpsw-baillie-1e21", "bpsw-baillie-1e20", "bpsw-baillie-odd-1e20"];

#[test]
fn the_ledgers_of_baillie_psw_are_complete_and_merge_to_their_summaries() {
    for name in BPSW_LEDGERS {
        let sandbox = Sandbox::new();
        assert_eq!(resume_copy(&sandbox, name)["complete"], true, "{name}");
        let published = std::fs::read(format!("{ROOT}/results/{name}.json")).unwrap();
        let published: Value = serde_json::from_slice(&published).unwrap();
        let merged: Value = serde_json::from_slice(&sandbox.read("run/summary.json")).unwrap();
        for key in ["job", "count", "sha256", "counters", "commits"] {
            assert_eq!(merged[key], published[key], "{key} of {name}");
        }
    }
}

#[test]
fn the_ledger_of_psi_14_can_be_continued() {
    let status = resume_copy(&Sandbox::new(), "psi-14");
    assert!(status["share_done"].as_f64() > Some(0.0));
}

/// The sequences of least numbers, each of which has a config and a b-file of its name.
const SEQUENCES: [&str; 5] = ["A007011", "A180065", "A216928", "A356866", "A394179"];

#[test]
fn pari_confirms_every_term_of_the_b_files() {
    for name in SEQUENCES {
        let file = format!("{ROOT}/results/b{}.txt", &name[1..]);
        let text = std::fs::read_to_string(&file).unwrap();
        let terms = text.lines().filter(|line| !line.starts_with('#'));
        let indices: String = terms.map(|line| format!("{}\n", line.split(' ').next().unwrap())).collect();
        assert!(indices.lines().count() > 15, "{name}");
        assert_eq!(gp(&Sandbox::new(), &format!("confirmed_terms(\"{file}\", {name})")), indices, "{name}");
    }
}
