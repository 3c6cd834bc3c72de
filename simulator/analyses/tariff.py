"""The lowest tariff at which equity NPV is zero. Demand answers to price, so each try is a new simulation."""

from dataclasses import replace

import numpy as np

from data_contracts.distributions import median_of
from data_contracts.results import Floats, Result
from simulator.case import Designs
from simulator.draws import Draws
from simulator.runner import Runner

_SCANNED_USD_PER_KWH = np.concatenate([[0.0], np.geomspace(0.01, 100, 31)])
TARIFFS_TRIED = 80  # About how many a search takes.


class TariffPoint(Result):
    tariff: float
    equity_npv_usd: float


class BreakEven(Result):
    tariff: float | None
    """Local currency for each kWh, before time-of-use factors; over several loads, their mean by energy."""
    currency: str
    tariff_usd_per_kwh: float | None
    load_tariffs: list[float] | None
    """For each load. They keep the ratios that they have in the scenario."""
    curve: list[TariffPoint]
    """The median NPV at tariffs around it."""
    null_reasons: dict[str, str]


def find_break_even(futures: Draws, runner: Runner) -> BreakEven:
    from scipy.optimize import brentq

    case = futures.case
    economy, designs = case.scenario.economy, Designs.of([case.scenario.design])
    stated = np.array([median_of(load.tariff_per_kwh) for load in case.scenario.loads])
    energy = case.loads_kw.mean(axis=0) * [median_of(load.scale) for load in case.scenario.loads]
    ratios = stated * energy.sum() / (stated @ energy) if stated @ energy > 0 else np.ones_like(stated)

    def median_npv_usd(tariffs: Floats) -> Floats:
        tariff_of_row, future_of_row = np.divmod(np.arange(len(tariffs) * len(futures)), len(futures))
        prices = {
            f"loads[{n}].tariff_per_kwh": tariffs[tariff_of_row] * ratio for n, ratio in enumerate(ratios, 1)
        }
        draws = replace(futures.take(future_of_row), values=prices)
        figures = runner.figures(
            "Trying tariffs", designs, draws, lambda accounts: {"npv": accounts.equity_npv_usd}
        )
        return np.asarray(np.median(figures["npv"].reshape(len(tariffs), -1), axis=1))

    shown = _SCANNED_USD_PER_KWH * economy.units_per_usd
    npv_usd = median_npv_usd(shown)
    tariff: float | None = None
    if npv_usd[0] >= 0:
        tariff = 0.0
    elif first := int(np.argmax(npv_usd >= 0)):
        low, high = shown[first - 1 : first + 1]
        tariff = brentq(lambda price: median_npv_usd(np.array([price]))[0], low, high, xtol=1e-6 * high)
    if tariff is not None:
        shown = np.linspace(0.5, 1.5, 21) * tariff if tariff else np.linspace(0, economy.units_per_usd, 21)
        npv_usd = median_npv_usd(shown)
    reason = f"No tariff up to {_SCANNED_USD_PER_KWH[-1]:.0f} USD a kWh brings equity NPV to zero."
    return BreakEven(
        tariff=tariff,
        currency=economy.currency,
        tariff_usd_per_kwh=None if tariff is None else tariff / economy.units_per_usd,
        load_tariffs=None if tariff is None else (tariff * ratios).tolist(),
        curve=[TariffPoint(tariff=x, equity_npv_usd=y) for x, y in zip(shown, npv_usd, strict=True)],
        null_reasons=dict.fromkeys(
            ("tariff", "tariff_usd_per_kwh", "load_tariffs") if tariff is None else (), reason
        ),
    )
