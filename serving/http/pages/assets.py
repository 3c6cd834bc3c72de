"""One style sheet and one script, which a browser fetches once for each release."""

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


@cache
def assets_version() -> str:
    return hashlib.sha256((_style() + _script()).encode()).hexdigest()[:12]


@router.get("/assets/pages.css")
async def style() -> Response:
    return Response(_style(), media_type="text/css", headers=_KEEP)


@router.get("/assets/pages.js")
async def script() -> Response:
    return Response(_script(), media_type="text/javascript", headers=_KEEP)
