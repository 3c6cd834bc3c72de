"""Put assessed communities in order, and spend a budget on them."""

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Estimate, Floats
from data_contracts.viability import RankingSettings, Revenue
from simulator.ranking.drivers import explain_places
from simulator.ranking.keys import KEYS
from simulator.ranking.results import Budget, CommunityResult
from simulator.ranking.standing import choose_within_budget, rank_spread
from simulator.ranking.stored import Assessment


def check_screening(settings: RankingSettings, *, quick: bool) -> None:
    check_rank_key(settings, has_grants=not quick or settings.estimator != "published")


def check_rank_key(settings: RankingSettings, *, has_grants: bool) -> None:
    if not has_grants and KEYS[settings.rank_by].figure == "grant":
        fix = "Rank by another figure, or run the full ranking."
        raise InputError(Problem("This screening gives no grant to rank by", fix, key="ranking.rank_by"))


def compare(
    assessments: list[Assessment], settings: RankingSettings, revenue: Revenue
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
    customers = np.array([result.customers for result in results], dtype=np.float64)
    per_customer_usd, key = gap_usd / customers[:, None], KEYS[settings.rank_by]
    need = key.need(grant_usd if key.figure == "grant" and grant_usd is not None else gap_usd, customers)
    order = np.lexsort((np.median(per_customer_usd, axis=1), key.score(need)))
    # In any one sample a community is viable or not, and the gap per customer orders it within that.
    spread = rank_spread(need, per_customer_usd, settings.top)

    budget = None
    if settings.budget_usd is not None:
        pays_grant = grant_usd is not None and settings.budget_pays == "grant"
        subsidy_usd = np.maximum(0, grant_usd if grant_usd is not None and pays_grant else gap_usd)
        budget = _spend(settings.budget_usd, [results[i] for i in order], subsidy_usd[order], pays_grant)
    funded = set(budget.communities) if budget else None
    drivers = explain_places(results, settings.rank_by, revenue)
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
