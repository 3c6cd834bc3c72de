"""Recurrences over time, which numpy cannot vectorise. Arrays are (periods, rows).

The kernels assign no array to a slice: numba takes seconds to compile the error message for that.
"""

import numpy as np

from data_contracts.compiled import kernel, step
from data_contracts.results import Floats

# The log of 1 + return, from about −99% to 10,000% a year, and closest together near zero.
_LOG_GROWTHS = np.sinh(np.linspace(-4.525, 4.525, 41)) / 10


def by_year(monthly: Floats) -> Floats:
    """The start, then each year's sum."""
    return np.vstack([monthly[:1], monthly[1:].reshape(-1, 12, monthly.shape[1]).sum(axis=1)])


def bought_by_year(monthly: Floats) -> Floats:
    """As `by_year`, but a purchase belongs to the year in which it starts work."""
    return by_year(np.vstack([monthly[:1], np.zeros_like(monthly[:1]), monthly[1:-1]]))


@kernel()
def autoregress(shocks: Floats, persistence: float) -> Floats:
    """Each period is its shock plus `persistence` × the period before. At 1, it is a running sum."""
    series = shocks.copy()
    for period in range(1, len(series)):
        for row in range(series.shape[1]):
            series[period, row] += persistence * series[period - 1, row]
    return series


@kernel()
def after_carried_losses(profit: Floats) -> Floats:
    """Taxable income, when losses are carried forward without limit."""
    taxable, loss = np.empty(profit.shape), np.zeros(profit.shape[1])
    for period in range(len(profit)):
        for row in range(len(loss)):
            net = profit[period, row] - loss[row]
            taxable[period, row], loss[row] = max(net, 0.0), max(-net, 0.0)
    return taxable


@kernel()
def repay(borrowed: Floats, rate: Floats, annuity: Floats, grace: int, tenor: int) -> tuple[Floats, Floats]:
    """Payments, and balances after them, when each period's borrowing is a loan of its own.

    A loan pays interest alone for `grace` periods, and then `annuity` times its amount until `tenor`.
    """
    payments, balance = np.zeros(borrowed.shape), borrowed.copy()
    total = autoregress(borrowed, 1.0)
    for period in range(1, len(borrowed)):
        for row in range(len(rate)):
            repaying = total[period - grace - 1, row] if period > grace else 0.0
            repaid = total[period - tenor - 1, row] if period > tenor else 0.0
            payment = rate[row] * (total[period - 1, row] - repaying) + annuity[row] * (repaying - repaid)
            payments[period, row] = payment
            # Once the last loan ends, leave no rounding error to gather interest.
            running = period < tenor or total[period - 1, row] > total[period - tenor, row]
            balance[period, row] += balance[period - 1, row] * (1 + rate[row]) - payment if running else 0.0
    return payments, balance


@step
def _present_values(flows: Floats, log_growth: Floats) -> Floats:
    discount, values = np.exp(-log_growth / 12), np.zeros(len(log_growth))
    for month in range(len(flows) - 1, -1, -1):
        for row in range(len(values)):
            values[row] = values[row] * discount[row] + flows[month, row]
    return values


@kernel()
def highest_return(flows: Floats) -> Floats:
    """The highest yearly rate at which monthly flows have a present value of zero, or NaN.

    Replacements can change the flows' sign many times, so the rates are scanned before one is refined.
    """
    rows = flows.shape[1]
    low, high = np.full(rows, np.nan), np.full(rows, np.nan)
    grid = _LOG_GROWTHS
    for index in range(len(grid) - 1):
        values = _present_values(flows, np.full(rows, grid[index]))
        for row in range(rows):
            if values[row] > 0:
                low[row], high[row] = grid[index], grid[index + 1]
    for _ in range(24):
        middle = (low + high) / 2
        values = _present_values(flows, middle)
        for row in range(rows):
            if values[row] > 0:
                low[row] = middle[row]
            else:
                high[row] = middle[row]
    return np.asarray(np.expm1((low + high) / 2))


@kernel()
def over_cohorts(joined: Floats, by_age: Floats) -> Floats:
    """The sum over those who joined in each period, of a figure that depends on the periods since."""
    total = np.zeros(joined.shape)
    for start in range(len(joined)):
        if joined[start].any():
            for period in range(start, len(joined)):
                for row in range(joined.shape[1]):
                    total[period, row] += joined[start, row] * by_age[period - start, row]
    return total


@kernel()
def renew(
    life_used: Floats, size: Floats, worn_at_start: float, replaced: bool, cost: Floats
) -> tuple[Floats, Floats]:
    """What is spent at the start and after each month; and the life left, at the start and each year's end.

    `cost` buys one of `size`, and the life left is in those. `life_used` has a row for each month, or one for
    all. An addition joins what is there, and all is replaced at their mean age.
    """
    months, rows = size.shape
    spent, left = np.empty((months + 1, rows)), np.zeros((months // 12 + 1, rows))
    wear, life_left = np.full(rows, worn_at_start), np.empty(rows)
    for row in range(rows):
        spent[0, row] = size[0, row] * cost[row]
    for month in range(months):
        sizes, next_sizes = size[month], size[min(month + 1, months - 1)]
        using, spending = life_used[min(month, len(life_used) - 1)], spent[month + 1]
        for row in range(rows):
            now, then, used = sizes[row], next_sizes[row], wear[row] + using[row]
            life_left[row] = now * max(1 - used, 0.0)
            lives = np.floor(used + 1e-9)  # The margin lets 120 months of 1/120 make a whole life.
            spending[row] = (replaced * lives * now + then - now) * cost[row]
            wear[row] = (used - lives) * now / then
        if month % 12 == 11:
            for row in range(rows):
                left[month // 12 + 1, row] = life_left[row]
    spent[months] = 0
    return spent, left


@kernel()
def write_off(purchases: Floats, booked: Floats, months: int, written_off: Floats) -> None:
    """Add each purchase × `booked` to `written_off`, in equal parts from the month after it."""
    recent, expired = np.zeros(purchases.shape[1]), np.zeros(purchases.shape[1])
    for month in range(1, len(purchases)):
        then = month - 1 - months
        if then >= 0:
            for row in range(len(expired)):
                expired[row] += purchases[then, row] * booked[then, row] / months
        for row in range(len(recent)):
            recent[row] += purchases[month - 1, row] * booked[month - 1, row] / months
            written_off[month, row] += recent[row] - expired[row]


@kernel()
def follow_payments(loan: Floats, rate: Floats, payments: Floats) -> Floats:
    """A loan's balance at the start and after each period. Interest that is not paid is added to it."""
    balance = np.empty(payments.shape)
    for row in range(len(loan)):
        balance[0, row] = loan[row]
    for period in range(1, len(payments)):
        for row in range(len(loan)):
            owed = balance[period - 1, row] * (1 + rate[row]) - payments[period, row]
            balance[period, row] = owed if owed > 1e-9 * loan[row] else 0.0
    return balance
