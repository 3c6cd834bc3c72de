"""The length of line that joins a community's customers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from data_contracts.results import Floats

_EARTH_RADIUS_KM = 6371.0
_FEWEST_PLACES = 5
# A span is suspect when it is this long, and this many times the spans that three in four are within.
_SUSPECT_KM, _SUSPECT_RATIO = 0.3, 6.0
_STRAY_SHARE = 0.03  # A larger group beyond such a span is a hamlet, and is joined,
_OTHER_VILLAGE_KM = 5.0  # unless it is this far off.


@dataclass(frozen=True)
class LineEstimate:
    km: float
    stray_fixes: int


def estimate_line(latitude: Floats, longitude: Floats, customers: float) -> LineEstimate | None:
    """The shortest tree through the surveyed places; None where they are too few, or mostly repeats.

    A tree through n places in an area grows as √n (Beardwood, Halton and Hammersley 1959), which scales a
    sample's to all `customers`. The spans between hamlets do not grow.
    """
    from scipy.sparse.csgraph import connected_components

    located = ~np.isnan(latitude + longitude) & ((latitude != 0) | (longitude != 0))  # 0, 0 is a failed fix.
    places, repeats = np.unique(np.column_stack([latitude, longitude])[located], axis=0, return_counts=True)
    if len(places) < max(_FEWEST_PLACES, located.sum() / 4):
        return None
    tree = _spanning_tree(_flattened_km(places))
    limit_km = max(_SUSPECT_KM, _SUSPECT_RATIO * np.quantile(tree.data, 0.75, method="lower"))

    def joined_within(km: float) -> np.ndarray:
        short = tree.copy()
        short.data[short.data > km] = 0
        short.eliminate_zeros()
        return np.asarray(connected_components(short, directed=False)[1])

    village, hamlet = joined_within(max(limit_km, _OTHER_VILLAGE_KM)), joined_within(limit_km)
    sizes = np.bincount(hamlet, repeats)
    kept = village == np.bincount(village, repeats).argmax()
    kept &= sizes[hamlet] > min(max(2, _STRAY_SHARE * repeats.sum()), sizes.max() - 1)
    if kept.sum() < _FEWEST_PLACES:
        return None
    spans_km = (tree if kept.all() else _spanning_tree(_flattened_km(places[kept]))).data
    growth = np.where(spans_km > limit_km, 1.0, np.sqrt(max(customers / repeats[kept].sum(), 1)))
    return LineEstimate(float(spans_km @ growth), int(repeats[~kept].sum()))


def _flattened_km(places: Floats) -> Floats:
    latitude, longitude = np.radians(places).T
    east = (longitude - longitude[len(places) // 2] + np.pi) % (2 * np.pi) - np.pi
    middle = np.median(latitude)
    return np.asarray(_EARTH_RADIUS_KM * np.column_stack([east * np.cos(middle), latitude - middle]))


def _spanning_tree(points_km: Floats) -> Any:
    """The shortest tree is among the Delaunay edges, which spares comparing every pair."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import Delaunay

    corners = Delaunay(points_km, qhull_options="QJ").simplices  # Joggled, for homes along one straight road.
    pairs = np.sort(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1)
    start, end = np.divmod(
        np.unique(pairs[:, 0].astype(np.int64) * len(points_km) + pairs[:, 1]), len(points_km)
    )
    spans_km = np.maximum(np.hypot(*(points_km[start] - points_km[end]).T), 1e-9)
    ends = start.astype(np.int32), end.astype(np.int32)  # Older releases of scipy take no wider index.
    return minimum_spanning_tree(coo_array((spans_km, ends), shape=(len(points_km),) * 2))
