"""The report's charts, as inline SVG."""

import calendar
import math

from markupsafe import Markup

from data_contracts.display.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY
from serving.output.charts.svg import Drawing, Scale
from serving.output.wording.ranking import about, span, whole
from simulator.ranking.keys import KEYS
from simulator.ranking.results import CommunityResult, Ranking

MAX_BARS = 30
_MAX_LABEL = 24
_MOST_LABELLED = 100  # Among more dots, a label cannot be told from its neighbours'.
_ROW_PX = 22
_GROUP_COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY, "#F0E442", "#000000", "#BBBBBB")
_THIRDS = {"First third": BLUE, "Middle": ORANGE, "Last third": RED}


def charted_need(ranking: Ranking) -> str:
    return KEYS[ranking.ranking.rank_by].need_name.capitalize()


def need_chart(ranking: Ranking) -> Markup:
    """The gap or grant behind the first places, with its 90% range. Empty if none is ranked."""
    key = KEYS[ranking.ranking.rank_by]
    shown = [(item, need) for item in ranking.communities[:MAX_BARS] if (need := key.need_of(item))]
    if not shown:
        return Markup()
    labels = [f"{item.rank}. {_short(item.community)}" for item, _ in shown]
    title, bottom = f"{charted_need(ranking)}, USD", _ROW_PX * len(shown) + 4
    drawing = Drawing(520, bottom + 38, f"{title}. {shown[0][0].community} is first, at {span(shown[0][1])}.")
    low, high = min(0, *(need.p05 for _, need in shown)), max(0, *(need.p95 for _, need in shown))
    x = Scale(low, high, 16 + 7 * max(map(len, labels)), 496)
    drawing.x_axis(x, Scale(0, 1, bottom, 0), title, x.ticks())
    drawing.line([(x(0), 0), (x(0), bottom)], GREY)
    for row, (label, (_, need)) in enumerate(zip(labels, shown, strict=True)):
        y = _ROW_PX * (row + 0.5)
        drawing.text(2, y + 4, label, "start")
        drawing.line([(x(need.p05), y), (x(need.p95), y)], SKY, 5)
        drawing.dot(x(need.p50), y, BLUE)
    return drawing.markup()


