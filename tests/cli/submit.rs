//! `submit` and the batch scripts, on mocks of all of SLURM's programs.

use crate::support::Sandbox;

const SBATCH: &str = r#"
env >sbatch.env
[[ -z $REFUSED || ! $* =~ $REFUSED ]] || { echo "${ANSWER:-refused}" >&2; exit 1; }
[[ $* != *--test-only* ]] || echo "Job 6 to start at noon in partition ${CHOSEN:-short}" >&2
[[ $* == *' -Q '* ]] || echo "7$ON_CLUSTER"
"#;

const SCONTROL: &str = r#"
case $* in
*config) printf '%s\n' "MpiDefault    = ${DEFAULT:-none}" "JobSubmitPlugins = ${SUBMIT_PLUGINS:-(null)}" ;;
*partition) printf '%s\n' "PartitionName=short Default=YES MaxTime=${MOST:-UNLIMITED} Nodes=n" "PartitionName=long MaxTime=UNLIMITED" ;;
*nodes*) echo "NodeName=$HOSTNAME State=${NODE:-IDLE}" ;;
*hostnames) echo n1 n2 n3 ;;
requeue*) [ -z "$NO_REQUEUE" ] || { echo "$NO_REQUEUE" >&2; exit 1; } ;;
esac
"#;

const MOCKS: [(&str, &str); 6] = [
    ("sbatch", SBATCH),
    ("scontrol", SCONTROL),
    ("squeue", "echo \"${QUEUE:-RUNNING}\""),
    ("scancel", ""),
    ("sinfo", ""),
    ("srun", "[ $1 != --mpi=list ] || exec echo ${PLUGINS:-pmi2 pmix}; exit ${CODE:-0}"),
];

/// The start of a line that finds the mocks, and no real cluster.
pub const MOCKED: &str = "export PATH=$PWD/bin:$PATH SLURM_CONF=/dev/null HOME=$PWD;";

/// Adds a program that notes its arguments in `calls`, and then runs some lines of its own.
fn mock(sandbox: &Sandbox, name: &str, lines: &str) {
    sandbox.write(&format!("bin/{name}"), format!("#!/bin/bash\necho {name} \"$*\" >>calls\n{lines}"));
    sandbox.ok(&format!("chmod +x bin/{name}"));
}

pub fn with_mocks() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir bin && touch calls && echo 'bound = 1e12' >job.toml && korselt generate slurm");
    MOCKS.iter().for_each(|(name, lines)| mock(&sandbox, name, lines));
    sandbox
}

/// The calls of `sbatch` that a command makes to queue something.
fn queued(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let calls = sandbox.ok(&format!("{MOCKED} : >calls; {line} >/dev/null && cat calls"));
    calls.lines().filter(|call| call.starts_with("sbatch --parsable")).map(String::from).collect()
}

fn batch_job(settings: &str) -> String {
    format!("{MOCKED} SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=4 {settings} slurm/mpi.sbatch job.toml run")
}

#[test]
fn ranks_start_with_the_plugin_of_the_site_or_one_that_both_sides_speak() {
    let sandbox = with_mocks();
    mock(&sandbox, "ldd", "echo ${LIBRARY:-libmpi.so.40}");
    mock(&sandbox, "mpirun", "");
    let cases = [
        ("DEFAULT=cray_shasta", "srun --cpus-per-task=4 korselt"),
        ("SLURM_MPI_TYPE=pmi2", "srun --cpus-per-task=4 korselt"),
        ("", "srun --cpus-per-task=4 --mpi=pmix korselt"),
        ("LIBRARY=libmpich.so.12", "srun --cpus-per-task=4 --mpi=pmi2 korselt"),
        (
            "LIBRARY=libmpi_gnu_91.so.12 PLUGINS=cray_shasta",
            "srun --cpus-per-task=4 --mpi=cray_shasta korselt",
        ),
        ("LIBRARY='libmpich.so.12 libpmix.so.2'", "srun --cpus-per-task=4 --mpi=pmix korselt"),
        ("LIBRARY='libmpi.so.40 libpmix.so.2' DEFAULT=pmi2", "srun --cpus-per-task=4 --mpi=pmix korselt"),
        ("LIBRARY='libpmi2.so.0 libpmix.so.2' DEFAULT=pmi2", "srun --cpus-per-task=4 korselt"),
        ("PLUGINS=pmi2", "mpirun --bind-to none korselt"),
        ("KORSELT_LAUNCHER='srun --mpi=pmi2'", "srun --cpus-per-task=4 --mpi=pmi2 korselt"),
    ];
    for (settings, start) in cases {
        let call = sandbox.ok(&format!("{} && tail -n 1 calls", batch_job(settings)));
        assert!(call.starts_with(start), "{settings}: {call}");
    }
}

