"""One plain sentence on why a community stands where it does."""

import numpy as np

from data_contracts.viability import RankKey, Revenue
from simulator.ranking.keys import KEYS
from simulator.ranking.results import CommunityResult

_NOTABLE = 0.1  # Of the typical cost per customer.
_STANDS_OUT = 1.5
_LIFE = "over the project's life"


def explain_places(results: list[CommunityResult], rank_by: RankKey, revenue: Revenue) -> list[str]:
    """Name what sets each community furthest from the median one: its cost, or its revenue."""
    customers = np.array([result.customers for result in results])
    cost, income, kwh = (
        np.array([getattr(result, name).p50 for result in results]) / customers
        for name in ("cost_usd", "revenue_usd", "kwh_per_day")
    )
    line = np.array([result.line_km or 0 for result in results]) / customers
    usual_cost, usual_income, usual_kwh, usual_size, usual_line = map(
        np.median, (cost, income, kwh, customers, line)
    )
    they_pay, each_pays = ("pay", "pays") if revenue == "tariff" else ("can afford", "can afford")

    def explain(index: int) -> str:
        dearer, richer = cost[index] - usual_cost, income[index] - usual_income
        costs, pays = f"{cost[index]:,.0f} USD", f"{income[index]:,.0f} USD"
        both = f"supply costs {costs} a customer {_LIFE}, and each {each_pays} {pays}."
        size = customers[index] / usual_size
        if len(results) == 1:
            return "S" + both[1:]
        if not KEYS[rank_by].per_customer and abs((size - 1) * (cost[index] - income[index])) > abs(
            dearer - richer
        ):
            return f"Its size counts most ({customers[index]:,} against a typical {usual_size:,.0f}): {both}"
        if max(abs(dearer), abs(richer)) <= _NOTABLE * usual_cost:
            return f"It is typical: {both}"
        if abs(richer) >= abs(dearer):
            return (
                f"Its customers {they_pay} {'more' if richer > 0 else 'less'} than is typical "
                f"({pays} each {_LIFE}, against {usual_income:,.0f}), while supply costs {costs} each."
            )
        # Each ratio is above 1 where it raises the cost.
        ratios = (1 / size, kwh[index] / (usual_kwh or 1.0), line[index] / usual_line if usual_line else 1.0)
        if dearer > 0:
            texts = ("few customers share the site's costs", "they use more energy", "homes are far apart")
            causes = [text for ratio, text in zip(ratios, texts, strict=True) if ratio >= _STANDS_OUT]
        else:
            texts = ("many customers share the site's costs", "they use little energy", "homes are close")
            causes = [text for ratio, text in zip(ratios, texts, strict=True) if ratio <= 1 / _STANDS_OUT]
        because = f" as {' and '.join(causes)}" if causes else ""
        return (
            f"Supply costs {'more' if dearer > 0 else 'less'} than is typical ({costs} a customer {_LIFE}, "
            f"against {usual_cost:,.0f}){because}, while each {each_pays} {pays}."
        )

    return [explain(index) for index in range(len(results))]
