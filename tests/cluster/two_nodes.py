"""Runs two Ray nodes on loopback and prints their address. The second ends with standard input."""

import os
import sys
import time

from ray.cluster_utils import Cluster

from windray.cluster.nodes import silence_services

os.environ["RAY_TMPDIR"] = sys.argv[1]
silence_services()
small = {"num_cpus": 1, "num_gpus": 0, "object_store_memory": 2**27}
cluster = Cluster(True, head_node_args={**small, "include_dashboard": False})
second = cluster.add_node(**small)
print(cluster.address, flush=True)
sys.stdin.read()
second.kill_raylet()
time.sleep(200)  # the test ends the rest, unless it has itself been killed