#[test]
fn intel_mpi_is_told_where_the_pmi_library_of_slurm_is() {
    let sandbox = with_mocks();
    mock(&sandbox, "srun", "[ $1 = --mpi=list ] || echo $I_MPI_PMI_LIBRARY");
    sandbox.ok("mkdir lib64 && touch lib64/libpmi2.so");
    assert!(sandbox.ok(&batch_job("I_MPI_ROOT=/intel")).ends_with("/lib64/libpmi2.so\n"));
}

#[test]
fn a_job_that_fails_is_requeued_three_times_and_bad_input_never() {
    let sandbox = with_mocks();
    let requeues = || sandbox.ok("grep -c 'scontrol requeue 1' calls || true");
    sandbox.fails(&batch_job("CODE=2"), 2, "");
    assert_eq!(requeues(), "0\n");
    for _ in 0..3 {
        sandbox.fails(&batch_job("CODE=137"), 137, "ended with code 137");
    }
    sandbox.fails(&batch_job("CODE=137"), 137, "failed 4 times, and gives up");
    assert_eq!(requeues(), "3\n");
}

#[test]
fn work_is_saved_under_a_launcher_that_dies_of_sigusr1() {
    let sandbox = with_mocks();
    mock(&sandbox, "wrapper", "\"$@\"; exit 0");
    sandbox.write("job.toml", "bound = 1e20");
    let job = batch_job("KORSELT_LAUNCHER=wrapper");
    let stop =
        "until korselt status run 2>/dev/null | grep '1% in'; do sleep 0.1; done; kill -USR1 $!; wait $!";
    sandbox.fails(&format!("{job} & {stop}"), 75, "work is saved; requeueing job 1");
    assert_eq!(sandbox.shards("run").len(), 1);
}

#[test]
fn the_merge_gets_its_own_time_cores_and_memory_within_what_the_nodes_have() {
    let sandbox = with_mocks();
    let merge_call = |start: &str, options: &str| {
        let search = "--bound 1e25 -n 4096 --mem-per-cpu=1G -t5 --account maths";
        let call =
            queued(&sandbox, &format!("KORSELT=korselt {start} korselt submit {options} {search}")).remove(1);
        assert!(call.contains(" --account maths "));
        assert!(!["4096", "=1G", "-t5"].iter().any(|word| call.contains(word)), "{call}");
        call
    };
    let planned = sandbox.json("korselt plan --bound 1e25 --sample-time 0");
    let planned = planned["merge_options"].as_str().unwrap();
    assert!(merge_call("", "").contains(planned) && !planned.contains("--cpus-per-task=1 "), "{planned}");
    let modest = merge_call("REFUSED='--mem=|task=([3-9]|1[0-9])'", "");
    assert!(modest.contains("--cpus-per-task=2 ") && !modest.contains("--mem"), "{modest}");
    let chosen = merge_call("", "--merge '--time=9:00:00 -p fat'");
    assert!(chosen.contains("--time=9:00:00 -p fat --dependency=afterok:7"));
}

#[test]
fn its_own_flags_count_wherever_they_stand() {
    let sandbox = with_mocks();
    sandbox.write("named.toml", "bound = 1e12\nout = 'theirs'");
    let cases = [
        ("korselt submit job.toml --array 4", "--array=0-3", "/results/job 4"),
        ("slurm/submit job.toml -t 30 --out mine", "-t 30", "/mine"),
        ("korselt submit named.toml", "mpi.sbatch", "/theirs"),
        ("korselt submit --kind strong --bases 2 --bound 1e9 -p fat", "-p fat", "/results/strong-b2-1e9"),
    ];
    for (line, option, end) in cases {
        let search = queued(&sandbox, line).remove(0);
        assert!(search.contains(option) && search.ends_with(end), "{search}");
    }
}

