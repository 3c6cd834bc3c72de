"""Small inline SVG charts. A report has a hundred, and matplotlib would take ten seconds over them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from data_contracts.display.palette import GREY

_INK, _GRID = "#1c2530", "#dde2e7"


@dataclass(frozen=True)
class Scale:
    """Puts values from `low` to `high` at pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (self.end - self.start) * (value - self.low) / ((self.high - self.low) or 1)

    def ticks(self, most: int = 5, least_step: float = 0) -> list[float]:
        """Round values within the scale, at most `most` steps apart from first to last."""
        rough = max((self.high - self.low) / most, least_step) or 1
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        return [step * n for n in range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)]


class Drawing:
    """Shapes in pixels, from the top left. All text is escaped."""

    def __init__(self, width: int, height: int, description: str) -> None:
        self._parts = [
            f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(description)}" '
            f'font-size="12" fill="{_INK}">'
        ]

    def text(self, x: float, y: float, text: str, anchor: str = "middle") -> None:
        self._parts.append(f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>')

    def line(self, points: Iterable[tuple[float, float]], colour: str, width: float = 1) -> None:
        self._parts.append(
            f'<path d="{_path(points)}" fill="none" stroke="{colour}" stroke-width="{width}"/>'
        )

    def area(self, points: Iterable[tuple[float, float]], colour: str, opacity: float = 1) -> None:
        self._parts.append(f'<path d="{_path(points)}Z" fill="{colour}" opacity="{opacity}"/>')

    def box(self, left: float, top: float, right: float, bottom: float, colour: str) -> None:
        self.area([(left, top), (right, top), (right, bottom), (left, bottom)], colour)

    def dot(self, x: float, y: float, colour: str, radius: float = 4.5) -> None:
        self._parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius}" fill="{colour}"/>')

    def x_axis(self, x: Scale, y: Scale, title: str, ticks: Sequence[float]) -> None:
        for tick in ticks:
            self.line([(x(tick), y.start), (x(tick), y.end)], _GRID)
            self.text(x(tick), y.start + 15, _number(tick))
        self.text((x.start + x.end) / 2, y.start + 32, title)

    def y_axis(self, x: Scale, y: Scale, title: str) -> None:
        for tick in y.ticks():
            self.line([(x.start, y(tick)), (x.end, y(tick))], _GRID if tick else GREY)
            self.text(x.start - 5, y(tick) + 4, _number(tick), "end")
        self.text(2, 12, title, "start")

    def legend(self, right: float, colours: dict[str, str]) -> None:
        """One row along the top, ending at `right`."""
        for name, colour in reversed(colours.items()):
            right -= 7 * len(name) + 26
            self.box(right + 6, 3, right + 16, 13, colour)
            self.text(right + 20, 12, name, "start")

    def markup(self) -> Markup:
        return Markup("".join(self._parts) + "</svg>")


def _path(points: Iterable[tuple[float, float]]) -> str:
    return "M" + " ".join(f"{x:.0f},{y:.0f}" for x, y in points)


def _number(value: float) -> str:
    return f"{value / 1e6:z,.6g}M" if abs(value) >= 1e6 else f"{value:z,.6g}"
