"""Weather by coordinates. This is the only use of the network for weather, and it happens only on request."""

import hashlib
import math
import os
import re
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Thread

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.private_files import make_private_folder
from data_contracts.results import Progress, no_progress
from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.tables.words import listed
from serving.usecases.weather import site_weather
from serving.usecases.weather_services import SERVICES, TIMEOUT_S, WeatherService
from serving.workspace import write_file

RETRY_WAITS_S = (2.0, 10.0, 30.0)
_STAGE = "Downloading weather"
_POLL_S = 0.5
# pvlib drops the status of an error that has a JSON body, so its words must tell.
_BUSY = re.compile(r"(?i)too many|overload|rate.?limit|busy|unavailable|try again later|\b(429|529)\b")
_OVER_WATER = re.compile(r"(?i)\bover the sea\b")


@dataclass(frozen=True)
class DownloadedWeather:
    files: dict[str, Source]
    """By community, for `site_weather`. Neighbours have the same one."""
    without_coordinates: tuple[str, ...]
    warnings: tuple[str, ...]


def download_weather(
    sites: Mapping[str, Site], provider: str, workspace: Path, progress: Progress = no_progress
) -> DownloadedWeather:
    """Fetch hourly weather for each site that has coordinates, unless the workspace already holds it.

    Parameters
    ----------
    sites
        By community name. Only coordinates are sent, rounded to the service's cell.
    provider
        "nasa-power" or "pvgis".
    workspace
        Files are kept in its `weather` folder as they arrive, so a stopped download carries on.
    progress
        Told of each community, and again while waiting. It may raise to stop the work.

    Raises
    ------
    InputError
        If no site has coordinates, or the service cannot be reached, refuses, or sends unusable data.
    """
    if provider not in SERVICES:
        raise InputError(Problem("Unknown source of weather", suggest(provider, SERVICES), value=provider))
    placed = {
        name: (site.latitude, site.longitude)
        for name, site in sorted(sites.items())
        if site.latitude is not None and site.longitude is not None
    }
    if not placed:
        fix = "Give each a latitude and a longitude, or go on without downloading weather."
        raise InputError(Problem("No community has coordinates to download weather for", fix))

    files: dict[str, Source] = {}
    client = _Client(
        SERVICES[provider], provider, workspace, lambda: progress(_STAGE, len(files), len(placed))
    )
    for name, (latitude, longitude) in placed.items():
        client.tick()
        try:
            files[name] = client.near(latitude, longitude)
        except _ServiceError as error:
            place = f"{name} ({latitude:.3f}, {longitude:.3f})"
            message = f"{client.service.title} gave no weather for {place}: {error}"
            fix = (
                "Check the connection and the coordinates and run it again, which keeps what has arrived; "
                "or choose the other service, or give a weather file."
            )
            raise InputError(Problem(message, fix)) from error
    client.tick()
    left = tuple(sorted(sites.keys() - placed.keys()))
    note = f"No weather was downloaded for communities without coordinates: {listed(left, len(left))}."
    return DownloadedWeather(files, left, (note,) if left else ())


class _ServiceError(Exception):
    def __init__(self, reason: str, *, passing: bool = False) -> None:
        super().__init__(" ".join(reason.split())[:300])
        self.passing = passing


