"""What the map draws: each placed community, in a class of need."""

from bisect import bisect_left
from dataclasses import dataclass
from statistics import quantiles
from typing import Any

from serving.output.wording.ranking import whole
from simulator.ranking.keys import KEYS
from simulator.ranking.results import Ranking

TILE_ORIGIN = "https://tile.openstreetmap.org"
# ColorBrewer's YlOrRd, which darkens evenly and so reads without colour vision.
_NEED_COLOURS = ("#fed976", "#fd8d3c", "#e31a1c", "#67001f")
_NO_NEED, _UNRANKED = "#2c7fb8", "#b5bdc6"


@dataclass(frozen=True)
class NeedMap:
    title: str
    legend: list[tuple[str, str]]
    points: list[dict[str, Any]]
    unplaced: int
    shares_places: bool
    tiles: str = TILE_ORIGIN + "/{z}/{x}/{y}.png"


def need_map(ranking: Ranking) -> NeedMap | None:
    """None where no place is known, or where one place stands for every community."""
    placed = {
        place: item
        for place, item in enumerate(ranking.communities, 1)
        if item.latitude is not None and item.longitude is not None
    }
    spots = len({(item.latitude, item.longitude) for item in placed.values()})
    if spots < min(max(len(placed), 1), 2):
        return None
    key = KEYS[ranking.ranking.rank_by]
    needs_usd = {
        place: estimate.p50 for place, item in placed.items() if item.rank and (estimate := key.need_of(item))
    }
    above_zero = [usd for usd in needs_usd.values() if usd > 0]
    quartiles = quantiles(above_zero, n=4, method="inclusive") if len(above_zero) > 1 else []
    bounds = sorted({float(f"{usd:.2g}") for usd in quartiles})
    labels = [f"{whole(low)} to {whole(high)}" for low, high in zip([0, *bounds], bounds, strict=False)]
    labels.append(f"Over {whole(bounds[-1] if bounds else 0)}")
    legend = {_NO_NEED: "None", **dict(zip(_NEED_COLOURS, labels, strict=False)), _UNRANKED: "Not ranked"}

    def point(place: int) -> dict[str, Any]:
        item, usd = placed[place], needs_usd.get(place)
        if usd is None:
            colour, text = _UNRANKED, "Not ranked."
        elif usd <= 0:
            colour, text = _NO_NEED, f"Rank {item.rank}. It has no {key.figure}."
        else:
            colour = _NEED_COLOURS[bisect_left(bounds, usd)]
            text = f"Rank {item.rank}. Its {key.need_name} is about {whole(usd)} USD."
        at = [item.latitude, item.longitude]
        return {"name": item.community, "place": place, "at": at, "colour": colour, "text": text}

    points = [point(place) for place in placed]
    used = {one["colour"] for one in points}
    return NeedMap(
        f"{key.need_name.capitalize()}, USD",
        [(colour, label) for colour, label in legend.items() if colour in used],
        points,
        len(ranking.communities) - len(placed),
        spots < len(placed),
    )
