"""Templates into responses."""

from collections.abc import Mapping
from datetime import datetime
from functools import cache
from http import HTTPStatus

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.responses import HTMLResponse, RedirectResponse

from data_contracts.tables.words import counted
from serving.http.pages.advice import in_box_words
from serving.http.pages.assets import assets_version
from serving.http.pages.assumptions import BOXES
from serving.http.pages.forms import typed_text
from serving.http.problems import RefusedError
from serving.output.html.report import add_report_helpers, report_loader


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([report_loader(), PackageLoader(__package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    add_report_helpers(environment)
    environment.filters.update(
        counted=counted,
        when=_when,
        typed=typed_text,
        as_read=_as_read,
        thousands="{:,}".format,
        advice=in_box_words,
    )
    environment.globals.update(assets_version=assets_version(), boxed_keys=BOXES.keys())
    return environment


def _when(time: datetime) -> Markup:
    """The page's script turns it into the reader's own time."""
    return Markup('<time datetime="{}">{}</time>').format(
        time.isoformat(timespec="seconds"), f"{time:%d %b %Y, %H:%M} UTC"
    )


def _as_read(value: object) -> str:
    """A survey's answer as the reader understood it."""
    if isinstance(value, dict):
        return typed_text([f"{count} {name}" if count else name for name, count in value.items()]) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "unknown" if value is None else f"{value:,.8g}" if isinstance(value, float) else typed_text(value)


def page(
    template: str, status: int = 200, headers: Mapping[str, str] | None = None, **values: object
) -> HTMLResponse:
    html = _templates().get_template(template).render({"problems": (), **values})
    return HTMLResponse(html.encode(errors="replace"), status, headers)


def go_to(path: str) -> RedirectResponse:
    return RedirectResponse(path, HTTPStatus.SEE_OTHER)


def error_page(refusal: RefusedError) -> HTMLResponse:
    titles = {401: "This server needs its token", 404: "Not found", 413: "That file is too large"}
    return page(
        "error.html",
        refusal.status,
        refusal.headers,
        title=titles.get(refusal.status, "That did not work"),
        detail=refusal.detail,
        problems=refusal.problems,
    )
