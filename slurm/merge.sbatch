#!/usr/bin/env bash
# Merges and verifies a finished run: sbatch [OPTION...] slurm/merge.sbatch DIR
# `korselt plan` suggests the options. KORSELT_AUDIT is the number of units to recompute.
#SBATCH --job-name=korselt-merge
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# shellcheck source=slurm/common.sh
source "${KORSELT_SCRIPTS:-slurm}/common.sh"
forget_enclosing_job

require "$1"
threads=${SLURM_CPUS_PER_TASK:-1}
"$KORSELT" merge "$1" --threads "$threads"
# The audit needs room for the table, which a node's own disk may lack.
TMPDIR=$1 "$KORSELT" verify "$1" --audit "${KORSELT_AUDIT:-8}" --threads "$threads"
