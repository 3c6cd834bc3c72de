"""Which inputs matter, by the two methods of Williams (2017), section 3.3."""

from dataclasses import replace

import numpy as np

from data_contracts.distributions import Distribution
from data_contracts.results import Estimate, Floats, Result
from simulator.case import Case, Designs
from simulator.draws import EXCHANGE_RATE, FUEL_PRICE, INFLATION, Draws
from simulator.finance.accounts import Accounts
from simulator.finance.statement import estimate_of_known
from simulator.runner import Runner

LOW, HIGH = 0.05, 0.95


class Point(Result):
    equity_npv_usd: float
    min_dscr: float | None
    """Null where there is no debt."""


class TornadoRow(Result):
    """One input at its 5th and its 95th percentile, with all others at their medians."""

    input: str
    """A setting's key; or a path, which is then at that percentile in every month."""
    low_value: float | None
    high_value: float | None
    """Null for a path."""
    low: Point
    high: Point
    npv_swing_usd: float


class Spread(Result):
    equity_npv_usd: Estimate
    npv_sd_usd: float
    min_dscr: Estimate | None


class HeldRow(Spread):
    """The Monte Carlo with one input held at its median."""

    input: str
    npv_variance_removed: float
    """The share of the NPV's variance that goes away. Sampling error can make it a little negative."""


def uncertain_inputs(case: Case) -> list[str]:
    settings = [key for key, (value, _) in case.uncertain.items() if isinstance(value, Distribution)]
    return [FUEL_PRICE, EXCHANGE_RATE, INFLATION, *settings]


def tornado(case: Case, seed: int, runner: Runner) -> tuple[Point, list[TornadoRow]]:
    """The baseline, and a row for each input that has any effect, the widest first."""
    inputs = uncertain_inputs(case)
    quantiles = np.full((len(inputs), 1 + 2 * len(inputs)), np.nan)
    for index, row in enumerate(quantiles):
        row[1 + 2 * index : 3 + 2 * index] = LOW, HIGH
    held = dict(zip(inputs, quantiles, strict=True))
    draws = Draws(case, np.zeros(quantiles.shape[1], np.int64), seed, deterministic=True, quantiles=held)
    figures = runner.figures("Tornado", Designs.of([case.scenario.design]), draws, _read)
    baseline, *points = (
        Point(equity_npv_usd=npv_usd, min_dscr=None if np.isnan(dscr) else dscr)
        for npv_usd, dscr in zip(figures["npv_usd"], figures["min_dscr"], strict=True)
    )
    rows = []
    for index, (name, low, high) in enumerate(zip(inputs, points[::2], points[1::2], strict=True)):
        values = draws[name][1 + 2 * index :] if name in case.uncertain else (None, None)
        swing_usd = np.ptp([point.equity_npv_usd for point in (low, baseline, high)])
        if swing_usd > 1e-6:
            ends = {"low_value": values[0], "high_value": values[1]}
            rows.append(TornadoRow(input=name, low=low, high=high, npv_swing_usd=swing_usd, **ends))
    return baseline, sorted(rows, key=lambda row: -row.npv_swing_usd)


def hold_each_input(futures: Draws, runner: Runner) -> tuple[Spread, list[HeldRow]]:
    """The full Monte Carlo, and then the same futures with each input in turn made certain."""
    inputs = uncertain_inputs(futures.case)
    run_of_row, future_of_row = np.divmod(np.arange((1 + len(inputs)) * len(futures)), len(futures))
    held = {name: np.where(run_of_row == run, np.float32(0.5), np.nan) for run, name in enumerate(inputs, 1)}
    draws = replace(futures.take(future_of_row), quantiles=held)
    figures = runner.figures("Holding each input", Designs.of([futures.case.scenario.design]), draws, _read)
    npv_usd, min_dscr = (figures[name].reshape(-1, len(futures)) for name in ("npv_usd", "min_dscr"))
    everything, *spreads = (
        Spread(
            equity_npv_usd=Estimate.from_samples(npv), npv_sd_usd=npv.std(), min_dscr=estimate_of_known(dscr)
        )
        for npv, dscr in zip(npv_usd, min_dscr, strict=True)
    )
    variance = everything.npv_sd_usd**2
    rows = [
        HeldRow(
            input=name, npv_variance_removed=variance and 1 - spread.npv_sd_usd**2 / variance, **dict(spread)
        )
        for name, spread, npv in zip(inputs, spreads, npv_usd[1:], strict=True)
        if np.abs(npv - npv_usd[0]).max() > 1e-6
    ]
    return everything, sorted(rows, key=lambda row: row.npv_sd_usd)


def _read(accounts: Accounts) -> dict[str, Floats]:
    return {"npv_usd": accounts.equity_npv_usd, "min_dscr": accounts.min_dscr}
