"""Figures and phrases, the same in the terminal and on the page."""

from collections import Counter

from data_contracts.results import Estimate
from data_contracts.scenario import Design
from simulator.ranking.keys import KEYS
from simulator.ranking.results import Budget, CommunityResult, Ranking
from simulator.viability.adapter import Adaptation

RANK_KEYS = {name: key.label for name, key in KEYS.items()}
RANK_CHOICES = [(name, key.title) for name, key in KEYS.items()]
OLD_METHOD = (
    "Release 0.1 made this ranking. It counted what customers can afford as revenue, and left out most of a "
    "site's costs, so it understates the need for subsidy. Rank the survey again."
)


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
    return "none" if usd is None else f"{usd:,.2f}"


def describe_revenue(ranking: Ranking) -> str:
    """What the gap sets against the cost, to follow the word "less"."""
    share = f"{about(100 * ranking.ability_to_pay.share)}% of"
    if ranking.basis.revenue == "tariff":
        return f"what customers pay for what they use (a household spends {share} its budget at most)"
    return f"what customers can afford ({share} their household budget)"


def describe_size(community: CommunityResult) -> str:
    how = {
        "census": "all surveyed",
        "assumed_census": "taking those surveyed as a census",
        "sample": f"from a sample of {community.surveyed:,}",
        "counts": "none surveyed",
        None: f"{community.surveyed:,} surveyed",
    }
    return f"{community.customers:,} customers, {how[community.size_from]}"


def places(community: CommunityResult) -> str:
    best, worst = community.rank_best, community.rank_worst
    return str(best) if best == worst else f"{best} to {worst}"


def describe_design(design: Design) -> str:
    parts = [
        design.pv_kwp and f"{about(design.pv_kwp)} kWp PV",
        design.battery_kwh and f"{about(design.battery_kwh)} kWh battery",
        design.inverter_kw and f"{about(design.inverter_kw)} kW inverter",
        " + ".join(map(about, design.generators_kw)) + " kW diesel" if design.generators_kw else "",
    ]
    return ", ".join(str(part) for part in parts if part) or "no generation"


def describe_moves(adaptation: Adaptation) -> str:
    if not adaptation.moves:
        return "Nobody has to move."
    if not any(adaptation.adapted):
        return "No mix of customers covers its cost without subsidy."
    moves = [
        f"{move.customers:,} of group {move.from_group} "
        + ("unconnected" if move.to_group is None else f"served as group {move.to_group}")
        for move in adaptation.moves
    ]
    return "; ".join(moves) + "."


def describe_budget(budget: Budget) -> str:
    if not budget.communities:
        return f"A budget of {budget.budget_usd:,.0f} USD is less than any one community's {budget.pays}."
    count = len(budget.communities)
    return (
        f"A budget of {budget.budget_usd:,.0f} USD connects {budget.customers:,} customers in {count:,} "
        f"{'community' if count == 1 else 'communities'}, for {budget.pays}s of about "
        f"{whole(budget.planned_usd)} USD ({span(budget.subsidy_usd)}). "
        f"The chance that it suffices is {chance(budget.chance_enough)}."
    )


def shared_warnings(ranking: Ranking) -> list[str]:
    """The ranking's own warnings, and those that every community has, so that each is said once."""
    counts = Counter(
        warning for community in ranking.communities for warning in dict.fromkeys(community.warnings)
    )
    old = [OLD_METHOD] * (ranking.basis.method == "0.1")
    return [
        *old,
        *ranking.warnings,
        *(text for text, count in counts.items() if count == len(ranking.communities)),
    ]
