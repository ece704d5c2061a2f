#!/usr/bin/env bash
# One MPI job: sbatch [OPTION...] slurm/mpi.sbatch CONFIG.toml DIR
# KORSELT_LAUNCHER replaces the command that starts the ranks, as in "mpirun --bind-to none".
#SBATCH --job-name=korselt
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=slurm/common.sh
source "${KORSELT_SCRIPTS:-slurm}/common.sh"

# The site's choice of MPI plugin stands. Where it has made none, this names the one that the MPI library speaks.
plugin() {
    [ -z "${SLURM_MPI_TYPE:-}" ] || return 0
    [[ $(scontrol show config) =~ MpiDefault\ *=\ *(none|\(null\)) ]] || return 0
    if [[ $(ldd "$(command -v "$KORSELT")") =~ libmpich|libmpi\.so\.12 ]]; then echo --mpi=pmi2; else echo --mpi=pmix; fi
}

threads=${SLURM_CPUS_PER_TASK:-1}
# From SLURM 22.05 on, srun does not inherit the first. Under sbatch --export=NONE, it would pass on no environment.
export SRUN_CPUS_PER_TASK=$threads SLURM_EXPORT_ENV=ALL
read -ra launcher <<<"${KORSELT_LAUNCHER:-srun $(plugin)}"
[ "${launcher[0]##*/}" != srun ] || launcher=("${launcher[0]}" --cpus-per-task="$threads" "${launcher[@]:1}")
run_or_requeue "${launcher[@]}" "$KORSELT" tabulate --config "$1" --out "$2" --threads "$threads" --no-merge
