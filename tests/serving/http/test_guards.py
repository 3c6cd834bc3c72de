import json
import re
import socket
from urllib.parse import urlsplit

import httpx2
import pytest
from fastapi.testclient import TestClient

from serving.http.app import create_app
from serving.http.config import Config
from tests.serving.server import Server, problem
from tests.serving.services import wait_for

TOKEN = "a-token-for-these-tests"
ONE = {"customers": [{"lights": 2}]}
BOUNDARY = {"Content-Type": "multipart/form-data; boundary=b"}
FILE_PART = b'--b\r\nContent-Disposition: form-data; name="file"; filename="s.csv"\r\n\r\n'


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    options = ("--allow-host", "Plans.example", "--max-upload-mb", 3)
    with Server(tmp_path_factory.mktemp("guarded") / "workspace", *options, token=TOKEN) as server:
        yield server


@pytest.fixture
def stranger(guarded):
    with httpx2.Client(base_url=guarded.url, trust_env=False) as client:
        yield client


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8000", 200),
        ("[::1]:8000", 200),
        ("127.0.0.1", 200),
        ("other.example", 421),
        ("localhost.other.example", 421),
        ("192.0.2.1", 421),
    ],
)
def test_only_loopback_names_are_answered_by_default(http, host, status):
    assert http.get("/v1/surveys", headers={"Host": host}).status_code == status


def test_an_allowed_name_is_answered_too(guarded):
    behind_a_proxy = {"Host": "plans.example", "Origin": "https://plans.example"}
    assert guarded.http.post("/v1/predictions", json=ONE, headers=behind_a_proxy).status_code == 200
    problem(guarded.http.get("/v1/surveys", headers={"Host": "other.example"}), 421)


@pytest.mark.parametrize("origin", ["https://other.example", "null", "http://127.0.0.1:1"])
def test_another_sites_page_cannot_delete_a_survey(server, http, origin):
    id = server.upload(b"lights\n1\n")
    problem(http.post(f"/surveys/{id}/delete", headers={"Origin": origin}), 403)
    assert http.post(f"/surveys/{id}/delete", headers={"Origin": server.url}).status_code == 303


@pytest.mark.parametrize(
    "options",
    [
        ("--host", "0.0.0.0"),
        ("--host", "::"),
        ("--host", ""),
        ("--allow-host", "plans.example"),
        ("--token", "short"),
    ],
)
def test_it_will_not_face_a_network_without_a_good_token(cli, monkeypatch, options):
    monkeypatch.delenv("SURVEYLOAD_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it went on to listen"))
    run = cli("serve", *options)
    assert run.code == 2
    assert "SURVEYLOAD_TOKEN" in run.err


def test_facing_a_network_it_answers_to_addresses_but_not_to_other_names(tmp_path):
    client = TestClient(create_app(Config(tmp_path, host="0.0.0.0", token=TOKEN)))  # No socket is opened.
    problem(client.get("/v1/surveys", headers={"Host": "192.0.2.1:8000"}), 401)
    client.headers["Authorization"] = f"Bearer {TOKEN}"
    assert client.get("/v1/surveys", headers={"Host": "192.0.2.1:8000"}).status_code == 200
    problem(client.get("/v1/surveys", headers={"Host": "other.example"}), 421)
    assert (
        "Jobs are not being run"
        in problem(client.get("/health", headers={"Host": "localhost"}), 503)["detail"]
    )


def test_the_token_guards_every_route_and_page_but_health(guarded, stranger):
    routes = [
        (method, re.sub(r"{\w+}", "1", path))
        for path, methods in guarded.http.get("/openapi.json").json()["paths"].items()
        for method in methods
    ]
    routes += [
        ("get", path) for path in ("/", "/runs", "/docs", "/openapi.json", "/assets/pages.css", "/health/")
    ]
    routes += [("post", "/uploads"), ("post", "/example")]
    assert [path for method, path in routes if stranger.request(method, path).status_code != 401] == [
        "/health"
    ]
    assert stranger.get("/health").json() == {"status": "ready"}


