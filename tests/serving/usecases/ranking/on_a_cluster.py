"""Rank on a scheduler and two worker processes on loopback, killing one worker while it has work."""

import asyncio
import subprocess
import sys
from pathlib import Path

import distributed.utils

LOOPBACK = "127.0.0.1"


def stay_on_loopback(event, arguments):
    if event == "socket.connect" and isinstance(arguments[1], tuple) and arguments[1][0] != LOOPBACK:
        raise RuntimeError(f"Refusing to connect to {arguments[1]}")


# Dask finds its own address by pointing a socket at a public one.
distributed.utils._get_ip = lambda *arguments, **options: LOOPBACK
sys.addaudithook(stay_on_loopback)


async def work(address):
    options = {"host": LOOPBACK, "nthreads": 1, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    async with distributed.Worker(address, name=sys.argv[3], **options) as worker:
        await worker.finished()


def rank_into(path):
    from serving.usecases.ranking import open_executor
    from tests.serving.usecases.ranking.test_execution import VILLAGES
    from tests.serving.usecases.ranking.villages import rank

    with distributed.LocalCluster(n_workers=0, host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0") as cluster:
        address = cluster.scheduler_address
        workers = {
            name: subprocess.Popen([sys.executable, __file__, "--worker", address, name]) for name in "ab"
        }
        killed = []

        def kill_a_busy_worker(stage, done, total):
            busy = [worker.name for worker in list(cluster.scheduler.workers.values()) if worker.processing]
            if done and busy and not killed:
                workers[busy[0]].kill()
                killed.append(done)

        try:
            cluster.wait_for_workers(2, timeout=120)
            with open_executor(address) as executor:
                ranking = rank(*VILLAGES, executor=executor, progress=kill_a_busy_worker)
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()
    assert killed[0] < len(VILLAGES)
    path.write_text(ranking.model_dump_json())


if __name__ == "__main__":
    if sys.argv[1] == "--worker":
        asyncio.run(work(sys.argv[2]))
    else:
        rank_into(Path(sys.argv[1]))
