"""Where each community stands among the others, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from data_contracts.results import Floats, Ints
from simulator.viability.programme import maximise_in_turn


@dataclass(frozen=True)
class RankSpread:
    """One entry a community."""

    best: Ints
    worst: Ints
    chance_in_top: Floats


def rank_spread(need: Floats, tie_break: Floats, top: int) -> RankSpread:
    """Rank within each sample, lowest first, and keep the central 90% of each community's ranks.

    Both arrays are (communities, samples). Communities that are equal in a sample share the better rank.
    """
    order = np.lexsort((tie_break, need), axis=0)
    differs = np.ones(need.shape, dtype=bool)
    differs[1:] = np.any(
        [np.diff(np.take_along_axis(key, order, axis=0), axis=0) != 0 for key in (need, tie_break)], axis=0
    )
    places = np.maximum.accumulate(differs * np.arange(1, len(need) + 1)[:, np.newaxis], axis=0)
    ranks = np.empty_like(places)
    np.put_along_axis(ranks, order, places, axis=0)
    return RankSpread(
        best=np.quantile(ranks, 0.05, axis=1, method="lower"),
        worst=np.quantile(ranks, 0.95, axis=1, method="higher"),
        chance_in_top=(ranks <= top).mean(axis=1),
    )


def choose_within_budget(customers: Ints, subsidy_usd: Floats, budget_usd: float) -> Ints:
    """The indices of the communities that connect the most customers and, among equal sets, cost least."""
    if subsidy_usd.sum() <= budget_usd:
        return np.arange(len(customers))
    chosen = maximise_in_turn(
        goals=[customers.astype(np.float64), -subsidy_usd],
        uses=subsidy_usd[np.newaxis, :],
        limits=np.array([budget_usd]),
        most=np.ones(len(customers)),
    )
    return np.flatnonzero(chosen)
