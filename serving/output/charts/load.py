"""Charts of mean days."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from data_contracts.errors import InputError, Problem
from loadgen.metrics import ProfileMetrics
from serving.output.charts.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, new_figure
from serving.usecases.load import LoadReport

_HOURS = np.arange(25)
_PART_COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE)
_LABEL_LENGTH = 40


def _finish(axes: Axes, title: str, unit: str) -> None:
    axes.set(title=title, xlabel="Hour of the day", ylabel=unit, xlim=(0, 24), xticks=range(0, 25, 3))
    axes.set_ylim(bottom=0)


def _label(name: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of the legend."""
    return name.lstrip("_")[:_LABEL_LENGTH] or "unnamed"


def load_chart(report: LoadReport) -> Figure:
    """The mean day, stacked by part, within the band that holds 90% of days."""
    figure = new_figure(8, 3.8)
    axes = figure.subplots()
    if bands := report.bands:
        axes.stairs(
            bands.p95_day_kw,
            _HOURS,
            baseline=bands.p05_day_kw,
            fill=True,
            color="#dddddd",
            label="90% of days",
        )
    parts = sorted(report.parts, key=lambda part: -part.kwh_per_day)
    layers = [
        (_label(part.name), part.mean_day_kw, colour)
        for part, colour in zip(parts, _PART_COLOURS, strict=False)
    ]
    if rest := parts[len(_PART_COLOURS) :]:
        layers.append((f"{len(rest)} more", np.sum([part.mean_day_kw for part in rest], axis=0), GREY))
    below_kw = np.zeros(24)
    for name, day_kw, colour in layers:
        axes.stairs(
            below_kw + day_kw, _HOURS, baseline=below_kw, fill=True, color=colour, alpha=0.85, label=name
        )
        below_kw = below_kw + day_kw
    axes.stairs(report.mean_day_kw or [], _HOURS, baseline=None, color="black", linewidth=1.5, label="Mean")
    _finish(
        axes, f"Daily load of {report.customers:,.0f} customers" + " (synthetic)" * report.synthetic, "kW"
    )
    figure.legend(loc="outside right upper", reverse=True)
    return figure


def overlay_chart(profiles: Sequence[tuple[str, ProfileMetrics]]) -> Figure:
    """Mean days in kW and, where there are several, each over its own mean. The first is the measured one."""
    figure = new_figure(9 if len(profiles) > 1 else 7, 3.6)
    panels = figure.subplots(1, min(len(profiles), 2), squeeze=False)[0]
    for (name, metrics), colour in zip(profiles, ("black", BLUE, ORANGE), strict=False):
        if metrics.mean_day_kw is None:
            message = f"There is no mean day to draw. {metrics.reasons['mean_day_kw']}"
            raise InputError(Problem(message, "Leave out the chart.", file=name))
        for axes, divisor in zip(panels, (1, metrics.mean_kw or 1), strict=False):
            label = _label(PurePath(name).name) if axes is panels[0] else None
            day = np.divide(metrics.mean_day_kw, divisor)
            axes.stairs(day, _HOURS, baseline=None, color=colour, linewidth=1.5, label=label)
    for axes, title, unit in zip(
        panels, ("Mean day", "Shape"), ("kW", "Share of its own mean"), strict=False
    ):
        _finish(axes, title, unit)
    figure.legend(loc="outside lower center", ncols=len(profiles))
    return figure
