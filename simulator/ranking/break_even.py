"""The tariffs at which a community would need no grant."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from simulator.community.books import Books
from simulator.community.investor import Investment

DEAREST_USD_PER_KWH = 5.0  # Vulcan's Kenyan sites, the dearest that we know of, charged up to 4.
_STEP = 1.6
_TOLERANCE = 2e-3


def cost_reflective_tariff(books: Books, years: int) -> float | None:
    """With sales as they are. None where nothing is sold."""
    ledger, buyers = books.ledger, books.buyers
    # Other types' prices move with the main one.
    weight = np.average(buyers.at_tariff(1).tariff_usd_per_kwh, weights=buyers.kwh_per_day + 1e-30)
    per_usd = weight * books.detail.sold_kwh * books.usd_per_tariff
    if np.median(per_usd[:, 1 : years + 1].sum(axis=1)) < 1e-3:
        return None

    def npv_usd(tariff: float) -> float:
        bills_usd = ledger.bills_usd + (tariff - buyers.main_tariff_usd_per_kwh) * per_usd
        return float(np.median(Investment(ledger, books.detail, bills_usd, years).npv_usd))

    return _first_root(npv_usd, [0.0, *4.0 ** np.arange(16)])


def break_even_tariff(books: Books, years: int, cost_reflective: float | None) -> float | None:
    """With demand answering to price, and budgets binding. None where no price that is charged will do."""
    if cost_reflective is None or cost_reflective > _STEP * DEAREST_USD_PER_KWH:
        return None

    def npv_usd(tariff: float) -> float:
        then = books.selling_to(books.buyers.at_tariff(tariff))
        return float(np.median(Investment(then.ledger, then.detail, then.ledger.bills_usd, years).npv_usd))

    start = min(max(cost_reflective, 0.1), DEAREST_USD_PER_KWH)
    steps = int(np.ceil(np.log(DEAREST_USD_PER_KWH / start) / np.log(_STEP)))
    return _first_root(npv_usd, [0.0, *np.geomspace(start, DEAREST_USD_PER_KWH, steps + 1)])


def _first_root(npv_usd: Callable[[float], float], tariffs: list[float]) -> float | None:
    from scipy.optimize import brentq

    known = cache(npv_usd)
    for low, high in pairwise(tariffs):
        if known(high) >= 0:
            if known(low) >= 0:
                return low
            # As an argument, since brentq keeps its function in a cycle, and ours holds all the books.
            return float(brentq(lambda tariff, npv: npv(tariff), low, high, (known,), rtol=_TOLERANCE))
    return None
