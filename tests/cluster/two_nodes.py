"""Runs two Ray nodes on loopback and prints their address. The second ends with standard input.

Each has one free CPU. Another job holds two more on the first.
"""

import os
import sys
import time

import ray
from ray.cluster_utils import Cluster
from ray.util.placement_group import placement_group

from windray.cluster.nodes import silence_services

os.environ["RAY_TMPDIR"] = sys.argv[1]
silence_services()
small = {"num_cpus": 1, "num_gpus": 0, "object_store_memory": 2**27}
cluster = Cluster(True, head_node_args={**small, "num_cpus": 3, "include_dashboard": False})
second = cluster.add_node(**small)
ray.init(address=cluster.address)
ray.get(placement_group([{"CPU": 2}]).ready())
print(cluster.address, flush=True)
sys.stdin.read()
second.kill_raylet()
time.sleep(200)  # the test ends the rest, unless it has itself been killed
