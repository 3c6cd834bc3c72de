"""Figures and phrases, the same in the terminal and on the page."""

import re
from collections.abc import Iterable

from data_contracts.results import Estimate
from data_contracts.tables.words import counted, listed
from simulator.ranking.keys import KEYS
from simulator.ranking.results import Budget, CommunityResult, Ranking
from simulator.viability.adapter import Adaptation

RANK_KEYS = {name: key.label for name, key in KEYS.items()}
RANK_CHOICES = [(name, key.title) for name, key in KEYS.items()]
OLD_METHOD = (
    "Release 0.1 made this ranking. It counted what customers can afford as revenue, and left out most of a "
    "site's costs, so it understates the need for subsidy. Rank the survey again."
)
_PARTS = {
    "site": "Site and development",
    "lines": "Lines",
    "connections": "Connections",
    "meters": "Meters",
    "pv": "Solar array",
    "battery": "Battery",
    "inverter": "Inverter",
    "generators": "Generators",
    "installation": "Installation",
}


def about(value: float) -> str:
    """Three significant digits: more would claim a precision that no survey has."""
    rounded = float(f"{value:.3g}") if abs(value) >= 0.005 else 0.0
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{round(rounded, 2):g}"


def whole(value: float) -> str:
    return about(round(value))


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def chance(share: float) -> str:
    """Samples cannot show that something is certain."""
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def span(estimate: Estimate, *, money: bool = True) -> str:
    show = whole if money else about
    return f"{show(estimate.p05)} to {show(estimate.p95)}"


def price(usd: float | None) -> str:
    """With cents while they matter."""
    return "none" if usd is None else whole(usd) if abs(usd) >= 100 else f"{usd:z.2f}"


def price_span(estimate: Estimate) -> str:
    return f"{price(estimate.p05)} to {price(estimate.p95)}"


def communities(count: int) -> str:
    return "1 community" if count == 1 else f"{count:,} communities"


def names(items: Iterable[CommunityResult], most: int = 3) -> str:
    found = [item.community for item in items]
    if 1 < len(found) <= most:
        return f"{listed(found[:-1], len(found) - 1, most)} and {found[-1]}"
    return listed(found, len(found), most)


def part_name(part: str) -> str:
    """A key of `capex_usd_by_part`, for people."""
    return _PARTS.get(part, part.replace("_", " ").capitalize())


def title(ranking: Ranking) -> str:
    return ranking.basis.title or f"Communities ranked by {RANK_KEYS[ranking.ranking.rank_by]}"


def describe_revenue(ranking: Ranking) -> str:
    """What the gap sets against the cost, to follow the word "less"."""
    share = f"{about(100 * ranking.ability_to_pay.share)}% of"
    if ranking.basis.revenue == "tariff":
        return f"what customers pay for what they use (a household spends {share} its budget at most)"
    return f"what customers can afford ({share} their household budget)"


def describe_size(community: CommunityResult) -> str:
    how = {
        "census": "all surveyed",
        "assumed_census": "taking those surveyed to be everyone",
        "sample": f"from a sample of {community.surveyed:,}",
        "counts": "none surveyed",
        None: f"{community.surveyed:,} surveyed",
    }
    return f"{counted(community.customers, 'customer')}, {how[community.size_from]}"


def describe_line(community: CommunityResult) -> str:
    if community.line_km is None:
        return ""
    how = {
        "stated": ", as stated",
        "coordinates": ", from its customers' coordinates",
        "per_customer": ", assumed from the number of customers",
        None: "",
    }
    return f"{about(community.line_km)} km of line{how[community.line_from]}"


def describe_break_even(community: CommunityResult) -> str:
    """Empty where no tariff was sought."""
    if (tariff := community.break_even_tariff_usd_per_kwh) is not None:
        return f"At {price(tariff)} USD a kWh it would need no grant, allowing for people buying less."
    if (tariff := community.cost_reflective_tariff_usd_per_kwh) is not None:
        return (
            "No tariff removes the need for a grant, since people buy less as the price rises. "
            f"If they bought as much as now, it would take {price(tariff)} USD a kWh."
        )
    return ""


def other_reasons(community: CommunityResult) -> str:
    """Its `reason`, less what `describe_break_even` says."""
    return re.sub(r"No tariff up to .*? rises\.", "", community.reason or "").strip()


def places(community: CommunityResult) -> str:
    best, worst = community.rank_best, community.rank_worst
    return str(best) if best == worst else f"{best} to {worst}"


def describe_moves(adaptation: Adaptation) -> str:
    """What would have to change for customers to afford their supply."""
    if not adaptation.moves:
        return "Together, customers can afford the service that they want."
    if not any(adaptation.adapted):
        return "Customers could not afford the cost even if some took a smaller service or none."
    moves = [
        f"{move.customers:,} of group {move.from_group} "
        + ("stayed unconnected" if move.to_group is None else f"took group {move.to_group}'s service")
        for move in adaptation.moves
    ]
    return f"Customers could afford the cost if {', and '.join(moves)}."


def describe_budget(budget: Budget) -> str:
    if not budget.communities:
        return f"A budget of {budget.budget_usd:,.0f} USD is less than any one community's {budget.pays}."
    return (
        f"A budget of {budget.budget_usd:,.0f} USD connects {budget.customers:,} customers in "
        f"{communities(len(budget.communities))}, for {budget.pays}s of about "
        f"{whole(budget.planned_usd)} USD ({span(budget.subsidy_usd)}). "
        f"The chance that it is enough is {chance(budget.chance_enough)}."
    )