#[test]
fn what_would_fail_in_the_queue_is_refused_before() {
    let sandbox = with_mocks();
    sandbox.ok("korselt tabulate --bound 1e9 --out other");
    let cases = [
        ("korselt submit job.toml --out other", "different job"),
        ("KORSELT_AUDIT=0 korselt submit job.toml", "KORSELT_AUDIT"),
        ("KORSELT=missing korselt submit job.toml", "cannot find missing"),
        ("korselt submit --array 4 job.toml --array=0-1", "multiple times"),
        ("korselt submit job.toml --array=0-1", "not a range"),
        ("korselt submit job.toml -a 0-1", "sbatch's own array"),
        ("korselt submit job.toml --part 1/4", "--array N"),
        ("korselt submit job.toml --threads 4", "--cpus-per-task"),
        ("korselt submit missing.toml", "cannot read missing.toml"),
        ("REFUSED=test-only korselt submit job.toml", "the search could never start: refused"),
        ("REFUSED=cpus-per-task korselt submit job.toml", "the merge could never start"),
        ("REFUSED=-N korselt submit --dry-run job.toml -N 1 -n 6", "the search could never start"),
        ("korselt submit --dry-run job.toml --out job.toml/run", "cannot write in"),
        ("MOST=10 korselt submit job.toml --time=UNLIMITED", "allows 10 minutes, not an unlimited time"),
        ("MOST=10 korselt submit job.toml --time-m 30", "allows 10 minutes, not 30"),
        ("korselt submit job.toml --arr=0-3", "sbatch's own array"),
        ("korselt submit job.toml --merge '-d after:1?after:2'", "must wait for the search"),
        ("korselt submit --bond=1e12", "did you mean --bound?"),
        (
            "REFUSED=--zzz ANSWER='unrecognized option --zzz' korselt submit job.toml --zzz",
            "an option is mistyped",
        ),
        (
            "REFUSED=--facters ANSWER='unrecognized option' korselt submit job.toml --facters=3",
            "mean --factors?",
        ),
    ];
    for (line, cause) in cases {
        sandbox.fails(&format!("{MOCKED} {line}"), 2, cause);
    }
    sandbox.ok("! grep parsable calls && [ ! -e results ]");
    sandbox.fails("echo '# mine' >>slurm/submit && korselt generate slurm", 2, "exists and differs");
    assert!(
        sandbox.ok(&format!("{MOCKED} korselt submit job.toml --no-requeue 2>&1")).contains("stays stopped")
    );
}

#[test]
fn a_dry_run_prints_the_calls_and_writes_nothing() {
    let sandbox = with_mocks();
    let printed = sandbox.ok(&format!("{MOCKED} korselt submit --dry-run job.toml -t 30"));
    sandbox.ok("! grep parsable calls && [ ! -e results ]");
    let printed = printed.replace('\'', "").replace("SEARCH", "7");
    assert_eq!(printed.lines().collect::<Vec<_>>(), queued(&sandbox, "korselt submit job.toml -t 30"));
}

#[test]
fn the_command_that_plan_prints_queues_the_job_that_was_planned() {
    let sandbox = with_mocks();
    let jobs =
        ["--config job.toml", "--config job.toml --bound 1e9", "--kind fermat --bases 3 --even --bound 2^20"];
    for job in jobs {
        let plan = sandbox.json(&format!("korselt plan {job} --sample-time 0"));
        let search = queued(&sandbox, plan["submit_both"].as_str().unwrap()).remove(0);
        let config = search.split(' ').find(|word| word.ends_with(".toml")).unwrap();
        assert_eq!(
            sandbox.json(&format!("korselt plan --config {config} --sample-time 0"))["job"],
            plan["job"]
        );
    }
}

#[test]
fn a_doubt_is_a_warning_and_a_refusal_can_be_overruled() {
    let sandbox = with_mocks();
    let cases = [
        ("MOST=10 SUBMIT_PLUGINS=lua korselt submit job.toml -t 30", true),
        ("MOST=10 korselt submit job.toml -t 30 --qos=long", true),
        ("MOST=10 korselt submit job.toml -t 30 --force", true),
        ("REFUSED=test-only korselt submit job.toml --force", true),
        ("NODE=IDLE+DRAIN REFUSED=test-only ANSWER='not available' korselt submit job.toml", true),
        // The site's plugin has chosen another partition.
        ("MOST=10 CHOSEN=long korselt submit job.toml -t 30", false),
        ("MOST=10 korselt submit job.toml -t 30 --cluster=other", false),
        ("korselt submit job.toml -N 1 --ntasks-per-node=1 --overcommit", false),
    ];
    for (line, is_warned_of) in cases {
        assert_eq!(queued(&sandbox, &format!("{line} 2>log")).len(), 2, "{line}");
        assert_eq!(sandbox.ok("cat log").contains("the search may never start"), is_warned_of, "{line}");
    }
    let held =
        "MOST=10 SUBMIT_PLUGINS=lua QUEUE='7|PENDING|PartitionTimeLimit' korselt submit job.toml -t 30";
    sandbox.fails(&format!("{MOCKED} : >calls; {held}"), 2, "job 7 is withdrawn");
    sandbox.ok("grep -x 'scancel 7' calls && ! grep merge.sbatch calls");
}