@pytest.mark.parametrize(
    "authorization", ["Bearer ", f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", "Basic !", "Basic Og==", TOKEN]
)
def test_a_wrong_token_is_refused(stranger, authorization):
    problem(stranger.get("/ready", headers={"Authorization": authorization.strip()}), 401)


def test_a_browser_is_asked_for_the_token_and_may_give_it_as_a_password(guarded, stranger):
    asked = stranger.get("/", headers={"Accept": "text/html"})
    assert asked.headers["www-authenticate"].startswith("Basic")
    assert "as the password" in asked.text
    assert stranger.get("/", auth=("anyone", TOKEN)).status_code == 200
    assert TOKEN not in guarded.log


@pytest.mark.parametrize("path", ["/v1/surveys", "/uploads"])
@pytest.mark.parametrize("declared", [True, False])
def test_an_oversized_upload_is_refused_before_it_has_ended(guarded, path, declared):
    address = urlsplit(guarded.url)
    length = "Content-Length: 4000000" if declared else "Transfer-Encoding: chunked"
    head = f"POST {path} HTTP/1.1\r\nHost: {address.netloc}\r\nAuthorization: Bearer {TOKEN}\r\n{length}\r\n"
    body = FILE_PART + b"1\n" * 1_500_001
    with socket.create_connection((address.hostname, address.port), timeout=60) as connection:
        connection.sendall(f"{head}Content-Type: {BOUNDARY['Content-Type']}\r\n\r\n".encode())
        if not declared:
            connection.sendall(b"%x\r\n%s\r\n" % (len(body), body))
        assert connection.recv(4096).startswith(b"HTTP/1.1 413")


def test_the_size_limit_is_explained_and_a_file_just_under_it_is_read(guarded):
    assert (
        "3 MB" in problem(guarded.http.post("/v1/surveys", files={"file": b"1\n" * 1_500_000}), 413)["detail"]
    )
    assert guarded.upload(b"lights,remark\n" + (b"1," + b"x" * 997 + b"\n") * 2990)


@pytest.fixture
def secret(tmp_path):
    (tmp_path / "secret.toml").write_text('[columns]\nlights = "SECRET"\n')
    return str(tmp_path / "secret.toml")


def test_no_setting_can_name_a_file(http, survey_id, secret):
    load = {"profile_kw": [1] * 24}
    for path, body, key in [
        ("rankings", {"project": {"site": {"weather_file": secret}}}, "project.site.weather_file"),
        ("rankings", {"project": {"sites": {"A": {"weather_file": secret}}}}, "project.sites.A.weather_file"),
        ("load-profiles", {"project": {"load": {"catalogue_file": secret}}}, "project.load.catalogue_file"),
        ("predictions", {"project": {"load": {"catalogue_file": secret}}}, "project.load.catalogue_file"),
        ("simulations", {"scenario": {"loads": [load, {"file": secret}]}}, "scenario.loads[2].file"),
        (
            "sizings",
            {"scenario": {"loads": [load], "site": {"weather_file": secret}}},
            "scenario.site.weather_file",
        ),
    ]:
        answer = http.post(
            f"/v1/{path}", json=body if "scenario" in body else body | {"survey_id": survey_id}
        )
        (found,) = problem(answer, 422)["problems"]
        assert (found["key"], found["message"]) == (key, "The service opens no file by name")
    files = {"file": b"lights\n1\n", "project": f"[site]\nweather_file = {json.dumps(secret)}".encode()}
    assert "opens no file" in problem(http.post("/v1/surveys", files=files), 422)["detail"]


def test_text_that_looks_like_a_path_is_not_opened(http, secret):
    as_mapping = http.post("/v1/surveys", files={"file": b"SECRET\n1\n"}, data={"mapping": secret})
    assert "not valid TOML" in problem(as_mapping, 422)["detail"]
    problem(http.post("/v1/surveys", data={"file": secret}), 422)
    assert "model name" in problem(http.post("/v1/predictions", json=ONE | {"model": secret}), 422)["detail"]


def test_no_request_can_ask_for_unbounded_work(server, http, survey_id):
    many = server.upload("community\n" + "".join(f"site {number}\n" for number in range(1001)))
    for path, body in [
        ("rankings", {"survey_id": survey_id, "samples": 10_001}),
        ("rankings", {"survey_id": many, "samples": 10_000}),
        ("trainings", {"survey_id": survey_id, "name": "x", "splits": 1001}),
        ("load-profiles", {"customers": {"home": 1}, "days": 9000, "step_minutes": 1}),
        ("load-profiles", {"customers": {"home": 1}, "days": 9000, "realisations": 1000}),
        ("simulations", {"scenario": {"loads": [{"profile_kw": [1] * 24}], "years": 1000}}),
        ("predictions", {"customers": [{}] * 10_001}),
    ]:
        problem(http.post(f"/v1/{path}", json=body), 422)


def test_the_log_finds_a_request_by_its_id(server, http, survey_id):
    answer = http.get(f"/v1/surveys/{survey_id}", headers={"X-Request-ID": "trace-0001"})
    assert answer.headers["x-request-id"] == "trace-0001"
    (line,) = wait_for(lambda: [json.loads(line) for line in server.log.splitlines() if "trace-0001" in line])
    assert (line["method"], line["route"], line["status"]) == ("GET", "/v1/surveys/{id}", 200)


def test_a_fault_is_a_500_whose_log_leaves_out_the_answer(tmp_path, monkeypatch, caplog):
    def fail(records, **_):
        raise KeyError(records[0]["community"])

    monkeypatch.setattr("serving.http.api.predictions.survey_from_records", fail)
    client = TestClient(create_app(Config(tmp_path)), base_url="http://localhost")
    with caplog.at_level("INFO", "surveyload.service"):
        body = problem(client.post("/v1/predictions", json={"customers": [{"community": "Kibera"}]}), 500)
    assert f'"request_id": "{body["request_id"]}", "exception": "KeyError"' in caplog.text
    assert "Kibera" not in caplog.text + str(body)


def test_a_port_in_use_is_explained(server, cli):
    run = cli("serve", "--port", urlsplit(server.url).port)
    assert (run.code, "choose another --port" in run.err) == (2, True)
