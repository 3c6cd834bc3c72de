"""The runner with real worker processes, doing work whose only purpose is to end in each possible way."""

import os
import time

import psutil
import pytest

from data_contracts.errors import InputError, Problem
from serving.jobs.queue import JobOutcome, Queue, problems_of
from serving.jobs.runner import WorkerPool
from serving.storage.database import connect, database_url, migrate
from serving.storage.store import Store
from serving.storage.tables import JobRow
from tests.serving.services import wait_for


def perform(store, claim, progress):
    progress(str(os.getpid()), 0, 1)
    match claim.kind:
        case "bad input":
            raise InputError(Problem("No rate for KES", "Add one."))
        case "fault":
            raise KeyError("Amina Wanjiru")
        case "crash once" if claim.attempt == 1:
            os._exit(9)
        case "deaf":
            time.sleep(300)
        case "polite":
            for step in range(6000):
                time.sleep(0.05)
                progress(str(os.getpid()), step, 6000)
    return JobOutcome(str(os.getpid()))


class Bench:
    def __init__(self, folder, time_limit_s=600):
        self.store = Store(connect(database_url(folder)))
        migrate(self.store.engine)
        self.queue = Queue(self.store)
        self.runner = WorkerPool(self.queue, perform, slots=1, time_limit_s=time_limit_s)

    def __enter__(self):
        self.runner.start()
        return self

    def __exit__(self, *_):
        self.runner.stop()

    def submit(self, kind):
        id = self.queue.submit(JobRow(name="", kind=kind, request="{}"), 10).id
        self.runner.wake()
        return id

    def worker_of(self, id):
        return int(wait_for(lambda: self.store.get(JobRow, id).stage))

    def ended(self, id):
        wait_for(lambda: self.store.get(JobRow, id).finished_at)
        return self.store.get(JobRow, id)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with Bench(tmp_path_factory.mktemp("runner")) as bench:
        yield bench


def test_bad_input_fails_the_job_with_its_problems(bench):
    job = bench.ended(bench.submit("bad input"))
    assert (job.status, problems_of(job)) == ("failed", [Problem("No rate for KES", "Add one.")])


def test_a_job_that_hears_its_cancel_leaves_the_worker_warm(bench):
    id = bench.submit("polite")
    worker = bench.worker_of(id)
    bench.queue.cancel(id)
    assert bench.worker_of(bench.submit("quick")) == worker != os.getpid()
    assert bench.ended(id).status == "cancelled"


def test_a_job_that_ignores_its_cancel_is_killed(bench):
    id = bench.submit("deaf")
    worker = bench.worker_of(id)
    bench.queue.cancel(id)
    assert bench.ended(bench.submit("quick")).status == "done"
    assert not psutil.pid_exists(worker)


def test_a_job_whose_worker_dies_runs_again(bench):
    job = bench.ended(bench.submit("crash once"))
    assert (job.status, job.attempts) == ("done", 2)


def test_a_job_past_the_time_limit_fails(tmp_path):
    with Bench(tmp_path, time_limit_s=0.1) as bench:
        job = bench.ended(bench.submit("deaf"))
    assert job.status == "failed"
    assert "--max-job-hours" in problems_of(job)[0].fix


def test_a_fault_is_logged_without_its_message_and_stopping_puts_a_job_back(tmp_path, capfd):
    with Bench(tmp_path) as bench:
        failed = bench.ended(bench.submit("fault"))
        id = bench.submit("deaf")
        worker = bench.worker_of(id)
    log = capfd.readouterr().err
    assert f'"job_id": "{failed.id}", "exception": "KeyError"' in log
    assert "Amina" not in log + failed.problems
    job = bench.store.get(JobRow, id)
    assert (job.status, job.attempts, psutil.pid_exists(worker)) == ("queued", 0, False)
