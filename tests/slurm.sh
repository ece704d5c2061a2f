#!/usr/bin/env bash
# Takes jobs through one kind of trouble on a private SLURM with three compute nodes, as a user without root.
# Run it as root: tests/slurm.sh KORSELT FOLDER SCENARIO
# The runs are left in FOLDER/home.
set -euo pipefail
shared=$2
# shellcheck source=tests/hosts.sh
source "$(dirname "$0")/hosts.sh"
cd "$shared"

finish() {
    local status=$?
    [ "$status" = 0 ] || tail -n 25 logs/controller.log home/*.log home/{,*/}*/logs/* >&2 || true
    stop_cluster
}
trap finish EXIT
trap 'echo "failed in line $LINENO: $BASH_COMMAND" >&2' ERR
set -E

user() { as_user n0 "$@"; }
state_is() { [[ $(user scontrol show job "$1") == *"JobState=$2"* ]]; }
has_ended() { [ -z "$(user squeue --noheader --jobs="$1")" ]; }
status_has() { [[ $(user korselt status "$1" 2>/dev/null) =~ $2 ]]; }
is_searching() { status_has "$1" '1% in'; }
shards() { find "home/$1" -name '*.h5' -path '*/shards/*' | wc -l; }
has_more_shards() { [ "$(shards "$1")" -gt "$2" ]; }
logged() { grep -qs -- "$2" "home/$1"/logs/*; }

# Sets $job and $merge.
submit() {
    local numbers
    numbers=$(user "${submitter[@]}" "$@")
    job=${numbers%$'\n'*} merge=${numbers#*$'\n'}
}
submitter=(korselt submit)

# One rank on each node. It is under way when this returns.
start_main_job() {
    submit --bound 1e16 --out "$1" --checkpoint-interval 200ms --nodes=3 --ntasks=3 --time=30
    await has_more_shards "$1" 2
}

# SLURM holds a requeued job for two minutes. Released within a second, it finds its credential revoked.
release() {
    await state_is "$1" PENDING
    sleep 3
    on n0 scontrol update JobId="$1" StartTime=now
}

await_merge() {
    await has_ended "$merge"
    state_is "$merge" COMPLETED
}

# refused CAUSE OPTION...
refused() {
    local code=0 errors
    errors=$(user korselt submit "${@:2}" 2>&1) || code=$?
    [[ $code == 2 && $errors == *"$1"* ]] || { echo "code $code: $errors" >&2 && false; }
    [ -z "$(user squeue --noheader)" ]
}

killed_rank() {
    start_main_job run
    # shellcheck disable=SC2016
    on n2 bash -c 'kill -KILL "$(pgrep -x korselt)"'
    release "$job"
    await_merge
    logged run 'requeueing job'
}

crashed_node() {
    start_main_job run
    crash n3
    await status_has run 'silent +n3'
    await state_is "$job" PENDING
    boot n3
    release "$job"
    await_merge
}

# Rank 0 lives on and reaches the folder, while SLURM starts the job again without its node.
cut_link() {
    submit --bound 1e16 --out run --checkpoint-interval 200ms --nodes=2 --ntasks=2 --time=30
    await has_more_shards run 2
    set_link n1 down
    release "$job"
    await_merge
    logged run 'taking over from process [0-9]* on n1'
}

local_folder() {
    refused 'is in the memory of n0' --bound 1e12 --out /tmp/run --ntasks=2

    # The folder is shared as far as the head node can tell, but n2 has its own.
    user mkdir scratch
    on n2 mount -n -t tmpfs none /srv/home/scratch
    submit --bound 1e12 --out scratch/run --nodes=2 --ntasks=2 --nodelist=n1,n2 --time=30
    await has_ended "$merge"
    state_is "$job" FAILED
    logged scratch/run 'on n2: cannot .*file system that all nodes share'
    [ "$(shards scratch/run)" = 0 ]
}

small_partition() {
    refused 'the merge could never start: partition short allows 10' --bound 1e26 --partition=short --time=10
    refused 'partition short allows 10 minutes, not 30' --bound 1e12 --parti=short --time=30
    refused 'not an unlimited time' --bound 1e12 --partition=short --time=UNLIMITED
    refused 'the merge could never start' --bound 1e12 --merge --mem=4G
    refused 'the search could never start' --bound 1e12 --nodes=3 --ntasks-per-node=9
    refused 'the search could never start' --bound 1e12 -N 1 -n 6 --dry-run
    refused 'Invalid job array' --bound 1e12 --array 1002
    refused 'invalid partition specified: nope' --bound 1e12 -p nope
    refused 'an option is mistyped' --bound 1e12 --ntsks=2
    refused 'cannot write in /etc' --bound 1e12 --out /etc/x --dry-run
    user korselt submit --bound 1e12 --ntasks=7 --overcommit --dry-run >/dev/null

    submit --bound 1e12 --out held -Q --hold
    status_has held "job $job is pending"
    user scancel "$job" "$merge"

    # A merge that can be made to fit, is.
    submit --bound 1e12 --out short --partition=short --ntasks=2
    await_merge
    submit --bound 1e12 --out wide --partition=wide --nodes=2
    await_merge

    user korselt submit --bound 1e12 --out tried --test-only >/dev/null
    [ ! -e home/tried ]

    # The command that `plan` prints.
    user bash -c "$(user korselt plan --bound 1e12 --ranks 2 --threads 1 | sed -n 's/^ *submit *//p')"
    await grep -rqs 'result  *verified' home/results/carmichael-1e12/logs
}

