"""Deleted answers, a full disk, an absent MLflow, and input at the limits."""

import asyncio
import io
import resource
import socket
import sqlite3
import stat
import time
import zipfile
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import unquote

import httpx2
import psutil
import pytest
from fastapi.testclient import TestClient

from serving.http import upload_memory
from serving.http.app import create_app
from serving.http.config import Config
from serving.http.problems import RefusedError
from serving.http.results import download
from serving.storage import erasure
from tests.serving.http.test_durability import ROWS
from tests.serving.http.test_guards import BOUNDARY, FILE_PART
from tests.serving.server import Server, problem
from tests.serving.services import wait_for

HOURS = [f"2024-03-{day:02} {hour:02}:00,10" for day in range(1, 31) for hour in range(24)]


def in_process(workspace, **options):
    """A service whose jobs are not run."""
    return TestClient(create_app(Config(workspace, **options)), base_url="http://localhost")


def upload(client, content, name="s.csv", **parts):
    return client.post("/v1/surveys", files={"file": (name, content), **parts})


def files_with(word, folder):
    return [path.name for path in folder.rglob("*") if path.is_file() and word in path.read_bytes()]


def test_the_workspace_and_its_database_are_private(tmp_path):
    client = in_process(workspace := tmp_path / "new")
    assert upload(client, "lights\n1\n").status_code == 201
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in (workspace, *workspace.iterdir())}
    assert modes == {"new": 0o700, "service.db": 0o600, "service.db-wal": 0o600, "service.db-shm": 0o600}


def test_a_deleted_survey_leaves_no_trace_nor_does_what_was_made_from_it(server, http):
    kept = server.upload("community,lights\nKeptville,1\n")
    id = server.upload("customer_id,community,lights,monthly_expenditure\n007,Zanzamo,1,50\n")
    meters = {"file": ("m.csv", "\n".join(["timestamp,007", *HOURS]))}
    joined = http.post(f"/v1/surveys/{id}/meters", files=meters, data={"unit": "Wh"}).json()["id"]
    ranking = server.start("rankings", survey_id=joined, samples=16)
    server.result(ranking)
    assert files_with(b"Zanzamo", server.workspace)

    assert http.delete(f"/v1/surveys/{id}").status_code == 204
    assert files_with(b"Zanzamo", server.workspace) == []
    for address in (f"/v1/surveys/{joined}", ranking):
        problem(http.get(address), 404)
    assert "Keptville" in http.get(f"/v1/surveys/{kept}").text


def test_an_interrupted_jobs_checkpoints_go_with_its_survey(tmp_path):
    client = in_process(tmp_path)
    id = upload(client, "lights\n1\n").json()["id"]
    job = client.post("/v1/rankings", json={"survey_id": id}).json()["id"]
    (tmp_path / "running-jobs" / job / "run").mkdir(parents=True)
    client.delete(f"/v1/surveys/{id}")
    assert list((tmp_path / "running-jobs").iterdir()) == []


def test_an_erasure_that_must_wait_says_so_and_is_finished_later(tmp_path, monkeypatch):
    monkeypatch.setattr(erasure, "_READERS_WAIT_MS", 10)
    client = in_process(tmp_path)
    id = upload(client, "community\nZanzamo\n").json()["id"]
    with closing(sqlite3.connect(tmp_path / "service.db")) as backup:
        backup.execute("BEGIN").execute("SELECT count(*) FROM surveys").fetchall()
        assert "not yet erased" in problem(client.delete(f"/v1/surveys/{id}"), 503)["detail"]
    assert files_with(b"Zanzamo", tmp_path)
    with in_process(tmp_path):  # Started again, with its pool.
        wait_for(lambda: not files_with(b"Zanzamo", tmp_path))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit another process")