def location_chart(ranking: Ranking) -> Markup:
    """Where the communities are, to scale and labelled by rank. Empty unless there are two places."""
    by_place: dict[tuple[float, float], list[CommunityResult]] = {}
    for item in ranking.communities:
        if item.latitude is not None and item.longitude is not None:
            by_place.setdefault((item.longitude, item.latitude), []).append(item)
    if len(by_place) < 2:
        return Markup()
    x, y = _map_scales(list(by_place))
    drawing = Drawing(420, 330, f"The positions of {len(by_place):,} places, coloured by rank.")
    drawing.x_axis(x, y, "Degrees east", x.ticks())
    drawing.y_axis(x, y, "Degrees north")
    drawing.legend(416, _THIRDS)
    is_crowded = len(by_place) > _MOST_LABELLED
    ranked, colours = sum(bool(item.rank) for item in ranking.communities), list(_THIRDS.values())
    for (east, north), (best, *_) in reversed(by_place.items()):
        colour = colours[3 * (best.rank - 1) // ranked] if best.rank else GREY
        drawing.dot(x(east), y(north), colour, 2.5 if is_crowded else 5)
    # Places too close for a label each share one.
    labels: dict[tuple[float, float], list[str]] = {}
    for (east, north), items in list(by_place.items())[: 0 if is_crowded else MAX_BARS]:
        near = (at for at in labels if abs(at[0] - x(east)) < 20 and abs(at[1] - y(north)) < 12)
        ranks = labels.setdefault(next(near, (x(east), y(north))), [])
        ranks += (str(item.rank) for item in items if item.rank)
    for (left, top), ranks in labels.items():
        drawing.text(left, top - 8, ", ".join(ranks[:9]) + "…" * (len(ranks) > 9))
    return drawing.markup()


def load_chart(community: CommunityResult) -> Markup:
    groups = community.load_kw_by_group
    peak_kw = max(map(sum, zip(*groups.values(), strict=True)))
    drawing, x, y = _small(f"Load on an average day, which peaks at {about(peak_kw)} kW.", 24, 0, peak_kw)
    drawing.x_axis(x, y, "Hour of the day", range(0, 25, 6))
    drawing.y_axis(x, y, "kW")
    colours = {group: _GROUP_COLOURS[(int(group) - 1) % len(_GROUP_COLOURS)] for group in groups}

    def steps(load_kw: list[float]) -> list[tuple[float, float]]:
        return [(x(hour + end), y(kw)) for hour, kw in enumerate(load_kw) for end in (0, 1)]

    below = [0.0] * 24
    for group, load_kw in groups.items():
        above = [under + kw for under, kw in zip(below, load_kw, strict=True)]
        drawing.area(steps(above) + steps(below)[::-1], colours[group], 0.9)
        below = above
    prefix = "Group " * (len(groups) <= 4)
    drawing.legend(x.end, {prefix + group: colour for group, colour in colours.items()})
    return drawing.markup()


def cash_flow_chart(community: CommunityResult) -> Markup:
    totals = community.cumulative_cash_flow_usd
    low, high = min(0, *(usd.p05 for usd in totals)), max(0, *(usd.p95 for usd in totals))
    description = f"The investor's running total, which ends at about {whole(totals[-1].p50)} USD."
    drawing, x, y = _small(description, len(totals) - 1, low, high)
    drawing.x_axis(x, y, "Year", x.ticks(6, least_step=1))
    drawing.y_axis(x, y, "USD")
    lower, middle, upper = (
        [(x(year), y(getattr(usd, name))) for year, usd in enumerate(totals)]
        for name in ("p05", "p50", "p95")
    )
    drawing.area(upper + lower[::-1], BLUE, 0.2)
    drawing.line(middle, BLUE, 2)
    return drawing.markup()


def energy_chart(community: CommunityResult) -> Markup:
    """Each month's energy as a daily mean, so that February does not look like a bad season."""
    parts = {"Solar": ORANGE, "Diesel": GREY, "Unmet": RED, "Unused": "#f6dfae"}
    stacks = [
        [
            kwh / calendar.monthrange(2001, month.month)[1]
            for kwh in (month.solar_kwh, month.diesel_kwh, month.unmet_kwh, month.spilled_kwh)
        ]
        for month in community.energy_by_month
    ]
    most = max(map(sum, stacks))
    drawing, x, y = _small(f"Energy by month, up to {about(most)} kWh a day.", 12, 0, most)
    drawing.y_axis(x, y, "kWh a day")
    for month, stack in enumerate(stacks):
        drawing.text(x(month + 0.5), y.start + 15, "JFMAMJJASOND"[month])
        below = 0.0
        for kwh, colour in zip(stack, parts.values(), strict=True):
            if kwh:
                drawing.box(x(month + 0.12), y(below + kwh), x(month + 0.88), y(below), colour)
            below += kwh
    drawing.text(x(6), y.start + 32, "Month")
    drawing.legend(
        x.end + 8, {name: parts[name] for name, *kwh in zip(parts, *stacks, strict=True) if any(kwh)}
    )
    return drawing.markup()


def _small(description: str, right: float, low: float, high: float) -> tuple[Drawing, Scale, Scale]:
    return Drawing(380, 220, description), Scale(0, right, 62, 368), Scale(low, high, 182, 26)


def _map_scales(places: list[tuple[float, float]]) -> tuple[Scale, Scale]:
    """A kilometre is as long across as up."""
    (west, east), (south, north) = ((min(values), max(values)) for values in zip(*places, strict=True))
    across, up = (west + east) / 2, (south + north) / 2
    stretch = 1 / max(0.1, math.cos(math.radians(up)))
    half = 0.6 * max((east - west) / stretch / 350, (north - south) / 266)
    return (
        Scale(across - 350 * half * stretch, across + 350 * half * stretch, 56, 406),
        Scale(up - 266 * half, up + 266 * half, 292, 26),
    )


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _MAX_LABEL else text[: _MAX_LABEL - 1] + "…"
