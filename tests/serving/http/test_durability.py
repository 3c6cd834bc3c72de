"""Servers that are killed, and jobs that overlap."""

import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from tests.serving.server import VILLAGE, Server, problem
from tests.serving.services import wait_for

ROWS = [
    {
        "community": "A",
        "group": "1",
        "customers": 10,
        "ability_to_pay_usd": 300,
        "cost_usd": 500,
        "wh_per_day": 200,
    }
]
# Minutes of work, so that it is surely still running when a test looks. Every test cancels it.
LONG = {"scenario": {"years": 40, "loads": [{"profile_kw": [1] * 24}]}, "samples": 400}


def is_running(job):
    return job["status"] == "running"


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def half_an_upload(server, path):
    address = urlsplit(server.url)
    connection = socket.create_connection((address.hostname, address.port))
    connection.sendall(
        f"POST {path} HTTP/1.1\r\nHost: {address.netloc}\r\nContent-Length: 9000000\r\n"
        "Content-Type: multipart/form-data; boundary=b\r\n\r\n"
        '--b\r\nContent-Disposition: form-data; name="file"; filename="half.csv"\r\n\r\n'.encode()
        + b"lights,name\n"
        + b"2,Amina Wanjiru\n" * 200_000
    )
    return connection


def test_slow_uploads_hold_up_nobody_and_never_touch_the_disk(server, http):
    before = http.get("/v1/surveys").json()["total"]
    stalled = [half_an_upload(server, path) for path in ("/uploads", "/v1/surveys") * 3]
    assert http.post("/v1/surveys", files={"file": b"lights\n1\n"}, timeout=30).status_code == 201
    # A temporary file has no name, so it shows only among the process's descriptors (on Linux).
    opened = [str(link.resolve()) for link in Path(f"/proc/{server.process.pid}/fd").glob("*")]
    assert [path for path in opened if path.startswith(str(server.temporary))] == []
    for connection in stalled:
        connection.close()
    assert http.get("/v1/surveys").json()["total"] == before + 1


def test_a_kill_during_a_job_and_an_upload_loses_nothing_that_was_acknowledged(tmp_path, server, ranked):
    with Server(tmp_path / "workspace", "--jobs", 1) as first:
        survey_id = first.upload(project=VILLAGE["project.toml"])
        finished = first.start("viability-tables", rows=ROWS)
        result = first.result(finished)

        upload = half_an_upload(first, "/v1/surveys")
        interrupted = first.start("rankings", survey_id=survey_id, samples=32, seed=5)
        waiting = first.start("viability-tables", rows=ROWS)
        assert is_running(first.job_when(interrupted, lambda job: job["progress"]["stage"]))
        process = psutil.Process(first.process.pid)
        workers = process.children()
        process.kill()
        upload.close()
    wait_for(lambda: all(map(has_ended, workers)))
    assert workers

    with Server(tmp_path / "workspace", "--jobs", 1) as second:
        assert [survey["id"] for survey in second.http.get("/v1/surveys").json()["items"]] == [survey_id]
        assert second.result(finished) == result == second.result(waiting)
        assert second.result(interrupted) == server.result(ranked)
        assert [second.http.get(job).json()["attempts"] for job in (finished, interrupted)] == [1, 2]
    assert not list(tmp_path.glob("workspace/running-jobs/*"))
    assert not any(b"Wanjiru" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


def test_two_jobs_run_at_once_while_predictions_are_answered_and_the_queue_fills(server, http):
    jobs = [server.start("sizings", **LONG) for _ in range(2)]
    try:
        assert all(is_running(server.job_when(job, is_running)) for job in jobs)
        with ThreadPoolExecutor(8) as pool:
            answers = list(
                pool.map(lambda _: http.post("/v1/viability-tables", json={"rows": ROWS}), range(24))
            )
        jobs += [answer.headers["location"] for answer in answers if answer.status_code == 202]
        refused = [answer for answer in answers if answer.status_code != 202]
        assert len(refused) == 4  # The default queue holds 20.
        problem(refused[0], 429)
        assert int(refused[0].headers["retry-after"]) > 0

        assert http.post("/v1/predictions", json={"customers": [{"lights": 2}]}).status_code == 200
        ready = http.get("/ready").json()
        assert (ready["running_jobs"], ready["waiting_jobs"], ready["accepts_jobs"]) == (2, 20, False)
        assert http.post(f"{jobs[2]}/cancel").json()["status"] == "cancelled"
    finally:
        stopped = [http.post(f"{job}/cancel").json()["status"] for job in jobs[:2]]
    assert stopped == ["cancelled"] * 2
    assert [server.result(job)["communities"][0]["gap_usd"] for job in jobs[3:]] == [10 * (500 - 300)] * 19
    assert http.get(jobs[2]).json()["attempts"] == 0
