"""The search for the best design: the cross-entropy method, run in each family of designs.

Each round's candidates fill the kernel's lanes together. The best so far set the mean and covariance of the
next round, which so follows the ridge that the cap on unmet demand makes.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from data_contracts.results import Floats, Ints
from simulator.analyses.candidates import DesignSpace, Family, as_designs
from simulator.case import Designs

ROUNDS = 14
FIRST_ROUND, LATER_ROUNDS, ELITE = 96, 48, 10
FIRST_REACH = np.array([2.6, 2.2, 1.5, 1.4])  # In typical sizes of PV, battery, inverter and fleet.
WIDENING = 1.35  # Without it the search closes in before it has arrived.
# After each round, how far behind the leader a family may be, as a share of the leader's yearly cost.
ALLOWED_LAG = (1.0, 0.3, 0.15, 0.08, 0.05, 0.03, 0.02, 0.015, 0.01)

Figures = dict[str, Floats]
"""For each design: `excess` over the limits, `loss` to minimise, `yearly_usd` as its scale, and any more."""


@dataclass
class Tried:
    """Every design simulated so far."""

    evaluate: Callable[[Designs], Figures]
    places: dict[tuple[float, ...], int] = field(default_factory=dict)
    figures: Figures = field(default_factory=dict)

    def add(self, sizes: Floats) -> Ints:
        """Simulate those that are new, and return the place of each."""
        known = len(self.places)
        places = np.array([self.places.setdefault(tuple(row), len(self.places)) for row in sizes.tolist()])
        distinct, first = np.unique(places, return_index=True)
        if len(self.places) > known:
            for name, values in self.evaluate(as_designs(sizes[first[distinct >= known]])).items():
                self.figures[name] = np.concatenate([self.figures.get(name, []), values])
        return places

    @property
    def designs(self) -> Designs:
        return as_designs(np.array(list(self.places)))

    def order(self, places: Ints | None = None) -> Ints:
        """Best first: those within the limits by their loss, and then the nearest to them."""
        chosen = slice(None) if places is None else places
        return np.lexsort((self.figures["loss"][chosen], self.figures["excess"][chosen]))


def search(space: DesignSpace, evaluate: Callable[[Designs], Figures]) -> Tried:
    tried = Tried(evaluate)
    if (listed := space.listed_points()) is not None:
        tried.add(np.vstack([space.sizes(family, listed) for family in space.families]))
        return tried
    rng = np.random.default_rng(
        0
    )  # The search's own moves; the futures that it is judged on come from the seed.
    strata = rng.permuted(np.tile(np.arange(FIRST_ROUND) + 0.5, (4, 1)), axis=1).T / FIRST_ROUND
    first = strata * FIRST_REACH
    first[:4] = np.array([[0.0], [1.5], [4.0], [10.0]])  # Nothing, and ever more of everything.
    proposals = dict.fromkeys(space.families, first)
    elites: dict[Family, tuple[Floats, Ints]] = {}
    for round_number in range(ROUNDS):
        places = tried.add(np.vstack([space.sizes(family, points) for family, points in proposals.items()]))
        for (family, points), found in zip(proposals.items(), np.split(places, len(proposals)), strict=True):
            old_points, old_found = elites.get(family, (points[:0], found[:0]))
            found, distinct = np.unique(np.concatenate([old_found, found]), return_index=True)
            best = tried.order(found)[:ELITE]
            elites[family] = np.vstack([old_points, points])[distinct[best]], found[best]
        lag = ALLOWED_LAG[min(round_number, len(ALLOWED_LAG) - 1)]
        proposals = {
            family: _propose(elites[family][0], rng, round_number)
            for family in proposals
            if round_number < 2 or _in_the_running(tried, elites[family][1][0], lag)
        }
        if not proposals:
            break
    return tried


def _in_the_running(tried: Tried, place: int, lag: float) -> bool:
    leader, figures = tried.order()[0], tried.figures
    if figures["excess"][place] > 0:
        return bool(figures["excess"][place] <= figures["excess"][leader] + lag / 4)
    return bool(figures["loss"][place] - figures["loss"][leader] <= lag * figures["yearly_usd"][leader])


def _propose(elite: Floats, rng: np.random.Generator, round_number: int) -> Floats:
    weights = np.log(len(elite) + 0.5) - np.log(np.arange(1, len(elite) + 1))
    weights /= weights.sum()
    centre = weights @ elite
    # Random mixes of the elite's offsets have the elite's covariance.
    moves = rng.standard_normal((LATER_ROUNDS, len(elite))) @ (np.sqrt(weights)[:, None] * (elite - centre))
    jitter = 0.15 * 0.75**round_number * (centre + 0.1) * rng.standard_normal(moves.shape)
    return np.asarray(np.maximum(centre + WIDENING * moves + jitter, 0))
