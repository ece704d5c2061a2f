//! A run on a file system that fills up.

use crate::support::Sandbox;

const JOB: &str = "korselt tabulate --bound 1e11 --out run --checkpoint-interval 0";

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_full_disk_names_the_cause_and_the_run_resumes() {
    let sandbox = Sandbox::new();
    let script = format!(
        "mkdir run; mount -t tmpfs -o size=100k none run; {JOB} 2>errors; echo $? $(ls run/shards | wc -l) >first; \
         mount -o remount,size=10m run && {JOB} >/dev/null && korselt export run"
    );
    sandbox.write("script", script);
    sandbox.prints_table("unshare --mount bash script", 11);
    sandbox.ok("grep 'No space left on device' errors && grep '^1 [1-9]' first");
}
