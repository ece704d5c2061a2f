#!/usr/bin/env bash
# N independent tasks, without MPI: sbatch --array=0-(N-1) [OPTION...] slurm/array.sbatch CONFIG.toml DIR N
#SBATCH --job-name=korselt-part
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=slurm/common.sh
source "${KORSELT_SCRIPTS:-slurm}/common.sh"
forget_enclosing_job

read_arguments "${@:1:$#-1}"
run_or_requeue "$KORSELT" tabulate "${job[@]}" --out "$folder" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --part "$SLURM_ARRAY_TASK_ID/${*: -1}" --no-merge
