# shellcheck shell=bash
# What the scripts share. The batch scripts find this file in $KORSELT_SCRIPTS, or in ./slurm.

if [ -z "${KORSELT:-}" ]; then
    KORSELT=${KORSELT_SCRIPTS:-slurm}/../target/release/korselt
    [ -x "$KORSELT" ] || KORSELT=korselt
fi

# Runs a command and passes SIGUSR1 on to it. If it stops with its work saved, the job is requeued.
run_or_requeue() {
    local child status=0
    "$@" &
    child=$!
    trap 'kill -USR1 "$child" 2>/dev/null || true' USR1
    # A signal ends the wait, but not the child.
    while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
    wait "$child" || status=$?

    local job=$SLURM_JOB_ID
    [ -z "${SLURM_ARRAY_JOB_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    # A cancelled job saves its work too, but must stay cancelled.
    if [ "$status" = 75 ] && [ "$(squeue --noheader --jobs="$job" --format=%T)" = RUNNING ]; then
        echo "Work is saved; requeueing job $job" >&2
        scontrol requeue "$job"
    fi
    return "$status"
}
