#!/usr/bin/env bash
# Starts a private single-node SLURM, and takes both kinds of job on it through every way of being stopped.
# Run it as root in a network namespace of its own:
#   unshare --net tests/slurm.sh KORSELT FOLDER
# It leaves the runs in FOLDER/mpi and FOLDER/array.
set -euo pipefail
submit=$(dirname "$0")/../slurm/submit
export KORSELT=$1 SLURM_CONF=$2/slurm.conf KORSELT_AUDIT=1
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl=self,vader
folder=$2 host=$(hostname -s) daemons=()

stop() {
    local status=$?
    [ "$status" = 0 ] || tail -n 20 "$folder"/*.log "$folder"/*/logs/* >&2 || true
    timeout 10 scancel --user=root 2>/dev/null || true
    [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}"
    wait
}
trap stop EXIT

# Waits up to two minutes for a command to succeed.
await() {
    for _ in $(seq 1200); do
        "$@" && return
        sleep 0.1
    done
    echo "gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
state_is() { scontrol show job "$1" | grep -q "JobState=$2"; }
has_ended() { [ -z "$(squeue --noheader --jobs="$1")" ]; }
is_searching() { "$KORSELT" status "$1" 2>/dev/null | grep '1% in' >/dev/null; }
shards() { "$KORSELT" status "$1" --json | sed -n 's/.*"shards": \([0-9]*\),/\1/p'; }
has_more_shards() { [ "$(shards "$1")" -gt "$2" ]; }
# SLURM holds a requeued job for two minutes. Released within a second, it finds its credential revoked.
release() {
    await state_is "$1" PENDING
    sleep 3
    scontrol update JobId="$1" StartTime=now
}
has_shard() { compgen -G "$1/shards/*.h5" >/dev/null; }

ip link set lo up
ip addr add 127.0.0.2/8 dev lo
mkdir "$folder/state" "$folder/spool"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.sock
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/ctld.pid
SlurmdPidFile=$folder/d.pid
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MailProg=/bin/true
KillWait=30
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=p Nodes=ALL Default=YES State=UP
END
(umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.sock" \
    --pid-file="$folder/munge.pid" --seed-file="$folder/munge.seed" >"$folder/munge.log" 2>&1 &
daemons+=($!)
await test -S "$folder/munge.sock"
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$folder/$daemon.log" 2>&1 &
    daemons+=($!)
done
await node_is_idle

# The name checks that a user's text stays text.
config="$folder/it's \$(a) 100%.toml"
printf 'bound = 1e16\ncheckpoint-interval = "200ms"\n' >"$config"
jobs=$("$submit" --out "$folder/mpi" "$config" --ntasks=2 --time=30)
read -rd '' job merge <<<"$jobs" || true
await has_shard "$folder/mpi"
scancel --batch --signal=USR1 "$job"
await state_is "$job" PENDING
"$KORSELT" status "$folder/mpi" --json | grep '"complete": false' >/dev/null
release "$job"
await has_ended "$merge"
state_is "$merge" COMPLETED

# From here on the scripts come from the executable, and a job gets no environment and no checkpoint.
cd "$folder"
export SBATCH_EXPORT=NONE
printf 'bound = 1e14\nengine = "ascending"\ncheckpoint-interval = "1h"\n' >"$config"
submit_array() {
    jobs=$("$KORSELT" submit --array "$1" --out array "$config" --time=30)
    read -rd '' job merge <<<"$jobs" || true
}
# Runs a command once the task is at work, and waits until the task has saved.
saves_after() {
    local before
    await is_searching array
    before=$(shards array)
    "$@"
    await has_more_shards array "$before"
}

submit_array 1
saves_after scancel "${job}_0"
await has_ended "$merge"
state_is "${job}_0" CANCELLED

# The warning of the time limit; SIGTERM to the batch shell alone, as with cgroups; and preemption.
submit_array 1
for stop in 'scancel --batch --signal=USR1' 'scancel --batch --signal=TERM' 'scontrol requeue'; do
    read -ra words <<<"$stop"
    saves_after "${words[@]}" "${job}_0"
    release "${job}_0"
done
await has_ended "$merge"
state_is "$merge" COMPLETED
grep -q 'audit  *1 of' array/logs/*

printf 'bound = 1e12\n' >"$config"
for layout in '--array 3 --out parts' '--out ranks'; do
    read -ra words <<<"$layout"
    jobs=$("$KORSELT" submit "${words[@]}" "$config" --ntasks=$((${#words[@]} == 2 ? 2 : 1)) --time=30)
    read -rd '' job merge <<<"$jobs" || true
    await has_ended "$merge"
    state_is "$merge" COMPLETED
done

# In an interactive shell a command runs alone, with or without a plugin for MPI.
for plugin in none pmix; do
    script -qec "srun -n 2 --mpi=$plugin --pty bash -c '\"\$KORSELT\" list --bound 1e3 >$plugin; true'" /dev/null &
    await grep -qsx '561 3 11 17' "$plugin"
    # The step may outlive its shell.
    scancel --user=root
    wait $! || true
done
