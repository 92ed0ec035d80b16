#!/usr/bin/env bash
# A contest run on one node with four GPUs:  sbatch examples/one-node.sh problems.txt
# Run `bash run.sh doctor` on such a node first: it installs the gpu extra and compiles the kernels.
#SBATCH --nodes=1 --ntasks=1 --exclusive --gpus-per-node=4 --time=00:12:00
set -euo pipefail

bash "${WINDRAY_HOME:-$SLURM_SUBMIT_DIR}/run.sh" "$1" time_limit=600 "out=results-$SLURM_JOB_ID"
