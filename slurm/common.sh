# shellcheck shell=bash
# What the scripts share. `submit` copies it into each job. Otherwise it is found in $KORSELT_SCRIPTS, or in ./slurm.

if [ -z "${KORSELT:-}" ]; then
    KORSELT=${KORSELT_SCRIPTS:-slurm}/../target/release/korselt
    [ -x "$KORSELT" ] || KORSELT=korselt
fi

# How often a job is started again after it has lost a rank or a node.
MOST_RETRIES=3

say() { echo "korselt on $HOSTNAME: $1" >&2; }
refuse() {
    say "$1"
    exit 2
}

# sbatch passes on the variables of the job from which it was called. A batch script never has those of a step or of a
# rank, and srun refuses two limits on memory at once. Without either, a step gets all the memory of its job.
forget_enclosing_job() {
    [ -z "${SLURM_STEP_ID:-}" ] || unset SLURM_MPI_TYPE SLURM_DISTRIBUTION
    unset "${!SLURM_STEP@}" "${!SLURM_PTY_@}" "${!SLURM_CPU_BIND@}" "${!SLURM_MEM_BIND@}" "${!OMPI_COMM_WORLD_@}"
    unset PMI_{RANK,SIZE,FD,JOBID} PMIX_{RANK,NAMESPACE} "${!PMIX_SERVER_@}" PALS_RANKID MPI_LOCALRANKID
    [[ -z ${SLURM_MEM_PER_CPU:-} || -z ${SLURM_MEM_PER_NODE:-} ]] || unset SLURM_MEM_PER_{CPU,NODE}
    [ -d "${TMPDIR:-/}" ] || unset TMPDIR
}

# Checks that this node sees the executable and the given paths.
require() {
    local path
    command -v "$KORSELT" >/dev/null ||
        refuse "cannot find $KORSELT; install it where all nodes see it, and name it in KORSELT"
    for path in "$@"; do
        [ -e "$path" ] || refuse "cannot see $path; choose an --out on a file system that all nodes share"
    done
}

# Sets `job` to the flags of the job and `folder` to its run directory, from CONFIG.toml DIR or from --FLAG... DIR.
# shellcheck disable=SC2034
read_arguments() {
    folder=${*: -1}
    if [[ $1 == --* ]]; then
        job=("${@:1:$#-1}")
        require
    else
        job=(--config "$1")
        require "$1"
    fi
}

job_id() {
    if [ -n "${SLURM_ARRAY_JOB_ID:-}" ]; then echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; else echo "$SLURM_JOB_ID"; fi
}

# A busy controller is asked again after each of these pauses, in seconds.
PAUSES=(1 2 4 8 15 30)

# Runs a command of SLURM until it gets an answer, and sets `answer`. It fails if it gets none, or a refusal.
ask_slurm() {
    local pause
    for pause in "${PAUSES[@]}" ''; do
        ! answer=$("$@" 2>&1) || return 0
        [[ -n $pause && ! $answer =~ Invalid\ job|disabled|already|denied ]] || return 1
        sleep "$pause"
    done
}

# False for a job that is cancelled, or that SLURM has requeued already.
is_still_running() {
    # The user's own settings would filter the list.
    unset "${!SQUEUE_@}"
    if ! ask_slurm squeue --all --noheader --jobs="$(job_id)" --format=%T; then
        say "SLURM does not say whether job $(job_id) is still running: $answer"
        # SLURM sends SIGTERM to a job that it cancels or requeues.
        [[ -z $terminated && $answer != *'Invalid job'* ]]
        return
    fi
    [[ $answer == *RUNNING* ]] || return 1
    [[ ! $(scontrol show job "$(job_id)") =~ Restarts=([0-9]+) ]] || [ "${BASH_REMATCH[1]}" = "${SLURM_RESTART_COUNT:-0}" ]
}

requeue() {
    local answer
    is_still_running || return 0
    say "$1; requeueing job $(job_id)"
    ask_slurm scontrol requeue "$(job_id)" ||
        say "SLURM does not requeue this job: $answer; its merge will not run, so submit it again to resume"
}

