"""The figures that communities can be ranked by."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from data_contracts.results import Estimate, Floats
from data_contracts.viability import RankKey

if TYPE_CHECKING:
    from simulator.ranking.results import CommunityResult


@dataclass(frozen=True)
class Key:
    label: str
    """As it reads in a sentence."""
    title: str
    """As it reads in a menu."""
    figure: Literal["gap", "grant"] = "gap"
    per_customer: bool = True
    by_chance: bool = False
    """Order by how often the figure is above zero, and not by its median."""

    @property
    def need_name(self) -> str:
        """The sum of money behind the order, as charts and maps title it."""
        return f"{self.figure} per customer" if self.per_customer else f"total {self.figure}"

    def need_of(self, community: "CommunityResult") -> Estimate | None:
        """That sum, in one community."""
        need: Estimate | None = getattr(community, f"{self.figure}{'_per_customer' * self.per_customer}_usd")
        return need

    def need(self, figure_usd: Floats, customers: Floats) -> Floats:
        """What orders communities within one sample, as (communities, samples). The least comes first."""
        return figure_usd / customers[:, None] if self.per_customer else figure_usd

    def score(self, need: Floats) -> Floats:
        """What orders them over all samples."""
        return np.asarray((need > 0).mean(axis=1) if self.by_chance else np.median(need, axis=1))


KEYS: dict[RankKey, Key] = {
    "gap_per_customer": Key("viability gap per customer", "Gap per customer"),
    "gap": Key("total viability gap", "Total gap", per_customer=False),
    "grant": Key("grant needed", "Total grant", "grant", per_customer=False),
    "grant_per_customer": Key("grant per customer", "Grant per customer", "grant"),
    "chance_viable": Key("chance of being viable", "Chance viable", by_chance=True),
}
