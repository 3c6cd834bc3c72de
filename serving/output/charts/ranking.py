"""The report's charts, as inline SVG."""

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from serving.output.charts.figures import BLUE, GREEN, GREY, RED, new_figure, svg_markup
from simulator.ranking.results import CommunityResult, Ranking

MAX_BARS = 40
_MAX_LABEL = 30
_THOUSANDS = "{x:,.0f}"


def gap_chart(ranking: Ranking) -> Markup:
    """Each ranked community's gap per customer, with its 90% range."""
    shown = [(item, gap) for item in ranking.communities if (gap := item.gap_per_customer_usd)][:MAX_BARS]
    figure = new_figure(7, 0.9 + 0.26 * len(shown))
    axes = figure.subplots()
    rows = np.arange(len(shown))
    colours = [_colour(item) for item, _ in shown]
    axes.hlines(
        rows, [gap.p05 for _, gap in shown], [gap.p95 for _, gap in shown], colors=colours, lw=5, alpha=0.35
    )
    axes.scatter([gap.p50 for _, gap in shown], rows, c=colours, s=28, zorder=3)
    axes.axvline(0, color=GREY, lw=0.8)
    axes.set_yticks(rows, [f"{item.rank}. {_short(item.community)}" for item, _ in shown])
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_formatter(StrMethodFormatter(_THOUSANDS))
    axes.set_xlabel("Gap per customer, USD. Above zero needs subsidy.")
    return Markup(svg_markup(figure))


def location_chart(ranking: Ranking) -> Markup:
    """Where the communities are, labelled by rank. Empty unless there are two places to show."""
    by_place: dict[tuple[float, float], list[CommunityResult]] = {}
    for item in ranking.communities:
        if item.latitude is not None and item.longitude is not None:
            by_place.setdefault((item.longitude, item.latitude), []).append(item)
    if len(by_place) < 2:
        return Markup()
    figure = new_figure(5.5, 3.8)
    axes = figure.subplots()
    east, north = np.array(list(by_place)).T
    axes.scatter(east, north, c=[_colour(*items) for items in by_place.values()], s=40, alpha=0.8)
    for place, items in list(by_place.items())[:MAX_BARS]:
        label = ", ".join(str(item.rank) for item in items if item.rank)
        axes.annotate(_short(label), place, xytext=(5, 4), textcoords="offset points")
    axes.margins(0.2)
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel="Degrees east", ylabel="Degrees north")
    return Markup(svg_markup(figure))


def load_chart(community: CommunityResult) -> Markup:
    figure, axes = _small_figure()
    hours, below = np.arange(25), np.zeros(25)
    for group, load_kw in community.load_kw_by_group.items():
        above = below + np.append(load_kw, load_kw[-1])
        colour = f"C{int(group) - 1}"
        axes.fill_between(
            hours, below, above, step="post", color=colour, lw=0, alpha=0.85, label=f"Group {group}"
        )
        below = above
    axes.set(xlim=(0, 24), ylim=(0, None), xticks=range(0, 25, 6), xlabel="Hour of the day", ylabel="kW")
    axes.legend(loc="upper left", fontsize=8)
    return Markup(svg_markup(figure))


def cash_flow_chart(community: CommunityResult) -> Markup:
    figure, axes = _small_figure()
    low, middle, high = np.array(
        [(usd.p05, usd.p50, usd.p95) for usd in community.cumulative_cash_flow_usd]
    ).T
    years = np.arange(len(middle))
    axes.fill_between(years, low, high, color=BLUE, alpha=0.2, lw=0)
    axes.plot(years, middle, color=BLUE)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.set(xlim=(0, years[-1]), xlabel="Year", ylabel="USD")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter(_THOUSANDS))
    return Markup(svg_markup(figure))


def _small_figure() -> tuple[Figure, Axes]:
    # Fixed margins, since laying a figure out costs as much again as drawing it.
    figure = Figure(figsize=(4.4, 2.4))
    axes = figure.add_axes((0.19, 0.19, 0.77, 0.77))
    axes.yaxis.set_major_locator(MaxNLocator(4))
    return figure, axes


def _colour(*communities: CommunityResult) -> str:
    needs = {item.gap_usd.p50 > 0 if item.gap_usd else None for item in communities}
    return RED if needs == {True} else GREEN if needs == {False} else GREY


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _MAX_LABEL else text[: _MAX_LABEL - 1] + "…"