# If MPI did not start, each rank that was only waiting has left a note. This names the hosts that lack one.
name_stuck_hosts() {
    local notes=$KORSELT_HANDSHAKE.waiting group host tasks=() stuck=() index=0
    [ -d "$notes" ] || return 0
    # The tasks of the hosts are written as in 2(x3),1.
    for group in $(tr , " " <<<"${SLURM_TASKS_PER_NODE:-}"); do
        [[ $group =~ ([0-9]+)(\(x([0-9]+))? ]] || continue
        for _ in $(seq "${BASH_REMATCH[3]:-1}"); do tasks+=("${BASH_REMATCH[1]}"); done
    done
    for host in $(scontrol show hostnames); do
        [ "$(find "$notes" -name "*@$host" -o -name "*@$host.*" | wc -l)" -ge "${tasks[index]:-1}" ] || stuck+=("$host")
        index=$((index + 1))
    done
    [ ${#stuck[@]} = 0 ] || say "MPI did not start, since a rank is stuck on ${stuck[*]}"
    rm -r -- "$notes"
}

# Asks rank 0 to stop through a file, since some launchers die of a signal. If it does not answer, the signal is
# SIGUSR1: a launcher passes that on, but would answer SIGTERM by killing its ranks.
ask_to_stop() {
    if [ -n "${launcher:-}" ] && touch "$KORSELT_HANDSHAKE.stop"; then
        for _ in {1..15}; do
            [ -e "$KORSELT_HANDSHAKE.stop" ] || return 0
            sleep 0.2
        done
    fi
    kill -USR1 "$1" 2>/dev/null || true
}

# Runs a command, and lets it save its work before this shell ends. With cgroups, SIGTERM comes to this shell alone,
# and SIGKILL to the rest once it has ended. Sets `status`, `signalled` and `terminated`.
run_to_end() {
    local child
    "$@" &
    child=$!
    trap 'signalled=yes; ask_to_stop "$child"' USR1
    trap 'signalled=yes terminated=yes; ask_to_stop "$child"' TERM
    # A signal ends the wait, but not the child.
    while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
    wait "$child" || status=$?
    # Not every launcher hands on the exit code of its ranks.
    [ ! -s "$KORSELT_HANDSHAKE.exit" ] || status=$(<"$KORSELT_HANDSHAKE.exit")
    rm -f -- "$KORSELT_HANDSHAKE".{stop,exit}
}

# Runs a search into $folder. The job is requeued if it stops early, and a few times if it fails.
run_or_requeue() {
    local status=0 signalled='' terminated='' failures=0 logs=${folder:-.}/logs tally
    mkdir -p -- "$logs" || refuse "cannot write in $logs; choose an --out on a file system that all nodes share"
    tally=$(cd -- "$logs" && pwd)/.failures-$(job_id)
    export KORSELT_HANDSHAKE=${tally%/*}/.start-$SLURM_JOB_ID-${SLURM_RESTART_COUNT:-0}

    # A start counts as a failure until it has ended well, since a crash of this node leaves no time to count it.
    [ ! -s "$tally" ] || failures=$(<"$tally")
    if [ "$failures" -gt "$MOST_RETRIES" ]; then
        say "this job has lost a node $failures times, and gives up; submit it again to resume"
        return 1
    fi
    echo $((failures + 1)) >"$tally"
    run_to_end "$@"
    name_stuck_hosts

    if [ "$status" = 0 ] || [ "$status" = 2 ]; then
        rm -f -- "$tally"
    elif [ "$status" = 75 ]; then
        echo "$failures" >"$tally"
        requeue "work is saved"
    elif [ "$failures" -lt "$MOST_RETRIES" ]; then
        requeue "the search ${signalled:+was asked to stop, and }ended with code $status, so its work since the last save is lost"
    else
        say "the search has failed $((failures + 1)) times, and gives up; mend the cause above, and submit it again to resume"
    fi
    return "$status"
}
