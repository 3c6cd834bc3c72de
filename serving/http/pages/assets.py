"""The style sheets and scripts, which a browser fetches once for each release."""

import hashlib
from functools import cache
from importlib.resources import files

from fastapi import APIRouter, Response

from serving.output.html.report import asset

router = APIRouter()
_KEEP = {"Cache-Control": "private, max-age=31536000, immutable"}


def _own(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text(encoding="utf-8")


@cache
def _style() -> str:
    return _own("pages.css") + asset("report.css")


@cache
def _script() -> str:
    # The table is replaced when it is ranked again, so the report's script must be able to run again.
    return f"function makeSortable() {{\n{asset('sort.js')}}}\n{_own('pages.js')}"


def _leaflet(name: str) -> str:
    return files("xstatic.pkg.leaflet").joinpath("data", name).read_text(encoding="utf-8")


@cache
def _map_script() -> str:
    return f"{_leaflet('leaflet.js').partition('//# sourceMappingURL')[0]}\n{_own('map.js')}"


@cache
def assets_version() -> str:
    return hashlib.sha256((_style() + _script() + _map_script()).encode()).hexdigest()[:12]


@router.get("/assets/pages.css")
async def style() -> Response:
    return Response(_style(), media_type="text/css", headers=_KEEP)


@router.get("/assets/map.css")
def map_style() -> Response:
    return Response(_leaflet("leaflet.css"), media_type="text/css", headers=_KEEP)


@router.get("/assets/map.js")
async def map_script() -> Response:
    return Response(_map_script(), media_type="text/javascript", headers=_KEEP)


@router.get("/assets/pages.js")
async def script() -> Response:
    return Response(_script(), media_type="text/javascript", headers=_KEEP)
