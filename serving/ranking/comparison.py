"""Put assessed communities in order, and spend a budget on them."""

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Estimate, Floats
from data_contracts.viability import RankingSettings
from serving.ranking.drivers import explain_places
from serving.ranking.results import Budget, CommunityResult
from serving.ranking.stored import Assessment
from simulator.viability.standing import choose_within_budget, rank_spread


def check_rank_key(settings: RankingSettings, *, screened: bool) -> None:
    if screened and settings.rank_by == "grant":
        fix = "Rank by another figure, or run the full ranking."
        raise InputError(Problem("A quick screening gives no grant to rank by", fix, key="ranking.rank_by"))


def compare(
    assessments: list[Assessment], settings: RankingSettings
) -> tuple[list[CommunityResult], Budget | None]:
    """The communities best first, then those that have no gap, and the budget's choice among them."""
    assessments = sorted(assessments, key=lambda item: item.result.community)
    unranked = [item.result for item in assessments if item.gap_usd is None]
    ranked = [item for item in assessments if item.gap_usd is not None]
    if not ranked:
        return unranked, None

    results = [item.result for item in ranked]
    gap_usd = np.array([item.gap_usd for item in ranked])
    grant_usd = None if ranked[0].grant_usd is None else np.array([item.grant_usd for item in ranked])
    per_customer_usd = gap_usd / np.array([[result.customers] for result in results])
    need = {"gap": gap_usd, "grant": grant_usd}.get(settings.rank_by)
    need = per_customer_usd if need is None else need
    key = (gap_usd > 0).mean(axis=1) if settings.rank_by == "chance_viable" else np.median(need, axis=1)
    order = np.lexsort((np.median(per_customer_usd, axis=1), key))
    # In any one sample a community is viable or not, and the gap per customer orders it within that.
    spread = rank_spread(need, per_customer_usd, settings.top)

    budget = None
    if settings.budget_usd is not None:
        pays_grant = grant_usd is not None and settings.budget_pays == "grant"
        subsidy_usd = np.maximum(0, grant_usd if grant_usd is not None and pays_grant else gap_usd)
        budget = _spend(settings.budget_usd, [results[i] for i in order], subsidy_usd[order], pays_grant)
    funded = set(budget.communities) if budget else None
    drivers = explain_places(results, settings.rank_by)
    return [
        results[index].model_copy(
            update={
                "rank": rank,
                "rank_best": min(rank, int(spread.best[index])),
                "rank_worst": max(rank, int(spread.worst[index])),
                "chance_in_top": float(spread.chance_in_top[index]),
                "driver": drivers[index],
                "funded": None if funded is None else results[index].community in funded,
            }
        )
        for rank, index in enumerate(order, start=1)
    ] + unranked, budget


def _spend(
    budget_usd: float, results: list[CommunityResult], subsidy_usd: Floats, pays_grant: bool
) -> Budget:
    customers = np.array([result.customers for result in results])
    planned_usd = np.median(subsidy_usd, axis=1)
    chosen = choose_within_budget(customers, planned_usd, budget_usd)
    total_usd = subsidy_usd[chosen].sum(axis=0)
    return Budget(
        budget_usd=budget_usd,
        pays="grant" if pays_grant else "gap",
        communities=[results[index].community for index in chosen],
        customers=int(customers[chosen].sum()),
        planned_usd=planned_usd[chosen].sum(),
        subsidy_usd=Estimate.from_samples(total_usd),
        chance_enough=(total_usd <= budget_usd).mean(),
    )
