from concurrent.futures import ThreadPoolExecutor

import pytest

from data_contracts.errors import Problem
from serving.jobs.queue import JobOutcome, Queue, QueueFullError, problems_of
from serving.storage.store import NotFoundError
from serving.storage.tables import JobRow


@pytest.fixture
def queue(store):
    return Queue(store)


def submit(queue, kind="ranking", max_waiting=100, **fields):
    return queue.submit(JobRow(name="", kind=kind, request="{}", **fields), max_waiting).id


def test_jobs_start_in_order_and_keep_progress_and_results(queue, store):
    first, second = submit(queue), submit(queue)
    claim = queue.claim()
    assert [claim.id, queue.claim().id, queue.claim()] == [first, second, None]
    assert queue.report(claim, "Sizing", 2, 5)
    queue.finish(claim, JobOutcome('{"gap_usd": 3}', b"\x00study"))
    job = store.get(JobRow, first)
    assert (job.status, job.stage, job.done, job.total) == ("done", "Sizing", 2, 5)
    assert store.read(JobRow.result, first) == '{"gap_usd": 3}'
    assert store.read(JobRow.artifact, first) == b"\x00study"


def test_no_job_is_claimed_twice_even_by_separate_services(queue, store):
    ids = [submit(queue) for _ in range(20)]
    with ThreadPoolExecutor(4) as pool:
        claimed = pool.map(lambda _: [claim.id for claim in iter(Queue(store).claim, None)], range(4))
    assert sorted(id for some in claimed for id in some) == sorted(ids)


def test_only_waiting_jobs_fill_the_queue(queue):
    submit(queue, max_waiting=1)
    with pytest.raises(QueueFullError):
        submit(queue, max_waiting=1)
    queue.claim()
    assert submit(queue, max_waiting=1)


def test_a_job_for_a_deleted_survey_is_refused(queue):
    with pytest.raises(NotFoundError):
        submit(queue, survey_id="0" * 32)


def test_a_second_training_waits_while_other_work_passes(queue):
    _, second, ranking = submit(queue, "training"), submit(queue, "training"), submit(queue)
    running = queue.claim()
    assert [queue.claim().id, queue.claim()] == [ranking, None]
    queue.finish(running, JobOutcome("{}"))
    assert queue.claim().id == second


def test_a_cancelled_job_stays_cancelled_and_a_finished_one_finished(queue, store):
    ids = submit(queue), submit(queue)
    cancelled, finished = queue.claim(), queue.claim()
    queue.finish(finished, JobOutcome("{}"))
    for id in ids:
        queue.cancel(id)
    assert not queue.report(cancelled, "Sizing", 1, 2)
    queue.finish(cancelled, JobOutcome("{}"))
    assert [store.get(JobRow, id).status for id in ids] == ["cancelled", "done"]


def test_an_interrupted_job_runs_again_and_its_old_worker_cannot_write(queue, store):
    id = submit(queue)
    old = queue.claim()
    queue.recover()
    new = queue.claim()
    queue.finish(old, JobOutcome('"old"'))
    queue.finish(new, JobOutcome('"new"'))
    assert store.read(JobRow.result, id) == '"new"'


def test_three_crashes_fail_a_job_but_orderly_stops_never_do(queue, store):
    id = submit(queue)
    for _ in range(5):
        queue.put_back(queue.claim())
    for _ in range(3):
        assert queue.claim().id == id
        queue.recover()
    job = store.get(JobRow, id)
    assert (job.status, problems_of(job)[0].message) == ("failed", "The job was interrupted 3 times")


def test_problems_keep_their_place(queue, store):
    id, problem = submit(queue), Problem("Not a number", "Type one.", row=7, column="lights", value="\x00é")
    queue.fail(queue.claim(), [problem])
    assert problems_of(store.get(JobRow, id)) == [problem]
