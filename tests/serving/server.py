"""A real `surveyload serve` process on loopback, and the requests that most tests start with."""

import json
import os
import subprocess
import sys
from uuid import uuid4

import httpx2

from serving.examples import village
from tests.serving.services import wait_for

VILLAGE = village.files()
# The kernels are compiled by whichever job runs first.
PATIENCE_S = 300


class Server:
    def __init__(self, workspace, *options, token=None):
        workspace.mkdir(exist_ok=True)
        self.workspace, self._log = workspace, workspace.with_name(f"{uuid4().hex}.log")
        self.temporary = workspace.with_name(f"{workspace.name}-tmp")
        self.temporary.mkdir(exist_ok=True)
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("SURVEYLOAD_", "MLFLOW_"))
        }
        command = [
            sys.executable,
            "-m",
            "serving",
            "serve",
            "--port",
            "0",
            "--json",
            "--workspace",
            workspace,
        ]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, *map(str, options)],
                stdout=subprocess.PIPE,
                stderr=log,
                env=inherited
                | {"TMPDIR": str(self.temporary)}
                | ({"SURVEYLOAD_TOKEN": token} if token else {}),
            )
        announced = self.process.stdout.readline()
        assert announced, self.log
        self.url = json.loads(announced)["url"]
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx2.Client(base_url=self.url, headers=headers, timeout=PATIENCE_S, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.wait(60)
        self.process.stdout.close()

    @property
    def log(self):
        return self._log.read_text()

    def upload(self, content=VILLAGE["survey.csv"], name="survey.csv", **parts):
        answer = self.http.post("/v1/surveys", files={"file": (name, content), **parts})
        assert answer.status_code == 201, answer.text
        return answer.json()["id"]

    def start(self, path, **body):
        """The new job's address."""
        answer = self.http.post(f"/v1/{path}", json=body)
        assert answer.status_code == 202, answer.text
        return answer.headers["location"]

    def job_when(self, address, condition):
        def reached():
            job = self.http.get(address).json()
            return job if condition(job) or job["finished_at"] else None

        return wait_for(reached, PATIENCE_S)

    def result(self, address):
        job = self.job_when(address, lambda _: False)
        assert job["status"] == "done", (job, self.log[-3000:])
        return job["result"]


def problem(answer, status):
    """An error's body, once it is seen to have the one shape."""
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json"), (
        answer.text
    )
    body = answer.json()
    assert body.keys() == {"type", "title", "status", "detail", "problems", "request_id"}
    assert (body["status"], body["request_id"]) == (status, answer.headers["x-request-id"])
    return body
