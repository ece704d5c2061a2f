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

threads=${SLURM_CPUS_PER_TASK:-1}
read -ra launcher <<<"${KORSELT_LAUNCHER:-srun --mpi=pmix --cpus-per-task=$threads}"
run_or_requeue "${launcher[@]}" "$KORSELT" tabulate --config "$1" --out "$2" --threads "$threads" --no-merge
