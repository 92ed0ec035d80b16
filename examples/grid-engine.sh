#!/usr/bin/env bash
# A contest run on one whole node under Grid Engine, as on TSUBAME4.0. From the checkout:
#
#   PYTHON=python3.12 WINDRAY_GPU=1 bash run.sh doctor    # once, on a login node
#   qsub -g GROUP examples/grid-engine.sh problems.txt
#
#$ -cwd
#$ -l node_f=1
#$ -l h_rt=0:15:00
#$ -S /bin/bash
set -euo pipefail

windray=${WINDRAY_HOME:-$SGE_O_WORKDIR}/run.sh
bash "$windray" doctor || true # compiles the GPU's kernels before the clock starts
bash "$windray" "$1" time_limit=600 "out=results-$JOB_ID"