#[test]
fn the_merge_gets_the_options_of_the_site_and_its_own_dependency() {
    let sandbox = with_mocks();
    let options =
        "-Q --parti=long --tres-per-task cpu=1 --tasks-per-node=1 --hold --merge=--dependency=afterany:3";
    let calls = queued(&sandbox, &format!("ON_CLUSTER=';far' korselt submit job.toml {options}"));
    assert!(calls[0].contains("--tres-per-task cpu=1 --tasks-per-node=1 --hold"), "{calls:?}");
    assert!(
        calls[1].contains("--parti=long")
            && calls[1].contains("--clusters=far --dependency=afterok:7,afterany:3")
    );
    assert!(!["tres", "cpu=1", "per-node", "hold"].iter().any(|word| calls[1].contains(word)), "{calls:?}");
}

#[test]
fn status_names_a_job_that_waits_in_the_queue() {
    let sandbox = with_mocks();
    queued(&sandbox, "korselt submit job.toml --out run");
    let status = sandbox.ok(&format!("{MOCKED} QUEUE='7|PENDING|Priority' korselt status run"));
    assert!(
        status.contains("job 7 is pending (Priority)") && !status.contains("korselt tabulate"),
        "{status}"
    );
    assert!(sandbox.ok(&format!("{MOCKED} QUEUE=' ' korselt status run")).contains("not running"));
}

#[test]
fn nothing_of_an_enclosing_job_reaches_the_new_one() {
    let sandbox = with_mocks();
    let step = "SLURM_JOB_ID=3 SLURM_STEP_ID=0 SLURM_MEM_PER_NODE=9 SLURM_CPU_BIND=mask SLURM_MPI_TYPE=none PMIX_RANK=0";
    queued(&sandbox, &format!("{step} korselt submit job.toml"));
    assert_eq!(sandbox.ok("grep -E '^(SLURM|PMI)' sbatch.env"), "SLURM_CONF=/dev/null\n");

    mock(&sandbox, "srun", "[ $1 = --mpi=list ] || env");
    let variables = sandbox.ok(&batch_job(&format!("{step} SLURM_MEM_PER_CPU=5")));
    assert!(!["_MEM_PER_", "CPU_BIND", "MPI_TYPE", "PMIX_RANK"].iter().any(|name| variables.contains(name)));
}

#[test]
fn a_controller_that_does_not_answer_is_asked_again_and_quoted() {
    let sandbox = with_mocks();
    mock(&sandbox, "sleep", "");
    mock(&sandbox, "squeue", "echo 'Socket timed out' >&2; exit 1");
    let errors =
        sandbox.fails(&batch_job("CODE=75"), 75, "does not say whether job 1 is still running: Socket");
    assert!(errors.contains("requeueing job 1") && errors.lines().count() < 4, "{errors}");
    assert_eq!(sandbox.ok("grep -c ^squeue calls; grep -c 'scontrol requeue' calls"), "7\n1\n");
    let errors =
        sandbox.fails(&batch_job("CODE=75 NO_REQUEUE='Unable to contact'"), 75, "job: Unable to contact");
    assert!(!errors.contains("--no-requeue"), "{errors}");
}

#[test]
fn the_hosts_whose_ranks_keep_mpi_from_starting_are_named() {
    let sandbox = with_mocks();
    let notes = "mkdir $KORSELT_HANDSHAKE.waiting; touch $KORSELT_HANDSHAKE.waiting/{0@n1,1@n1,2@n2,4@n3.site}; exit 1";
    mock(&sandbox, "srun", &format!("[ $1 != --mpi=list ] || exec echo pmix; {notes}"));
    sandbox.fails(&batch_job("SLURM_TASKS_PER_NODE='2(x2),1'"), 1, "a rank is stuck on n2\n");
}

#[test]
fn the_logs_of_a_folder_with_a_backslash_go_to_the_home_folder() {
    let search = queued(&with_mocks(), r"korselt submit job.toml --out 'a\b'").remove(0);
    assert!(search.contains("/slurm-%x-%j.log") && search.ends_with(r"/a\b"), "{search}");
}
