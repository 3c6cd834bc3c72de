"""One plain sentence on why a community stands where it does."""

import numpy as np

from data_contracts.viability import RankKey
from simulator.ranking.keys import KEYS
from simulator.ranking.results import CommunityResult

_NOTABLE = 0.1  # Of the typical cost per customer.
_STANDS_OUT = 1.5


def explain_places(results: list[CommunityResult], rank_by: RankKey) -> list[str]:
    """Name what sets each community furthest from the median one: its cost, or its ability to pay."""
    customers = np.array([result.customers for result in results])
    cost, ability, kwh = (
        np.array([getattr(result, name).p50 for result in results]) / customers
        for name in ("cost_usd", "potential_usd", "kwh_per_day")
    )
    usual_cost, usual_ability, usual_kwh, usual_size = map(np.median, (cost, ability, kwh, customers))

    def explain(index: int) -> str:
        dearer, richer = cost[index] - usual_cost, ability[index] - usual_ability
        size, use = customers[index] / usual_size, kwh[index] / (usual_kwh or 1.0)
        costs, affords = f"{cost[index]:,.0f} USD", f"{ability[index]:,.0f} USD"
        if len(results) == 1:
            return f"Supply costs {costs} a customer, and each can afford {affords}."
        if not KEYS[rank_by].per_customer and abs((size - 1) * (cost[index] - ability[index])) > abs(
            dearer - richer
        ):
            return (
                f"Its size counts most: {customers[index]:,} customers against a typical {usual_size:,.0f}, "
                f"each costing {costs} and able to afford {affords}."
            )
        if max(abs(dearer), abs(richer)) <= _NOTABLE * usual_cost:
            return f"It is typical: supply costs {costs} a customer, and each can afford {affords}."
        if abs(richer) >= abs(dearer):
            return (
                f"Its customers can afford {'more' if richer > 0 else 'less'} than is typical "
                f"({affords} each against {usual_ability:,.0f}), while supply costs {costs} each."
            )
        if dearer > 0:
            cause = _cause(1 / size, "few customers share the site's costs", use, "they use more energy")
        else:
            cause = _cause(
                size, "many customers share the site's costs", 1 / (use or 1.0), "they use little energy"
            )
        return (
            f"Supply costs {'more' if dearer > 0 else 'less'} than is typical ({costs} a customer against "
            f"{usual_cost:,.0f}){cause}, while each can afford {affords}."
        )

    return [explain(index) for index in range(len(results))]


def _cause(size_ratio: float, by_size: str, use_ratio: float, by_use: str) -> str:
    causes = [text for ratio, text in ((size_ratio, by_size), (use_ratio, by_use)) if ratio >= _STANDS_OUT]
    return f" as {' and '.join(causes)}" if causes else ""
