"""The kinds of chart that several results share. They take plain values, and know of no result."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike

from data_contracts.display.figure import finished, new_figure
from data_contracts.display.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY

MOST_ROWS = 40
_HOURS = np.arange(25)
_PART_COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE)
_LABEL_LENGTH = 48


def titled(figure: Figure, title: str, synthetic: bool) -> Figure:
    """The finished figure under a title that says whether its data is made up."""
    figure.suptitle(f"{title} (synthetic data)" if synthetic else title, x=0.01, ha="left", fontsize=11)
    return finished(figure)


def _label(name: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of the legend."""
    return " ".join(name.lstrip("_").split())[:_LABEL_LENGTH] or "unnamed"


def ranges_chart(rows: Sequence[tuple[str, float, float, float]], *, point: str, unit: str) -> Figure:
    """For each (label, p05, point, p95), from the top, a point within its 90% interval."""
    figure = new_figure(7, 1.5 + 0.22 * len(rows))
    axes = figure.subplots()
    places = np.arange(len(rows))
    low, middle, high = np.array([row[1:] for row in rows], dtype=np.float64).reshape(-1, 3).T
    axes.hlines(places, low, high, color=BLUE, label="90% interval")
    axes.scatter(middle, places, color=ORANGE, zorder=3, label=point)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(places, [_label(row[0]) for row in rows])
    axes.set(xlabel=unit, ylim=(max(len(rows), 1) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def paired_bars_chart(labels: Sequence[str], series: Mapping[str, Sequence[float]], *, unit: str) -> Figure:
    """One or two series of bars, side by side."""
    figure = new_figure()
    axes = figure.subplots()
    places = np.arange(len(labels))
    for (name, heights), shift, colour in zip(series.items(), (-0.2, 0.2), (GREY, BLUE), strict=False):
        axes.bar(places + shift, heights, 0.4, color=colour, label=name)
    axes.set_xticks(places, labels)
    axes.set_ylabel(unit)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def _over_a_day(axes: Axes, title: str, unit: str) -> None:
    axes.set(title=title, xlabel="Hour of the day", ylabel=unit, xlim=(0, 24), xticks=range(0, 25, 3))
    axes.set_ylim(bottom=0)


def stacked_day_chart(
    title: str, parts_kw: Mapping[str, ArrayLike], mean_kw: ArrayLike, band_kw: Sequence[ArrayLike] = ()
) -> Figure:
    """A mean day of 24 hours, stacked by part, within the (low, high) band that holds 90% of days."""
    figure = new_figure(8, 3.8)
    axes = figure.subplots()
    if band_kw:
        axes.stairs(band_kw[1], _HOURS, baseline=band_kw[0], fill=True, color="#dddddd", label="90% of days")
    parts = sorted(((name, np.asarray(kw)) for name, kw in parts_kw.items()), key=lambda part: -part[1].sum())
    layers = [(_label(name), kw, colour) for (name, kw), colour in zip(parts, _PART_COLOURS, strict=False)]
    if rest := parts[len(_PART_COLOURS) :]:
        layers.append((f"{len(rest)} more", np.sum([kw for _, kw in rest], axis=0), GREY))
    below_kw = np.zeros(24)
    for name, day_kw, colour in layers:
        axes.stairs(
            below_kw + day_kw, _HOURS, baseline=below_kw, fill=True, color=colour, alpha=0.85, label=name
        )
        below_kw = below_kw + day_kw
    axes.stairs(mean_kw, _HOURS, baseline=None, color="black", linewidth=1.5, label="Mean")
    _over_a_day(axes, title, "kW")
    figure.legend(loc="outside right upper", reverse=True)
    return finished(figure)


def overlaid_days_chart(days_kw: Sequence[tuple[str, Sequence[float]]]) -> Figure:
    """Up to three mean days in kW and, where there are several, each over its own mean."""
    figure = new_figure(9 if len(days_kw) > 1 else 7, 3.6)
    panels = figure.subplots(1, min(len(days_kw), 2), squeeze=False)[0]
    for (name, day_kw), colour in zip(days_kw, ("black", BLUE, ORANGE), strict=False):
        for axes, divisor in zip(panels, (1, np.mean(day_kw) or 1), strict=False):
            label = _label(name) if axes is panels[0] else None
            day = np.divide(day_kw, divisor)
            axes.stairs(day, _HOURS, baseline=None, color=colour, linewidth=1.5, label=label)
    for axes, title, unit in zip(
        panels, ("Mean day", "Shape"), ("kW", "Share of its own mean"), strict=False
    ):
        _over_a_day(axes, title, unit)
    figure.legend(loc="outside lower center", ncols=len(days_kw))
    return finished(figure)
