"""Recurrences over time, which numpy cannot vectorise. Arrays are (periods, rows)."""

import numpy as np

from data_contracts.compiled import kernel, step
from data_contracts.results import Floats

# The log of 1 + return, from about −99% to 10,000% a year, and closest together near zero.
_LOG_GROWTHS = np.sinh(np.linspace(-4.525, 4.525, 41)) / 10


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
