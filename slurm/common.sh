# shellcheck shell=bash
# What the scripts share. `submit` copies it into each job. Otherwise it is found in $KORSELT_SCRIPTS, or in ./slurm.

if [ -z "${KORSELT:-}" ]; then
    KORSELT=${KORSELT_SCRIPTS:-slurm}/../target/release/korselt
    [ -x "$KORSELT" ] || KORSELT=korselt
fi

# Runs a command, and lets it save its work before this shell ends. If it stops early, the job is requeued.
run_or_requeue() {
    local child status=0 signalled=''
    "$@" &
    child=$!
    # With cgroups, SIGTERM comes to this shell alone, and SIGKILL to the rest once it has ended. A launcher
    # passes SIGUSR1 on to its ranks, but would answer SIGTERM by killing them.
    trap 'signalled=yes; kill -USR1 "$child" 2>/dev/null || true' USR1 TERM
    # A signal ends the wait, but not the child.
    while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
    wait "$child" || status=$?
    # Not every launcher hands on the exit code of ranks that a signal has stopped.
    [[ -z $signalled || $status = 0 ]] || status=75

    local job=$SLURM_JOB_ID
    [ -z "${SLURM_ARRAY_JOB_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    # A cancelled job saves its work too, but must stay cancelled.
    if [ "$status" = 75 ] && [ "$(squeue --noheader --jobs="$job" --format=%T)" = RUNNING ]; then
        echo "Work is saved; requeueing job $job" >&2
        scontrol requeue "$job"
    fi
    return "$status"
}