def test_a_full_disk_is_a_507_that_loses_nothing_and_passes(tmp_path):
    with Server(tmp_path / "workspace", "--jobs", 1) as server:
        http, kept = server.http, server.upload("lights\n1\n")
        server.result(server.start("viability-tables", rows=ROWS))
        service = psutil.Process(server.process.pid)

        def limit_files(processes, size_bytes):
            for process in processes:
                process.rlimit(resource.RLIMIT_FSIZE, (size_bytes, resource.RLIM_INFINITY))

        # The worker first, so that the job is acknowledged and its result cannot be stored.
        limit_files(service.children(), 1)
        job = server.start("viability-tables", rows=ROWS)
        server.job_when(job, lambda found: found["status"] == "running")
        limit_files([service], 1)
        assert "disk is full" in problem(upload(http, "lights\n2\n"), 507)["detail"]
        problem(http.post("/v1/viability-tables", json={"rows": ROWS}), 507)
        page = http.post(
            "/uploads", files={"file": ("s.csv", "lights\n2\n")}, headers={"Accept": "text/html"}
        )
        assert (page.status_code, "disk is full" in page.text) == (507, True)
        assert "disk is full" in problem(http.get("/health"), 503)["detail"]
        assert http.post("/v1/predictions", json={"survey_id": kept}).status_code == 200
        assert http.get(job).json()["status"] == "running"

        limit_files([service, *service.children()], resource.RLIM_INFINITY)
        assert http.get("/health").status_code == 200
        assert server.result(job)["communities"][0]["gap_usd"] == 10 * (500 - 300)
        assert http.get(job).json()["attempts"] == 1
        added = server.upload("lights\n2\n")
        assert [item["id"] for item in http.get("/v1/surveys").json()["items"]] == [added, kept]
        assert http.get("/v1/files").json()["total"] == 0


def test_a_disk_that_others_have_filled_is_noticed_before_any_write(tmp_path, monkeypatch):
    with in_process(tmp_path) as client:
        assert client.get("/health").status_code == 200
        monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=4096))
        problem(client.get("/ready"), 503)


def test_an_absent_mlflow_is_a_503_and_the_built_in_model_still_answers(tmp_path, monkeypatch):
    client, one = in_process(tmp_path), {"customers": [{"lights": 2}]}
    id = upload(client, "lights\n1\n").json()["id"]
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{closed.getsockname()[1]}")
        for answer in (
            client.get("/v1/models"),
            client.get("/models"),
            client.post("/v1/predictions", json=one | {"model": "lake"}),
            client.post("/v1/rankings", json={"survey_id": id, "model": "lake"}),
        ):
            assert "MLflow" in problem(answer, 503)["detail"]
            assert answer.headers["retry-after"]
        assert client.post("/v1/predictions", json=one).status_code == 200


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[" * 5000 + "]" * 5000, "nested"),
        ('{"a":' * 200 + "1" + "}" * 200, "nested"),
        ("9" * 5000, "too many digits"),
        ("9" * 400, "too many digits"),
    ],
    ids=["deep", "less deep", "long", "less long"],
)
def test_extreme_json_and_toml_are_bad_input(http, survey_id, text, words):
    body = f'{{"survey_id": "{survey_id}", "project": {{"ranking": {{"top": {text}}}}}}}'
    answers = [http.post("/v1/rankings", content=body, headers={"Content-Type": "application/json"})]
    toml = "name = " + text.replace('"a":', "a=")
    answers += [upload(http, "lights\n1\n", **{part: toml.encode()}) for part in ("project", "mapping")]
    assert [words in problem(answer, 422)["detail"] for answer in answers] == [True] * 3


def test_a_customers_id_may_be_a_long_number(http):
    answer = http.post("/v1/predictions", json={"customers": [{"customer_id": 10**20}]})
    assert answer.json()["customers"][0]["customer_id"] == str(10**20)


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def test_a_small_file_that_would_take_much_memory_is_refused_by_every_route(tmp_path):
    client = in_process(tmp_path, upload_memory_bytes=40_000_000)
    table = {"file": ("s.zip", zipped("s.csv", "community,lights\n" + "a,1\n" * 500_000))}
    id = upload(client, "customer_id\n1\n").json()["id"]
    for path, files in [
        *((f"/v1/{path}", table) for path in ("surveys", "mappings", "files", f"surveys/{id}/meters")),
        ("/v1/viability-tables/from-file", table),
        ("/uploads", table),
        ("/v1/surveys", {"file": b"lights\n1\n", "project": b"[a]\n" * 30_000}),
        ("/v1/models", {"file": zipped("model.json", "[" + "{}," * 500_000 + "{}]")}),
    ]:
        answer = client.post(path, files=files)
        assert (answer.status_code, "limit of 25 MB of memory" in answer.text) == (422, True), path