# Runs a command once a job is at work, and waits until the job has saved.
saves_after() {
    local before
    await is_searching "$1"
    before=$(shards "$1")
    "${@:2}"
    await has_more_shards "$1" "$before"
}

# The scripts of the checkout, a config whose name must stay text, and a filter on squeue.
time_limit() {
    local config="it's \$(a) 100%.toml"
    user korselt generate slurm
    submitter=(slurm/submit)
    settings=(SQUEUE_PARTITION=short KORSELT_AUDIT=1)
    echo 'bound = 1e17' >"home/$config"
    submit --out run "$config" --nodes=3 --time=30
    settings=(KORSELT_AUDIT=1)
    echo 'bound = 1e9' >"home/$config"
    saves_after run user scancel --batch --signal=USR1 "$job"
    release "$job"
    await_merge
    logged run 'work is saved; requeueing'
}

# A job gets no environment and no checkpoint.
array() {
    settings=(SBATCH_EXPORT=NONE KORSELT_AUDIT=1)
    local order=(--bound 1e14 --engine ascending --array 1 --out run --time=30)
    submit "${order[@]}"
    saves_after run user scancel "${job}_0"
    await has_ended "$merge"
    state_is "${job}_0" CANCELLED

    # The warning of the time limit; SIGTERM to the batch shell alone, as with cgroups; and preemption.
    submit "${order[@]}"
    saves_after run user scancel --batch --signal=USR1 "${job}_0"
    release "${job}_0"
    saves_after run user scancel --batch --signal=TERM "${job}_0"
    release "${job}_0"
    saves_after run on n0 scontrol requeue "${job}_0"
    release "${job}_0"
    await_merge
    logged run 'audit  *1 of'

    submit --bound 1e12 --array 3 --out parts --time=30
    await_merge
}

# A command runs alone, with or without a plugin for MPI.
interactive_shell() {
    local plugin
    for plugin in none pmix; do
        user script -qec "srun -n 2 --mpi=$plugin --pty bash -c 'korselt list --bound 1e3 >$plugin; true'" /dev/null &
        await grep -qsx '561 3 11 17' "home/$plugin"
        # The step may outlive its shell.
        user scancel --me
        wait $! || true
    done
}

# The enclosing step has a limit on memory of the other sort, and variables of its own for MPI.
inside_allocation() {
    local line='korselt submit --bound 1e12 --out run --nodes=2 --ntasks=4 --mem-per-cpu=300M'
    merge=$(user salloc --quiet --mem=200M srun --mpi=none --cpu-bind=none bash -c "$line" | tail -n 1)
    await_merge

    line='korselt submit --bound 1e12 --out parts --array 2 >numbers; touch submitted'
    user script -qec "srun --mpi=pmix --pty bash -c '$line'" /dev/null &
    await test -e home/submitted
    merge=$(tail -n 1 home/numbers)
    await_merge
}

stuck_root() {
    settings=(KORSELT_AUDIT=1 KORSELT_PATIENCE=5s)
    start_main_job run
    # shellcheck disable=SC2016
    on n1 bash -c 'kill -STOP "$(pgrep -x korselt)"'
    release "$job"
    await_merge
    logged run 'rank 0 on n1 has been silent'
}

# The controller answers no squeue for the first two calls of each job.
busy_controller() {
    cat >bin/squeue <<'END'
#!/bin/bash
[ -n "$SLURM_JOB_ID" ] && echo >>"/srv/home/asked-$SLURM_JOB_ID" && [ "$(wc -l <"/srv/home/asked-$SLURM_JOB_ID")" -le 2 ] || exec /usr/bin/squeue "$@"
echo 'slurm_load_jobs error: Socket timed out on send/recv operation' >&2
exit 1
END
    chmod 755 bin/squeue
    start_main_job run
    user scancel --batch --signal=USR1 "$job"
    release "$job"
    await_merge
    [ "$(wc -l <"home/asked-$job")" = 3 ]
}

settings=(KORSELT_AUDIT=1)
start_cluster "$1"
"$3"
