"""The customer mix nearest the surveyed one that needs no subsidy (Nepal thesis, section 2.7).

A plan is a matrix: plan[i, j] households of group i get the service of group j, with j <= i.
"""

import math

import numpy as np

from data_contracts.results import Floats, Ints, Result
from data_contracts.viability import AdapterMethod
from simulator.viability.mix import CustomerMix
from simulator.viability.programme import maximise_in_turn

CLOSED_WITHIN = 0.02  # Of the first cost, as in Appendix E.
_ROUNDING_USD = 1e-7
ADAPTER_ASSUMPTION = (
    "The adapted mix assumes that a household moved to a lower service still pays what it could before. "
    f"A gap within {CLOSED_WITHIN:.0%} of the first cost counts as closed."
)


class Move(Result):
    from_group: str
    to_group: str | None
    """Null where the households are left unconnected."""
    customers: int


class Adaptation(Result):
    method: AdapterMethod
    adapted: list[int]
    """Customers served at each group's level, lowest first."""
    moves: list[Move]
    connections_lost: int
    wh_per_day: float
    wh_per_day_given_up: float
    remaining_gap_usd: float
    subsidy_to_avoid_usd: float
    """The subsidy with which nobody has to move: the whole gap, or 0 where it already counts as closed."""
    assumption: str = ADAPTER_ASSUMPTION


def adapt(mix: CustomerMix, method: AdapterMethod = "published") -> Adaptation:
    """Close the gap by serving households at lower levels and, failing that, by connecting fewer.

    Parameters
    ----------
    mix
        The community's wealth groups, with their costs and ability to pay.
    method
        "published" takes the steps of the Nepal thesis, section 2.7. "exact" solves an integer programme.

    Returns
    -------
    Adaptation
        Its `adapted` counts the customers served at each group's level, and its `moves` say who moved.
        `connections_lost`, `wh_per_day_given_up` and `remaining_gap_usd` say what that costs and leaves.

    Examples
    --------
    >>> import numpy as np
    >>> from simulator import CustomerMix, adapt
    >>> jahada = CustomerMix(
    ...     groups=("1", "2", "3"),
    ...     customers=np.array([24, 35, 41]),
    ...     ability_to_pay_usd=np.array([648, 732, 864]),
    ...     cost_usd=np.array([440, 715, 1280]),
    ...     wh_per_day=np.array([270, 650, 1250]),
    ... )
    >>> adapt(jahada, "exact").adapted
    [25, 51, 24]
    """
    plan = _plan(mix, method)
    adapted = plan.sum(axis=0)
    lost = mix.customers - plan.sum(axis=1)
    moves = [
        Move(from_group=mix.groups[origin], to_group=mix.groups[level], customers=int(plan[origin, level]))
        for origin, level in np.argwhere(np.tril(plan, -1))
    ]
    moves += [
        Move(from_group=mix.groups[origin], to_group=None, customers=int(lost[origin]))
        for origin in np.flatnonzero(lost)
    ]
    return Adaptation(
        method=method,
        adapted=adapted.tolist(),
        moves=moves,
        connections_lost=int(lost.sum()),
        wh_per_day=adapted @ mix.wh_per_day,
        wh_per_day_given_up=(mix.customers - adapted) @ mix.wh_per_day,
        remaining_gap_usd=_gap_usd(mix, plan) if plan.any() else 0.0,
        subsidy_to_avoid_usd=mix.gap_usd if moves else 0.0,
    )


