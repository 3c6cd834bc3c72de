"""Gaps and adapted mixes for communities whose costs and ability to pay are already known."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from importlib.metadata import version

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Progress, Result, no_progress
from data_contracts.viability import AbilityToPay, AdapterMethod
from data_contracts.viability_table import MAX_GROUPS, GroupRow, lowest_first
from simulator.viability.adapter import Adaptation, adapt
from simulator.viability.mix import CustomerMix, GroupGap, SensitivityCell, sensitivity_table
from simulator.viability.spending import present_value_weights


class CommunityViability(Adaptation):
    rank: int | None
    """By gap per customer; null where there are no customers."""
    community: str
    customers: int
    cost_usd: float
    potential_usd: float
    gap_usd: float
    gap_per_customer_usd: float | None
    groups: list[GroupGap]
    sensitivity: list[SensitivityCell]
    """Ability to pay is scaled to each lifetime and share; costs stay as given."""


class Viability(Result):
    communities: list[CommunityViability]
    mean_gap_per_customer_usd: dict[str, float]
    """For each group, the plain mean over the communities that have it."""
    ability_to_pay: AbilityToPay
    """The lifetime and share that the table's figures were taken to rest on."""
    product_version: str


def assess_table(
    rows: Sequence[GroupRow],
    method: AdapterMethod = "published",
    basis: AbilityToPay | None = None,
    progress: Progress = no_progress,
) -> Viability:
    """Rank by gap per customer. `basis` is what the table's ability to pay assumed: 5% over 12 years."""
    basis = basis or AbilityToPay()
    mixes = _mixes(rows)
    order = sorted(mixes, key=lambda name: (_per_customer(mixes[name].gap_usd, mixes[name]), name))
    communities = []
    for rank, name in enumerate(order, start=1):
        mix = mixes[name]
        customers = int(mix.customers.sum())
        communities.append(
            CommunityViability(
                **dict(adapt(mix, method)),
                rank=rank if customers else None,
                community=name,
                customers=customers,
                cost_usd=mix.total_cost_usd,
                potential_usd=mix.potential_usd,
                gap_usd=mix.gap_usd,
                gap_per_customer_usd=mix.gap_usd / customers if customers else None,
                groups=mix.group_gaps(),
                sensitivity=_sensitivity(mix, basis) if customers and basis.share else [],
            )
        )
        progress("Adapting customer mixes", rank, len(order))
    gaps_usd = defaultdict(list)
    for community in communities:
        for group in community.groups:
            gaps_usd[group.group].append(group.gap_per_customer_usd)
    return Viability(
        communities=communities,
        mean_gap_per_customer_usd={group: np.mean(gaps) for group, gaps in gaps_usd.items()},
        ability_to_pay=basis,
        product_version=version("surveyload"),
    )


def _per_customer(usd: float, mix: CustomerMix) -> float:
    return float(usd / mix.customers.sum()) if mix.customers.any() else np.inf


def _mixes(rows: Sequence[GroupRow]) -> dict[str, CustomerMix]:
    by_community = defaultdict(list)
    for row in rows:
        by_community[row.community].append(row)
    problems = [
        Problem(f"Group {group} is given twice", "Merge the rows.", value=community)
        for (community, group), count in Counter((row.community, row.group) for row in rows).items()
        if count > 1
    ] + [
        Problem(
            f"A community has more than {MAX_GROUPS} groups",
            "Give a row a group, not a household.",
            value=name,
        )
        for name, groups in by_community.items()
        if len(groups) > MAX_GROUPS
    ]
    if problems:
        raise InputError(problems)
    return {name: _mix(lowest_first(groups)) for name, groups in by_community.items()}


def _mix(rows: list[GroupRow]) -> CustomerMix:
    return CustomerMix(
        groups=tuple(row.group for row in rows),
        customers=np.array([row.customers for row in rows]),
        ability_to_pay_usd=np.array([row.ability_to_pay_usd for row in rows]),
        cost_usd=np.array([row.cost_usd for row in rows]),
        wh_per_day=np.array([row.wh_per_day for row in rows]),
    )


def _sensitivity(mix: CustomerMix, basis: AbilityToPay) -> list[SensitivityCell]:
    def paid(years: int, share: float) -> float:
        return float(share * present_value_weights(years, basis.discount_rate)[1:].sum())

    spending_usd = mix.potential_usd / paid(basis.lifetime_years, basis.share)
    return sensitivity_table(
        lambda years, share: mix.total_cost_usd - spending_usd * paid(years, share), int(mix.customers.sum())
    )
