"""Weather by coordinates, from a loopback server that keeps the rules in each service's documentation."""

import json
import time
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from urllib.parse import parse_qsl, urlsplit

import pytest

import surveyload
from data_contracts.errors import InputError
from data_contracts.site import Site
from serving.usecases import weather_download, weather_services
from serving.usecases.weather import site_weather
from serving.usecases.weather_download import download_weather
from tests.simulator.weather import documents, files

SITES = {
    "East": Site(latitude=-1.31, longitude=36.87),
    "Next door": Site(latitude=-1.33, longitude=36.82),
    "Unplaced": Site(latitude=-1.3),
}
pvgis_year, nasa_year = cache(documents.pvgis), cache(documents.nasa_hourly)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        self.server.requests.append((time.monotonic(), query))
        status, body = self.server.faults.pop(0) if self.server.faults else self.answer(address.path, query)
        if status is None:
            self.server.closing.wait()
            return
        self.send_response(status)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def answer(self, path, query):
        if path == "/api/tmy" and {"lat", "lon"} <= query.keys() and query["outputformat"] == "json":
            return 200, pvgis_year()
        if path != "/api/temporal/hourly/point":
            return 404, "Not found"
        is_valid = {"latitude", "longitude", "community"} <= query.keys() and query["start"] >= "20010101"
        if not is_valid or query["parameters"] != "ALLSKY_SFC_SW_DWN,T2M" or query["format"] != "json":
            return 422, {"messages": ["Check the inputs."]}
        # It answers in local solar time unless asked for UTC.
        return (200, nasa_year(query["start"][:4])) if query["time-standard"] == "utc" else (500, "")

    def log_message(self, *arguments):
        pass


@pytest.fixture
def service(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults, server.closing = [], [], Event()
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for one in weather_services.SERVICES.values():
            monkeypatch.setenv(one.address_variable, f"http://127.0.0.1:{server.server_port}/api")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(weather_download, "RETRY_WAITS_S", (0, 0))
        monkeypatch.setattr(weather_download, "_POLL_S", 0.02)
        yield server
        server.closing.set()
        server.shutdown()


@pytest.mark.parametrize(
    ("provider", "centre"), [("nasa-power", {"-1.25", "36.75"}), ("pvgis", {"-1.35", "36.85"})]
)
def test_neighbours_share_one_request_and_a_second_run_makes_none(service, tmp_path, provider, centre):
    steps = []
    found = download_weather(SITES, provider, tmp_path, lambda *step: steps.append(step[1:]))
    ((_, query),) = service.requests
    assert centre <= set(query.values())
    assert found.files["East"] is found.files["Next door"]
    assert (found.without_coordinates, steps[-1]) == (("Unplaced",), (2, 2))
    assert "Unplaced" in found.warnings[0]

    weather = site_weather(SITES["East"], seed=0, file=found.files["East"])
    assert abs(1000 * weather.plane_kw_per_m2 - files.local_year()["array"]).mean() < 8
    assert weather.warnings == ()
    assert (download_weather(SITES, provider, tmp_path), len(service.requests)) == (found, 1)


def test_a_busy_service_is_asked_again_after_a_pause(service, tmp_path):
    service.faults += [(429, "Too Many Requests"), (529, {"message": "Site is overloaded"})]
    assert len(download_weather(SITES, "pvgis", tmp_path).files) == 2
    first, second, third = (when for when, _ in service.requests)
    assert min(second - first, third - second) > 1 / 30  # PVGIS allows 30 a second.


def test_a_cell_whose_centre_is_at_sea_and_a_damaged_file(service, tmp_path):
    service.faults.append((400, {"message": "Location over the sea. Please, select another location"}))
    coast = {"East": SITES["East"]}
    found = download_weather(coast, "pvgis", tmp_path)
    (kept,) = tmp_path.rglob("*.csv")
    kept.write_bytes(kept.read_bytes()[:5000])
    assert download_weather(coast, "pvgis", tmp_path) == found
    assert [query["lat"] for _, query in service.requests] == ["-1.35", "-1.31", "-1.31"]


@pytest.mark.parametrize(
    ("provider", "faults", "message"),
    [
        ("pvgis", [(529, "")] * 3, "PVGIS gave no weather for East .* status 529"),
        ("pvgis", [(400, {"message": "lat: Incorrect value"})], "lat: Incorrect value"),
        ("pvgis", [(200, "<html>Sign in</html>")] * 3, "sent no data"),
        ("nasa-power", [(422, {"messages": ["Out of range."]})], "answered: Out of range"),
        ("nasa-power", [(200, {"type": "Feature"})], "not in the documented form"),
        ("nasa-power", [(200, documents.nasa({"2021010100": -999}, {"2021010100": 9}))], "cannot be used"),
    ],
)
def test_a_failure_is_explained_and_nothing_is_kept(service, tmp_path, provider, faults, message):
    service.faults += faults
    with pytest.raises(InputError, match=message):
        download_weather(SITES, provider, tmp_path)
    assert (len(service.requests), list(tmp_path.rglob("*.csv"))) == (len(faults), [])


def test_a_silent_or_absent_service_does_not_hang(service, tmp_path, monkeypatch):
    monkeypatch.setattr(weather_download, "TIMEOUT_S", 0.1)
    service.faults.append((None, ""))
    with pytest.raises(InputError, match="did not answer"):
        download_weather(SITES, "nasa-power", tmp_path)
    monkeypatch.setattr(weather_download, "TIMEOUT_S", 60)
    service.closing.set()
    service.shutdown()
    service.server_close()
    with pytest.raises(InputError, match="cannot be reached"):
        download_weather(SITES, "nasa-power", tmp_path)


def test_nothing_is_asked_without_coordinates_or_of_an_unknown_service(service, tmp_path):
    with pytest.raises(InputError, match="No community has coordinates"):
        download_weather({"Unplaced": Site()}, "pvgis", tmp_path)
    with pytest.raises(InputError, match="Did you mean nasa-power"):
        download_weather(SITES, "nasapower", tmp_path)
    assert service.requests == []


def test_rank_downloads_only_when_asked(service, cli, tmp_path):
    (tmp_path / "list.csv").write_text("community,customers,latitude,longitude\nA,50,3.1,35.6\nB,50,,\n")
    arguments = "rank", "--communities", tmp_path / "list.csv", "--samples", 4, "--json"
    assert (cli(*arguments).code, service.requests) == (0, [])
    found = {
        item["community"]: item
        for item in cli(*arguments, "--download-weather", "nasa-power").json["communities"]
    }
    assert found["A"]["weather"].startswith("NASA POWER")
    flagged = [
        name
        for name, item in found.items()
        if any(flag["kind"] == "default_sunshine" for flag in item["flags"])
    ]
    assert flagged == ["B"]

    asked = len(service.requests)
    ranking = surveyload.rank(communities=tmp_path / "list.csv", samples=4, download_weather="nasa-power")
    assert ranking.model_dump(mode="json")["communities"] == list(found.values())
    assert len(service.requests) == asked  # The command's download was kept.
