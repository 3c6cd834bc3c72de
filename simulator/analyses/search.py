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

CONTINUED_FAMILIES, CONTINUED_ROUNDS = 2, range(4, 11)
ELITE = 12
FIRST_REACH = np.array([2.6, 2.2, 1.5, 1.4])  # In typical sizes of PV, battery, inverter and fleet.
WIDENING = (0.7, 4.0)  # Steps of mixed lengths: with short ones only, the search closes in before it arrives.


@dataclass(frozen=True)
class Effort:
    first_designs: int
    """For each family."""
    designs_a_round: int
    least_designs_a_round: int
    """Over all families. A round has a cost of its own, so the last family gets more."""
    allowed_lag: tuple[float, ...]
    """Before each round, how far behind the leader a family may be, as a share of the leader's cost."""
    jitter_kept: float


THOROUGH = Effort(
    96, 64, 64, (np.inf, np.inf, 0.2, 0.12, 0.08, 0.05, 0.03, 0.02, 0.015, 0.01, *[0.005] * 8), 0.75
)
BRISK = Effort(64, 64, 128, (0.35, 0.12, 0.05, 0.02, 0.01, 0.005), 0.6)
"""For a ranking, whose demand is far less certain than the last percent of a design's cost."""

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

    @property
    def best(self) -> int:
        excess = self.figures["excess"]
        return int(np.where(excess == excess.min(), self.figures["loss"], np.inf).argmin())

    def order(self, places: Ints) -> Ints:
        """Best first: those within the limits by their loss, and then the nearest to them."""
        return np.lexsort((self.figures["loss"][places], self.figures["excess"][places]))


class Search:
    def __init__(
        self, space: DesignSpace, evaluate: Callable[[Designs], Figures], effort: Effort = THOROUGH
    ) -> None:
        self.space, self.tried, self.effort = space, Tried(evaluate), effort
        # Each family's best points, best first, and their places among those tried.
        self.elites: dict[Family, tuple[Floats, Ints]] = {}
        # The search's own moves. The futures that designs are judged on come from the user's seed.
        self._rng = np.random.default_rng(0)

    def run(self) -> Tried:
        families = self.space.families
        if (listed := self.space.listed_points()) is not None:
            self.tried.add(np.vstack([self.space.sizes(family, listed) for family in families]))
            return self.tried
        count = self.effort.first_designs
        strata = self._rng.permuted(np.tile(np.arange(count) + 0.5, (4, 1)), axis=1).T / count
        first = strata * FIRST_REACH
        first[:4] = np.array([[0.0], [1.5], [4.0], [10.0]])  # Nothing, and ever more of everything.
        self._try(dict.fromkeys(families, first))
        self._narrow(families, range(len(self.effort.allowed_lag)))
        return self.tried

    def continue_from(self, scout: "Search") -> None:
        """Go on from a search that judged on fewer futures, whose designs may all be too small or large."""
        scales = np.linspace(0.8, 1.35, 12)[:, None]
        self._try({family: points[0] * scales for family, (points, _) in scout.elites.items()})
        leaders = np.array([places[0] for _, places in self.elites.values()])
        families = [list(self.elites)[index] for index in self.tried.order(leaders)[:CONTINUED_FAMILIES]]
        self._narrow(families, CONTINUED_ROUNDS)

    def _narrow(self, families: list[Family], rounds: range) -> None:
        for number in rounds:
            effort = self.effort
            families = [
                family for family in families if self._in_the_running(family, effort.allowed_lag[number])
            ]
            if not families:
                return
            count = max(effort.designs_a_round, effort.least_designs_a_round // len(families))
            # Families often peak near one another, so each also tries the others' best points.
            borrowed = np.array([self.elites[family][0][0] for family in families])[: count // 4]
            own = {
                family: _propose(self.elites[family][0], self._rng, count, effort.jitter_kept**number)
                for family in families
            }
            self._try(
                {family: np.vstack([borrowed, points[len(borrowed) :]]) for family, points in own.items()}
            )

    def _try(self, proposals: dict[Family, Floats]) -> None:
        sizes = np.vstack([self.space.sizes(family, points) for family, points in proposals.items()])
        by_family = np.split(self.tried.add(sizes), len(proposals))
        for (family, points), places in zip(proposals.items(), by_family, strict=True):
            old_points, old_places = self.elites.get(family, (points[:0], places[:0]))
            places, distinct = np.unique(np.concatenate([old_places, places]), return_index=True)
            best = self.tried.order(places)[:ELITE]
            self.elites[family] = np.vstack([old_points, points])[distinct[best]], places[best]

    def _in_the_running(self, family: Family, lag: float) -> bool:
        if lag == np.inf:
            return True
        place, leader, figures = self.elites[family][1][0], self.tried.best, self.tried.figures
        if figures["excess"][place] > 0:
            return bool(figures["excess"][place] <= figures["excess"][leader] + lag / 4)
        return bool(figures["loss"][place] - figures["loss"][leader] <= lag * figures["yearly_usd"][leader])


def _propose(elite: Floats, rng: np.random.Generator, count: int, jitter_kept: float) -> Floats:
    weights = np.log(len(elite) + 0.5) - np.log(np.arange(1, len(elite) + 1))
    weights /= weights.sum()
    centre = weights @ elite
    # Random mixes of the elite's offsets have the elite's covariance.
    moves = rng.standard_normal((count, len(elite))) @ (np.sqrt(weights)[:, None] * (elite - centre))
    jitter = 0.15 * jitter_kept * (centre + 0.1) * rng.standard_normal(moves.shape)
    return np.asarray(np.maximum(centre + np.geomspace(*WIDENING, count)[::-1, None] * moves + jitter, 0))