def test_of_uploads_that_arrive_side_by_side_only_the_excess_is_refused(tmp_path):
    app = create_app(Config(tmp_path, upload_memory_bytes=40_000_000))

    async def body():
        yield FILE_PART + b"\x00"
        for _ in range(40):
            await asyncio.sleep(0)
            yield b"\x00" * 100_000
        yield b"\r\n--b--\r\n"

    async def main():
        client = httpx2.AsyncClient(transport=httpx2.ASGITransport(app), base_url="http://localhost")
        posts = (client.post("/v1/models", content=body(), headers=BOUNDARY) for _ in range(6))
        return sorted(answer.status_code for answer in await asyncio.gather(*posts))

    assert asyncio.run(main()) == [422] * 2 + [429] * 4  # Two of 4 MB fit in 10, and prove to be no model.


def test_uploads_share_one_allowance_and_are_read_in_turn(tmp_path, monkeypatch):
    """Of 40 MB, 10 are for uploads that are arriving: two of 4 MB fit, and a third does not."""
    app, reading = create_app(Config(tmp_path, upload_memory_bytes=40_000_000)), []

    def read(_):
        reading.append("starts")
        time.sleep(0.05)
        reading.append("ends")
        raise RefusedError(409, "Read.")

    monkeypatch.setattr("serving.http.api.surveys.suggest_mapping", read)

    async def main():
        client = httpx2.AsyncClient(transport=httpx2.ASGITransport(app), base_url="http://localhost")
        arrived, finish = asyncio.Semaphore(0), asyncio.Event()

        async def body():
            yield FILE_PART + b"x" * 4_000_000
            arrived.release()
            await finish.wait()
            yield b"\r\n--b--\r\n"

        def post():
            return asyncio.create_task(client.post("/v1/mappings", content=body(), headers=BOUNDARY))

        slow = [post(), post()]
        for _ in slow:
            await arrived.acquire()
        assert "10 MB" in problem(await asyncio.wait_for(post(), 30), 429)["detail"]
        assert (await client.post("/v1/predictions", json={"customers": [{}]})).status_code == 200
        finish.set()
        assert [answer.status_code for answer in await asyncio.gather(*slow, post())][:2] == [409] * 2
        assert (await post()).status_code == 409

        finish.clear()
        monkeypatch.setattr(upload_memory, "STALL_S", 0.05)
        problem(await post(), 408)

    asyncio.run(main())
    assert reading[:4] == ["starts", "ends"] * 2


@pytest.mark.parametrize("name", ["गाउँ सर्वेक्षण", "ශ්\u200dරී ලංකා", "หมู่บ้าน ใหม่"])
def test_a_download_keeps_its_name_in_any_script(http, name):
    stored = upload(http, "lights\n1\n", f"{name}.csv").json()["name"]
    disposition = download(b"", stored, "ranking.csv").headers["content-disposition"]
    assert unquote(disposition.partition("UTF-8''")[2]) == name.replace(" ", "-") + "-ranking.csv"


@pytest.mark.parametrize("path", ["/health", "/", "/v1/surveys"])
def test_head_is_answered_wherever_get_is(http, path):
    head, get = http.head(path), http.get(path)
    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-type"] == get.headers["content-type"]


def test_behind_a_tls_proxy_a_redirect_stays_on_https(http):
    answer = http.get("/v1/surveys/", headers={"X-Forwarded-Proto": "https"})
    assert answer.headers["location"].startswith("https://")
