"""The first screen of every output: where to build, with what subsidy, how sure, and what would change it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from serving.output.wording import money
from serving.output.wording.notes import flag_notes
from serving.output.wording.ranking import (
    RANK_KEYS,
    about,
    chance,
    communities,
    describe_break_even,
    describe_budget,
    names,
    percent,
    price,
    span,
    whole,
)
from simulator.ranking.keys import KEYS
from simulator.ranking.results import CommunityResult, Ranking

_SIZE_MATTERS = 0.2  # The site's share of capital, above which the number of customers is worth naming.
_ENOUGH_SIZES = 5  # Fewer could fall in order of size by chance.


def answers_of(ranking: Ranking) -> dict[str, list[str]]:
    """The points under each question. A question that the ranking cannot answer is left out."""
    ranked = [community for community in ranking.communities if community.rank]
    if not ranked:
        return {"Where first": ["No community could be ranked. The reason is given with each."]}
    answers = {
        "Where first": _joined(_where(ranking, ranked)),
        "Subsidy": _joined(_subsidy(ranking, ranked)),
        "The budget": _joined(_budget(ranking, ranked)),
        "A customer a month": _joined(_monthly(ranking, ranked)),
        "How sure": _joined(_sureness(ranking, ranked)),
        "What would change it": list(_levers(ranking, ranked)),
    }
    return {question: points for question, points in answers.items() if any(points)}


def _joined(sentences: Iterator[str]) -> list[str]:
    return [" ".join(sentences)]


def _among(count: int, ranked: list[CommunityResult]) -> str:
    """Such as " in 3 of the 13", to follow a statement."""
    if len(ranked) == 1:
        return ""
    if count < len(ranked):
        return f" in {count:,} of the {len(ranked):,}"
    return " in both" if count == 2 else f" in all {count:,}"


def _where(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    first, *rest = ranked
    if rest:
        key = RANK_KEYS[ranking.ranking.rank_by]
        yield f"{first.community}, then {names(rest[:2])}, of {len(ranked):,} ranked by {key}."
        yield from _first_for_being_small(ranking, ranked)
    else:
        yield f"{first.community} is the only community ranked."
    if unranked := len(ranking.communities) - len(ranked):
        yield f"{communities(unranked)} could not be ranked."


def _first_for_being_small(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    """The least total may only be the fewest connections."""
    key, first = KEYS[ranking.ranking.rank_by], ranked[0]
    each = replace(key, per_customer=True)
    if key.per_customer or not (own := each.need_of(first)) or own.p50 <= 0:
        return
    needs = [(need.p50, item.community) for item in ranked if (need := each.need_of(item))]
    if cheaper := [(usd, name) for usd, name in needs if usd < own.p50]:
        least_usd, name = min(cheaper)
        place = "last" if len(cheaper) + 1 == len(ranked) else f"in place {len(cheaper) + 1:,}"
        yield (
            f"A total favours small communities: by {each.need_name}, {first.community} is {place} "
            f"at {whole(own.p50)} USD, and {name} is first at {whole(least_usd)}."
        )


def _subsidy(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    first = ranked[0]
    grants = [grant.p50 for item in ranked if (grant := item.grant_per_customer_usd)]
    gaps = [item.gap_per_customer_usd.p50 for item in ranked if item.gap_per_customer_usd]
    if first.grant_usd is None:
        needs = "falls short by" if gaps[0] > 0 else "has a surplus of"
        yield f"{first.community} {needs} about {whole(abs(gaps[0]))} USD a customer."
        yield "This screening gives no grant."
    elif first.grant_usd.p50 > 0:
        yield (
            f"{first.community} needs a grant of about {whole(grants[0])} USD a customer, "
            f"or {whole(first.grant_usd.p50)} USD in all."
        )
    else:
        yield f"{first.community} probably needs no grant."
    if others := (grants or gaps)[1:]:
        low, high = whole(min(others)), whole(max(others))
        whose = ranked[1].community if len(others) == 1 else "the others"
        amount = low if low == high else f"{low} to {high}"
        yield f"For {whose}, the {'grant' if grants else 'gap'} is {amount} USD a customer."
    income = "Bills" if ranking.basis.revenue == "tariff" else "Customers' means"
    covered = sum((item.chance_viable or 0) >= 0.5 for item in ranked)
    if len(ranked) == 1:
        yield f"{income} are {'likely' if covered else 'unlikely'} to cover the cost."
    elif covered:
        yield f"{income} probably cover the cost{_among(covered, ranked)}."
    else:
        yield f"{income} are unlikely to cover the cost anywhere."


def _budget(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    if ranking.budget:
        yield describe_budget(ranking.budget)
        after_a_gap = dropwhile(lambda item: item.funded, ranked)
        if out_of_turn := [item for item in after_a_gap if item.funded]:
            yield f"It takes {names(out_of_turn)} out of turn, since the sum then connects the most."


def _monthly(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    first = ranked[0]
    pays, costs = money.monthly_payment(first, ranking), money.monthly(first.cost_usd, first, ranking)
    if pays and costs:
        verb = "pays" if ranking.basis.revenue == "tariff" else "is counted as paying"
        tariff = first.tariff_usd_per_kwh
        at = "" if tariff is None else f" at {price(tariff)} USD a kWh"
        yield (
            f"In {first.community} a customer {verb} about {price(pays.p50)} USD{at}, "
            f"and costs {price(costs.p50)} USD to supply, capital included."
        )
    if losing := sum(map(money.runs_at_a_loss, ranked)):
        yield (
            f"Running costs alone exceed revenue{_among(losing, ranked)}: the grant includes those losses, "
            "and an operator who had it all at the start would gain by closing."
        )


def _sureness(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    first, *rest = ranked
    top = ranking.ranking.top
    if rest and first.chance_in_top is not None and first.chance_in_top < 0.5:
        yield "No community stands out, so choose among the leaders on other grounds too."
    if rivals := [item for item in rest if item.rank_best == 1]:
        yield f"{names(rivals)} could also come first."
    if rest and first.rank_worst != 1:
        yield f"{first.community} could fall to place {first.rank_worst:,}."
    elif rest and not rivals:
        yield f"{first.community} comes first in at least 9 of 10 simulated futures."
    if len(ranked) > top and first.chance_in_top is not None and (first.rank_worst or 0) > top:
        place = "first" if top == 1 else f"in the first {top:,}"
        yield f"Its chance of being {place} is {chance(first.chance_in_top)}."
    grant = first.grant_per_customer_usd
    if need := grant or first.gap_per_customer_usd:
        figure = "grant" if grant else "gap"
        yield f"In 9 of 10 futures the {figure} in {first.community} is {span(need)} USD a customer."
    if (basis := ranking.basis).meters_used is not None:
        model = f"the model {basis.model}" if basis.model_version else f"the {basis.model} model"
        meters = "with" if basis.meters_used else "without"
        yield f"Demand is forecast by {model}, {meters} these customers' own meters."
    if basis.cost_estimator:
        yield "This is a quick screening: rank the short list in full before committing money."


def _levers(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    first = ranked[0]
    if size := " ".join(_size(ranked)):
        yield f"The number of customers. {size}"
    if first.grant_usd and first.grant_usd.p50 > 0 and (break_even := describe_break_even(first)):
        yield f"The tariff in {first.community}. {break_even}"
    yield from _other_lifetimes(ranking, ranked)
    if flags := flag_notes(ranking):
        counts = ", ".join(f"{note.label} ({len(note.places):,})" for note in flags)
        yield f"Flags to check: {counts}."


def _size(ranked: list[CommunityResult]) -> Iterator[str]:
    first, sizes = ranked[0], [item.customers for item in ranked]
    by_size = np.searchsorted(sorted(sizes), sizes)
    if len(set(sizes)) >= _ENOUGH_SIZES and np.corrcoef(np.arange(len(sizes)), by_size)[0, 1] <= -0.9:
        yield "The order is close to largest first."
    site_usd = first.capex_usd_by_part.get("site", 0)
    if first.capex_usd and site_usd >= _SIZE_MATTERS * first.capex_usd:
        share = percent(site_usd / first.capex_usd)
        yield f"The site takes {share} of the capital in {first.community}, however few connect."
    if guessed := sum(item.size_from == "assumed_census" for item in ranked):
        yield f"Those surveyed are taken to be everyone{_among(guessed, ranked)}: check the true sizes."


def _other_lifetimes(ranking: Ranking, ranked: list[CommunityResult]) -> Iterator[str]:
    """Whether the lead survives the sensitivity table, which holds gaps and so can test only their order."""
    figure = {"gap_per_customer": "gap_per_customer_usd", "gap": "gap_usd"}.get(ranking.ranking.rank_by)
    first, cells = ranked[0], ranked[0].sensitivity
    if not figure or len(ranked) < 2 or not cells or any(len(i.sensitivity) != len(cells) for i in ranked):
        return
    leaders = {}
    for index in range(len(cells)):
        gaps = [getattr(item.sensitivity[index], figure) for item in ranked]
        leader = ranked[gaps.index(min(gaps))]
        if leader is not first:
            leaders[leader.community] = leader
    years, shares = [cell.lifetime_years for cell in cells], [100 * cell.share for cell in cells]
    tried = f"With a life of {min(years)} to {max(years)} years"
    if any(map(money.share_matters, ranked)):
        tried += f", and {about(min(shares))} to {about(max(shares))}% of households' budgets"
    outcome = f"{names(leaders.values())} can take the lead" if leaders else f"{first.community} stays first"
    yield f"{tried}, {outcome}."
