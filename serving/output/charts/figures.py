"""Figures as files and as markup, made without touching matplotlib's settings, which threads share."""

import codecs
import hashlib
import io
import re
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from data_contracts.display.figure import finished
from data_contracts.errors import InputError, Problem
from serving.workspace import write_file

_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))


@cache
def _characters(font_file: str) -> frozenset[str]:
    return frozenset(map(chr, get_font(font_file).get_charmap())) | {"\n"}


def _drawable(text: str, font: FontProperties) -> str:
    """With a box for each character that the font lacks, of which matplotlib would warn one by one."""
    if text.isascii() and text.isprintable():
        return text
    known = _characters(findfont(font))
    return "".join(character if character in known else "□" for character in text)


class _TextRenderer(RendererSVG):
    """Leaves text to the browser, whose fonts cover more scripts, and names parts by their content.

    matplotlib offers both only through its global settings, svg.fonttype and svg.hashsalt.
    """

    def _draw_text_as_path(self, *arguments: Any) -> None:
        self._draw_text_as_text(*arguments)  # type: ignore[no-untyped-call]

    def _make_id(self, kind: str, content: object) -> str:
        return kind + hashlib.sha256(str(content).encode()).hexdigest()[:10]

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return super().get_text_width_height_descent(_drawable(s, prop), prop, ismath)  # type: ignore[no-untyped-call]


class _TextCanvas(FigureCanvasSVG):
    def print_svg(self, filename: Any, **_: Any) -> None:
        self.figure.dpi = 72  # SVG's own unit. The caller puts the figure's back.
        text = codecs.getwriter("utf-8")(filename)
        renderer = _TextRenderer(*self.figure.bbox.size, text, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
        self.figure.draw(renderer)
        renderer.finalize()  # type: ignore[no-untyped-call]


def _svg(figure: Figure) -> bytes:
    _TextCanvas(finished(figure)).print_figure(buffer := io.BytesIO(), format="svg")
    return buffer.getvalue()


def svg_markup(figure: Figure) -> str:
    """An <svg> element to place in a page."""
    markup = _svg(figure).decode()
    return re.sub(r"\s*\n\s*", " ", markup[markup.index("<svg") :])


def _keep_to_the_font(figure: Figure) -> None:
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        labels = axis.get_ticklabels()
        texts = [_drawable(label.get_text(), label.get_fontproperties()) for label in labels]
        if texts != [label.get_text() for label in labels]:
            axis.set_ticks(axis.get_ticklocs(), texts)
    for text in figure.findobj(Text):
        text.set_text(_drawable(text.get_text(), text.get_fontproperties()))


def figure_bytes(figure: Figure, path: Path, dpi: int = 144) -> bytes:
    """A PNG, SVG or PDF file, by the path's ending. Nothing is written."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(
            Problem("Unknown chart format", "End the name in .png, .svg or .pdf.", file=str(path))
        )
    if kind == "svg":
        return _svg(figure)
    _keep_to_the_font(figure)
    finished(figure).savefig(buffer := io.BytesIO(), format=kind, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    """Write a PNG, SVG or PDF, by the path's ending."""
    write_file(path, figure_bytes(figure, path))
