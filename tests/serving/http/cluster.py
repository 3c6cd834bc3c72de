"""A Dask cluster on loopback. It prints its address, and then, when its input closes, its count of tasks."""

import sys

import distributed

from tests.serving.usecases.ranking.on_a_cluster import LOOPBACK  # Importing it keeps Dask off the network.

with distributed.LocalCluster(
    n_workers=1, processes=False, protocol="tcp", host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0"
) as cluster:
    sys.stdout.write(cluster.scheduler_address + "\n")
    sys.stdout.flush()
    sys.stdin.read()
    sys.stdout.write(str(cluster.workers[0].state.executed_count))
