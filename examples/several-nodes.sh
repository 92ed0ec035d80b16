#!/usr/bin/env bash
# One run on several nodes:  sbatch examples/several-nodes.sh problems.txt
# Every node needs the same windray installed at $venv. Only this one needs the input and results.
#SBATCH --nodes=4 --ntasks-per-node=1 --exclusive --gpus-per-node=4 --time=00:15:00
set -euo pipefail

venv=${WINDRAY_HOME:-$SLURM_SUBMIT_DIR}/.venv
head=$(hostname)
port=6379
export RAY_USAGE_STATS_ENABLED=0 RAY_worker_niceness=0 RAY_AUTH_MODE=token
RAY_AUTH_TOKEN=$("$venv/bin/python" -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN
resources=(--num-cpus "$SLURM_CPUS_ON_NODE" --num-gpus 4 --block)

# SLURM ends these steps with the job.
srun --nodes=1 --ntasks=1 --nodelist="$SLURMD_NODENAME" --overlap \
  "$venv/bin/ray" start --head --port $port --include-dashboard=false "${resources[@]}" &
others=$((SLURM_JOB_NUM_NODES - 1))
srun --nodes=$others --ntasks=$others --exclude="$SLURMD_NODENAME" --overlap \
  "$venv/bin/ray" start --address "$head:$port" "${resources[@]}" &

# windray uses the nodes that are there when it joins.
timeout 150 "$venv/bin/python" - "$head:$port" "$SLURM_JOB_NUM_NODES" <<'PYTHON'
import sys, time, ray
time.sleep(10)
ray.init(address=sys.argv[1])
while len(ray.nodes()) < int(sys.argv[2]):
    time.sleep(1)
PYTHON

"$venv/bin/windray" solve "$1" time_limit=600 "cluster.address=$head:$port" "out=results-$SLURM_JOB_ID"
