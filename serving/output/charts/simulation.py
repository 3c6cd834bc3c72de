"""A chart for each kind of scenario result."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from data_contracts.display.figure import finished, new_figure
from data_contracts.display.palette import BLUE, GREY, ORANGE, RED, SKY
from data_contracts.results import Estimate
from serving.output.wording.design import fleet_of, rule_of
from serving.output.wording.simulation import OBJECTIVES, AnyResult
from serving.usecases.simulation import Sensitivity, Simulation, SizingResult, Tariff

_ROWS = 10


def chart_of(result: AnyResult) -> Figure:
    match result:
        case Simulation():
            figure = _simulation(result)
        case Tariff():
            figure = _tariff(result)
        case SizingResult():
            figure = _sizing(result)
        case Sensitivity():
            figure = _sensitivity(result)
    figure.suptitle(result.name, x=0.01, ha="left", fontweight="bold", fontsize=11)
    figure.supxlabel(f"Weather: {result.weather}", x=0.01, ha="left", fontsize=7, color=GREY)
    return finished(figure)


def _as_money(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(EngFormatter(sep=""))


def _band(axes: Axes, first_month: int, months: Sequence[Estimate | None]) -> None:
    years = (first_month + np.arange(len(months))) / 12
    low, middle, high = np.array([(m.p05, m.p50, m.p95) if m else (np.nan,) * 3 for m in months]).T
    axes.fill_between(years, low, high, color=SKY, alpha=0.4, linewidth=0)
    axes.plot(years, middle, color=BLUE)
    axes.set_xlabel("Year" if np.array_equal(low, high, equal_nan=True) else "Year (median and 90% range)")


def _simulation(result: Simulation) -> Figure:
    figure = new_figure(10, 3.4)
    npv, equity, cover = figure.subplots(1, 3)
    npv.plot(result.npv_percentiles_usd, np.arange(1, 100) / 100, color=BLUE)
    npv.axvline(0, color=GREY, linewidth=0.8)
    npv.set(xlabel="Equity NPV, USD", ylabel="Chance of less", ylim=(0, 1))
    chance = f"NPV is positive in {result.chance_npv_positive:.0%} of samples"
    npv.set_title("NPV at median inputs" if result.deterministic else chance)
    _as_money(npv.xaxis)
    npv.yaxis.set_major_formatter(PercentFormatter(1))

    _band(equity, 0, result.cumulative_equity_usd)
    equity.axhline(0, color=GREY, linewidth=0.8)
    equity.set_title("Cumulative cash to equity, USD")
    _as_money(equity.yaxis)

    if result.min_dscr:
        _band(cover, 1, result.monthly_dscr)
        cover.axhline(result.target_dscr, color=RED, linewidth=0.8, label=f"Target {result.target_dscr:g}")
        cover.legend()
        cover.set_title("Monthly debt service cover")
    else:
        cover.set_axis_off()
        cover.set_title(result.null_reasons["min_dscr"])
    return figure


def _tariff(result: Tariff) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    tariffs = [point.tariff for point in result.curve]
    axes.plot(tariffs, [point.equity_npv_usd for point in result.curve], color=BLUE)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel=f"Tariff, {result.currency} a kWh", ylabel="Equity NPV, USD")
    _as_money(axes.yaxis)
    if result.tariff is None:
        axes.set_title(result.null_reasons["tariff"])
    else:
        axes.axvline(result.tariff, color=ORANGE)
        axes.set_title(f"Equity breaks even at {result.tariff:,.4g} {result.currency} a kWh")
    return figure


def _label_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def _ranges(axes: Axes, ranges: Sequence[tuple[float, float, float]]) -> None:
    low, middle, high = np.array(ranges).T
    axes.hlines(np.arange(len(ranges)), low, high, color=SKY, linewidth=5)
    axes.plot(middle, np.arange(len(ranges)), "o", color=BLUE, markersize=4)


def _sizing(result: SizingResult) -> Figure:
    rows = [row for place, row in enumerate(result.designs) if place < _ROWS or row.is_scenarios_own]
    figure = new_figure(10, 1.6 + 0.3 * len(rows))
    cost, npv = figure.subplots(1, 2, sharey=True)
    labels = []
    for row in rows:
        design = row.design
        parts = [
            f"{design.pv_kwp:g} kWp",
            f"{design.battery_kwh:g} kWh",
            f"{fleet_of(design) or 0} kW",
            rule_of(design),
        ]
        labels.append("Yours: " * row.is_scenarios_own + ", ".join(filter(None, parts)))
    colours = [BLUE if row.meets_limits else GREY for row in rows]
    cost.barh(range(len(rows)), [row.yearly_cost_usd for row in rows], color=colours)
    _label_rows(cost, labels)
    cost.set_title(f"Best first, for {OBJECTIVES[result.objective]}")
    cost.set_ylabel("PV, battery, diesel")
    cost.set_xlabel(
        "Yearly cost, USD" + ("" if all(row.meets_limits for row in rows) else " (grey fails the limits)")
    )
    _ranges(npv, [(row.downside_npv_usd, row.median_npv_usd, row.upside_npv_usd) for row in rows])
    npv.set_xlabel(f"Equity NPV, USD (median and {1 - 2 * result.downside_quantile:.0%} range)")
    for axes in (cost, npv):
        _as_money(axes.xaxis)
    return figure


def _sensitivity(result: Sensitivity) -> Figure:
    methods = bool(result.baseline) + bool(result.all_uncertain)
    figure = new_figure(10, 0.5 + 3.2 * methods)
    panels = figure.subplots(methods, 2, sharey="row", squeeze=False)
    if baseline := result.baseline:
        rows = result.tornado[:_ROWS]
        for axes, name in zip(panels[0], ("equity_npv_usd", "min_dscr"), strict=True):
            start = getattr(baseline, name) or 0.0
            for end, colour, shift, label in (("low", BLUE, -0.2, "5th"), ("high", ORANGE, 0.2, "95th")):
                changes = [(getattr(getattr(row, end), name) or 0.0) - start for row in rows]
                places = np.arange(len(rows)) + shift
                axes.barh(places, changes, 0.4, left=start, color=colour, label=f"{label} percentile")
            axes.use_sticky_edges = False
            axes.axvline(start, color=GREY, linewidth=0.8)
        _label_rows(panels[0, 0], [row.input for row in rows])
        panels[0, 0].set_title("One input moved, the rest at their medians")
        panels[0, 0].legend()
    if result.all_uncertain:
        spreads = [result.all_uncertain, *result.held[:_ROWS]]
        for axes, name in zip(panels[-1], ("equity_npv_usd", "min_dscr"), strict=True):
            if all(estimates := [getattr(spread, name) for spread in spreads]):
                _ranges(axes, [(estimate.p05, estimate.p50, estimate.p95) for estimate in estimates])
        _label_rows(panels[-1, 0], ["(none)", *(row.input for row in result.held[:_ROWS])])
        panels[-1, 0].set_title("One input made certain: median and 90% range")
    has_debt = any(start and start.min_dscr is not None for start in (result.baseline, result.all_uncertain))
    for npv, cover in panels:
        npv.set_xlabel("Equity NPV, USD")
        _as_money(npv.xaxis)
        cover.set(xlabel="Lowest monthly DSCR", visible=has_debt)
    return figure