@dataclass
class _Client:
    service: WeatherService
    provider: str
    workspace: Path
    tick: Callable[[], None]
    _files: dict[tuple[float, float], Source] = field(default_factory=dict)
    _at_sea: set[tuple[float, float]] = field(default_factory=set)
    _next_request_s: float = 0.0

    @property
    def _address(self) -> str:
        return (os.environ.get(self.service.address_variable) or self.service.address).rstrip("/") + "/"

    def near(self, latitude: float, longitude: float) -> Source:
        """The weather of the site's cell or, where the cell's centre is at sea, of the site itself."""
        centre = self._centre(latitude, 90), self._centre(longitude, 180)
        own = round(latitude, 3), round(longitude, 3)
        if centre in self._at_sea or self._path(*own).exists():
            return self._at(*own)
        try:
            return self._at(*centre)
        except _ServiceError as error:
            if own == centre or not _OVER_WATER.search(str(error)):
                raise
        self._at_sea.add(centre)
        return self._at(*own)

    def _centre(self, degrees: float, limit: float) -> float:
        size = self.service.cell_deg
        return round(min((math.floor(degrees / size + 1e-9) + 0.5) * size, limit - size / 2), 3)

    def _path(self, latitude: float, longitude: float) -> Path:
        folder = self.workspace / "weather"
        if self._address != self.service.address:  # Another server's data must not pass for the service's.
            folder /= hashlib.sha256(self._address.encode()).hexdigest()[:12]
        return folder / f"{self.provider}_{self.service.period}_{latitude:+.3f}_{longitude:+.3f}.csv"

    def _at(self, latitude: float, longitude: float) -> Source:
        if (latitude, longitude) not in self._files:
            self._files[latitude, longitude] = self._kept_or_fetched(latitude, longitude)
        return self._files[latitude, longitude]

    def _kept_or_fetched(self, latitude: float, longitude: float) -> Source:
        path = self._path(latitude, longitude)
        with suppress(OSError, InputError):  # A damaged file is fetched again.
            return _usable(Source(path.name, path.read_bytes()), latitude, longitude)
        make_private_folder(path.parent)
        try:
            source = _usable(
                Source(path.name, self._fetch(latitude, longitude).encode()), latitude, longitude
            )
        except InputError as error:
            raise _ServiceError(f"its data cannot be used. {error.problems[0].message}") from error
        write_file(path, source.data)
        return source

    def _fetch(self, latitude: float, longitude: float) -> str:
        waits_s = list(RETRY_WAITS_S)
        while True:
            while (left_s := self._next_request_s - time.monotonic()) > 0:
                self.tick()
                time.sleep(min(left_s, _POLL_S))
            try:
                text = self._request(latitude, longitude)
            except _ServiceError as error:
                self._next_request_s = time.monotonic() + self.service.pause_s
                if not (error.passing and waits_s):
                    raise
                self._next_request_s += waits_s.pop(0)
            else:
                self._next_request_s = time.monotonic() + self.service.pause_s
                return text

    def _request(self, latitude: float, longitude: float) -> str:
        """On a thread, since pvlib would wait for NASA POWER for ever, and the user may want to stop."""
        answer: Future[str] = Future()

        def ask() -> None:
            try:
                answer.set_result(self.service.fetch(self._address, latitude, longitude))
            except Exception as error:
                answer.set_exception(_explained(error))

        Thread(target=ask, daemon=True).start()
        deadline_s = time.monotonic() + TIMEOUT_S
        while not wait([answer], _POLL_S).done:
            self.tick()
            if time.monotonic() > deadline_s:
                raise _ServiceError(f"it did not answer in {TIMEOUT_S:g} seconds")
        return answer.result()


def _usable(source: Source, latitude: float, longitude: float) -> Source:
    site_weather(Site(latitude=latitude, longitude=longitude), seed=0, file=source)
    return source


def _explained(error: Exception) -> _ServiceError:
    import requests

    if isinstance(error, requests.HTTPError):
        if error.response is not None:
            status = error.response.status_code
            return _ServiceError(f"it answered with status {status}", passing=status == 429 or status >= 500)
        said = error.args[0]
        if isinstance(said, dict):
            said = said.get("messages") or said.get("message") or said.get("detail") or said
        said = " ".join(map(str, said)) if isinstance(said, list) else str(said)
        return _ServiceError(f"it answered: {said}", passing=bool(_BUSY.search(said)))
    if isinstance(error, requests.JSONDecodeError):
        return _ServiceError("it sent no data, as when it is busy or a proxy is in the way", passing=True)
    if isinstance(error, requests.RequestException):
        cut = isinstance(error, requests.exceptions.ChunkedEncodingError)
        return _ServiceError("its answer was cut short" if cut else "it cannot be reached", passing=cut)
    return _ServiceError(f"its answer is not in the documented form ({error!r})")
