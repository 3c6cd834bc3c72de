"""Single predictions over loopback: for one client, for 16, and while a ranking runs.

The clients and the server share the machine. Each client keeps its connection, and waits for each answer.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import httpx2
import numpy as np

from benchmarks.harness import describe_machine
from serving.examples import village

SECONDS = 5
MAX_REQUESTS = 20_000
# Synthetic customers with every answer but their meter's, so that the model does all its work.
CUSTOMERS = [
    {name: value for name, value in row.items() if name != "kwh_per_day"} for row in village.village_survey()
]


@contextmanager
def running_service(workspace: Path) -> Iterator[httpx2.Client]:
    command = [sys.executable, "-m", "serving", "serve", "--port", "0", "--json", "--workspace", workspace]
    with (
        (workspace / "log").open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        try:
            url = json.loads(process.stdout.readline())["url"]
            with httpx2.Client(base_url=url, timeout=600, trust_env=False) as http:
                yield http
        finally:
            process.terminate()


def measure(label: str, http: httpx2.Client, clients: int, model: str | None = None) -> None:
    bodies = [json.dumps({"customers": [customer], "model": model}).encode() for customer in CUSTOMERS]
    started_s = time.perf_counter()

    def client(number: int) -> list[tuple[float, bool]]:
        answers: list[tuple[float, bool]] = []
        with closing(HTTPConnection(urlsplit(str(http.base_url)).netloc, timeout=60)) as connection:
            while (sent_s := time.perf_counter()) < started_s + SECONDS and len(
                answers
            ) < MAX_REQUESTS // clients:
                body = bodies[(number * 31 + len(answers)) % len(bodies)]
                connection.request("POST", "/v1/predictions", body, {"Content-Type": "application/json"})
                answer = connection.getresponse()
                is_good = b'"p95"' in answer.read() and answer.status == 200
                answers.append((time.perf_counter() - sent_s, is_good))
        return answers

    with ThreadPoolExecutor(clients) as pool:
        seconds, good = np.array([answer for some in pool.map(client, range(clients)) for answer in some]).T
    rate = len(seconds) / (time.perf_counter() - started_s)
    p50_ms, p99_ms = 1000 * np.quantile(seconds, [0.5, 0.99])
    print(
        f"{label:<42} {rate:6.0f} a second, p50 {p50_ms:5.1f} ms, p99 {p99_ms:5.1f} ms, "
        f"{int((good == 0).sum())} errors in {len(seconds):,}"
    )


def start(http: httpx2.Client, path: str, **body: Any) -> str:
    return http.post(f"/v1/{path}", json=body).raise_for_status().headers["location"]


def wait(http: httpx2.Client, job: str, condition: Callable[[Any], bool] = lambda _: False) -> None:
    while (state := http.get(job).json())["status"] != "done" and not condition(state):
        if state["finished_at"]:
            raise RuntimeError(state["problems"])
        time.sleep(0.1)


def upload(http: httpx2.Client, content: bytes) -> str:
    return str(http.post("/v1/surveys", files={"file": content}).raise_for_status().json()["id"])


def main() -> None:
    print(describe_machine())
    survey = village.files()["survey.csv"]
    header, rows = survey.split(b"\n", 1)
    copies = [rows.replace(b" (synthetic)", b" %d (synthetic)" % copy) for copy in range(40)]
    with tempfile.TemporaryDirectory() as folder, running_service(Path(folder)) as http:
        survey_id = upload(http, survey)
        measure("Built-in model, 1 client", http, 1)
        measure("Built-in model, 16 clients", http, 16)

        metered_id = upload(http, village.files()["metered.csv"])
        wait(http, start(http, "trainings", survey_id=metered_id, name="trained", splits=3))
        measure("Trained model, 1 client", http, 1, "trained")
        measure("Trained model, 16 clients", http, 16, "trained")

        wait(http, ranked := start(http, "rankings", survey_id=survey_id))
        seconds = []
        for percent in range(6, 12):
            started_s = time.perf_counter()
            http.get(
                ranked.replace("/v1/rankings", "/runs"), params={"share_percent": percent}
            ).raise_for_status()
            seconds.append(time.perf_counter() - started_s)
        print(f"Ranking six communities again, as a page with charts: {np.median(seconds):.2f} s")

        ranking = start(http, "rankings", survey_id=upload(http, b"".join([header, b"\n", *copies])))
        wait(http, ranking, lambda job: job["progress"]["done"] > 0)
        measure("While a ranking runs, 1 client", http, 1)
        measure("While a ranking runs, 16 clients", http, 16)
        if http.post(f"{ranking}/cancel").json()["status"] != "cancelled":
            raise RuntimeError("The ranking ended before the measurement did. Give it more communities.")


if __name__ == "__main__":
    main()
