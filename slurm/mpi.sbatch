#!/usr/bin/env bash
# One MPI job: sbatch [OPTION...] slurm/mpi.sbatch CONFIG.toml DIR
# Flags of a job, such as --bound=1e24, may stand in the place of the config.
# KORSELT_LAUNCHER replaces the command that starts the ranks, as in "mpirun --bind-to none".
#SBATCH --job-name=korselt
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=slurm/common.sh
source "${KORSELT_SCRIPTS:-slurm}/common.sh"
forget_enclosing_job

libraries() { ldd "$(command -v "$KORSELT")" 2>/dev/null || true; }

# The plugins of srun that the MPI library speaks, the best first.
spoken_plugins() {
    case $(libraries) in
    *libmpi_gnu* | *libmpi_cray* | *libmpi_intel* | *libmpi_nvidia* | *libmpi_aocc*) echo cray_shasta pmi2 ;;
    *libpmix*) echo pmix ;;
    *libmpich* | *libmpi.so.12*) echo pmi2 pmix ;;
    *) echo pmix ;;
    esac
}

# Under srun, Intel MPI must be told where SLURM's PMI library is.
name_pmi_library() {
    [[ -z ${I_MPI_PMI_LIBRARY:-} && (-n ${I_MPI_ROOT:-} || $(libraries) =~ (intel|oneapi|impi)[^[:space:]]*/libmpi) ]] || return 0
    local library prefix
    prefix=$(dirname "$(command -v srun)")/..
    for library in "$prefix"/lib{64,,/*-linux-gnu}{,/slurm}/libpmi2.so{,.0}; do
        [ ! -e "$library" ] || { export I_MPI_PMI_LIBRARY=$library && return; }
    done
    say "Intel MPI may fail under srun: set I_MPI_PMI_LIBRARY to SLURM's libpmi2.so, or KORSELT_LAUNCHER to mpirun"
}

# Whether the site's default plugin is to be used. A library that links PMIx and no other PMI speaks nothing else.
site_plugin_serves() {
    local config
    config=$(scontrol show config)
    [[ ! $config =~ MpiDefault\ *=\ *(none|\(null\)) ]] || return 1
    [[ ! $config =~ MpiDefault\ *=\ *pmi2 || $(libraries) != *libpmix* || $(libraries) =~ libpmi2?\. ]]
}

# The choice of the user or of the site stands. Otherwise a plugin that both sides speak serves, or else mpirun.
default_launcher() {
    local offered plugin
    if [ -n "${SLURM_MPI_TYPE:-}" ] || site_plugin_serves; then
        echo srun
        return
    fi
    offered=$(srun --mpi=list 2>&1 || true)
    for plugin in $(spoken_plugins); do
        [[ -n $offered && $offered != *"$plugin"* ]] || { echo srun "--mpi=$plugin" && return; }
    done
    if [ "${SLURM_NTASKS:-}" = 1 ]; then
        echo srun
    elif command -v mpirun >/dev/null; then
        say "srun has no plugin for this MPI library ($(spoken_plugins)), so mpirun starts the ranks"
        echo mpirun --bind-to none
    else
        refuse "srun has no plugin for this MPI library ($(spoken_plugins)), and there is no mpirun; set KORSELT_LAUNCHER, or submit with --array N"
    fi
}

read_arguments "$@"
threads=${SLURM_CPUS_PER_TASK:-1}
# From SLURM 22.05 on, srun does not inherit the first. Under sbatch --export=NONE, it would pass on no environment.
export SRUN_CPUS_PER_TASK=$threads SLURM_EXPORT_ENV=ALL
# By default srun lets the other ranks wait for one that has been killed.
export SLURM_KILL_BAD_EXIT=1
words=${KORSELT_LAUNCHER:-$(default_launcher)}
read -ra launcher <<<"$words"
if [ "${launcher[0]##*/}" = srun ]; then
    launcher=("${launcher[0]}" --cpus-per-task="$threads" "${launcher[@]:1}")
    name_pmi_library
fi
run_or_requeue "${launcher[@]}" "$KORSELT" tabulate "${job[@]}" --out "$folder" --threads "$threads" --no-merge