def _plan(mix: CustomerMix, method: AdapterMethod) -> Ints:
    allowed_usd = CLOSED_WITHIN * mix.total_cost_usd + _ROUNDING_USD
    if mix.gap_usd <= allowed_usd:
        return np.diag(mix.customers)
    # What a household leaves uncovered on the cheapest service at or below its own.
    shortfall_usd = np.minimum.accumulate(mix.cost_usd) - mix.ability_to_pay_usd
    excess_usd = mix.fixed_cost_usd + float(mix.customers @ shortfall_usd) - allowed_usd
    surplus_usd = mix.customers @ np.maximum(-shortfall_usd, 0)
    nobody_pays_their_way = not mix.customers[shortfall_usd <= 0].any()
    if excess_usd > 0 and (nobody_pays_their_way or mix.fixed_cost_usd - surplus_usd > allowed_usd):
        return np.zeros((len(mix.groups),) * 2, dtype=np.int64)
    if method == "exact":
        return _exact(mix, allowed_usd)
    return _move_down(mix, _drop_poorest(mix, shortfall_usd, excess_usd), allowed_usd)


def _gap_usd(mix: CustomerMix, plan: Ints) -> float:
    return float(
        mix.fixed_cost_usd + plan.sum(axis=0) @ mix.cost_usd - plan.sum(axis=1) @ mix.ability_to_pay_usd
    )


def _needed(excess_usd: float, saving_usd: float) -> int:
    """How many such savings cover the excess."""
    return math.ceil(excess_usd / max(saving_usd, _ROUNDING_USD))


def _drop_poorest(mix: CustomerMix, shortfall_usd: Floats, excess_usd: float) -> Ints:
    """Step 4: who stays once just enough of those least able to pay are left out."""
    kept = mix.customers.copy()
    for group in np.argsort(mix.ability_to_pay_usd, kind="stable"):
        if excess_usd > 0 and shortfall_usd[group] > 0:
            dropped = min(kept[group], _needed(excess_usd, shortfall_usd[group]))
            kept[group] -= dropped
            excess_usd -= dropped * shortfall_usd[group]
    return kept


def _move_down(mix: CustomerMix, customers: Ints, allowed_usd: float) -> Ints:
    """Step 3: empty the least profitable level into the nearest cheaper one below, until the gap closes.

    Every move saves money and goes down, so the loop ends.
    """
    plan = np.diag(customers)
    cheaper = [np.flatnonzero(mix.cost_usd[:level] < cost) for level, cost in enumerate(mix.cost_usd)]
    while (excess_usd := _gap_usd(mix, plan) - allowed_usd) > 0:
        movable = [level for level in np.flatnonzero(plan.sum(axis=0)) if cheaper[level].size]
        if not movable:
            break
        level = min(movable, key=lambda group: mix.ability_to_pay_usd[group] / mix.cost_usd[group])
        lower = cheaper[level][-1]
        origin = np.flatnonzero(plan[:, level])[0]  # Those who have not moved yet go first.
        moved = min(plan[origin, level], _needed(excess_usd, mix.cost_usd[level] - mix.cost_usd[lower]))
        plan[origin, level] -= moved
        plan[origin, lower] += moved
    return plan


def _exact(mix: CustomerMix, allowed_usd: float) -> Ints:
    """The most connections, then the most energy.

    The unknowns are the households kept from each group, then those served at each level.
    """
    count = len(mix.groups)
    none, each = np.zeros(count), np.ones(count)
    at_or_above = np.triu(np.ones((count, count)))
    solution = maximise_in_turn(
        goals=[np.append(each, none), np.append(none, mix.wh_per_day)],
        uses=np.vstack(
            [
                np.hstack([-at_or_above, at_or_above]),  # Nobody moves up.
                np.append(each, -each),  # Everyone kept is served.
                np.append(-mix.ability_to_pay_usd, mix.cost_usd),
            ]
        ),
        limits=np.append(np.zeros(count + 1), allowed_usd - mix.fixed_cost_usd),
        most=np.append(mix.customers, at_or_above @ mix.customers),
    )
    return _fewest_moves(kept=solution[:count], served=solution[count:])


def _fewest_moves(kept: Ints, served: Ints) -> Ints:
    plan = np.diag(np.minimum(kept, served))
    for origin in range(len(kept)):
        for level in range(origin):
            plan[origin, level] = min(kept[origin] - plan[origin].sum(), served[level] - plan[:, level].sum())
    return plan
