"""The analyses of one mini-grid, with results that show themselves.

The use cases may not draw, so their results gain `to_frame`, `plot` and a repr here. They gain no field.
"""

from typing import TYPE_CHECKING, Literal, cast

import pandas as pd

from data_contracts.display.frames import frame_of
from data_contracts.display.summaries import LINES_SHOWN, Summarised, ranged, summary
from data_contracts.errors import InputError, Problem
from serving.output.wording.design import fleet_of
from serving.output.wording.simulation import OBJECTIVES, AnyResult
from serving.usecases import simulation
from serving.usecases.simulation import Method, ScenarioRun
from simulator.analyses.comparison import Candidate
from simulator.analyses.sensitivity import HeldRow, TornadoRow
from simulator.analyses.tariff import TariffPoint
from simulator.finance.statement import CashFlowYear, MonthEnergy

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Shown(Summarised):
    def plot(self) -> "Figure":
        """The chart that the command draws with `--chart`."""
        from serving.output.charts.simulation import chart_of

        return chart_of(cast(AnyResult, self))


def _summary(result: AnyResult, title: str, lines: list[str]) -> str:
    named = f"{title}: {result.name}" if result.name else title
    return summary(named, [*filter(None, [result.note]), *lines], result.warnings)


def _unknown(rows: str, *choices: str) -> InputError:
    return InputError(Problem("Unknown rows", f"Use one of: {', '.join(choices)}.", value=str(rows)))


class Simulation(_Shown, simulation.Simulation):
    """The outcome of one design, in real USD."""

    def to_frame(self, rows: Literal["summary", "years", "months"] = "summary") -> pd.DataFrame:
        """The outcome as a table. An estimate gives four columns, such as `equity_npv_usd_p50`.

        Parameters
        ----------
        rows
            One row for the whole project, the cash flow of each year, or the energy of each calendar month.
        """
        match rows:
            case "summary":
                return frame_of([self], Simulation)
            case "years":
                return frame_of(self.cash_flow, CashFlowYear)
            case "months":
                return frame_of(self.energy_by_month, MonthEnergy)
        raise _unknown(rows, "summary", "years", "months")

    def __repr__(self) -> str:
        lines = [
            f"Equity NPV: {ranged(self.equity_npv_usd)} USD, as the median and its 90% interval",
            f"Capital: {self.capex_usd:,.0f} USD; unmet demand: {self.unmet_share.mean:.1%}",
        ]
        return _summary(self, "Simulation", lines)


class Tariff(_Shown, simulation.Tariff):
    """The break-even tariff."""

    def to_frame(self) -> pd.DataFrame:
        """The median equity NPV in USD at each tariff around it, in the scenario's currency a kWh."""
        return frame_of(self.curve, TariffPoint)

    def __repr__(self) -> str:
        if self.tariff is None:
            return _summary(self, "Tariff", [self.null_reasons["tariff"]])
        return _summary(self, "Tariff", [f"Equity breaks even at {self.tariff:,.4g} {self.currency} a kWh"])


class SizingResult(_Shown, simulation.SizingResult):
    """Designs compared."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each design, best first, with its sizes, costs and NPV."""
        return frame_of(self.designs, Candidate)

    def __repr__(self) -> str:
        best = self.design
        lines = [
            f"Best of {self.designs_tried:,} for {OBJECTIVES[self.objective]}: {best.pv_kwp:g} kWp, "
            f"{best.battery_kwh:g} kWh of battery, {fleet_of(best) or 0} kW of diesel"
        ]
        return _summary(self, "SizingResult", lines)


class Sensitivity(_Shown, simulation.Sensitivity):
    """Which inputs move equity NPV and debt service cover. Those with no effect have no row."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each input: the results with it `low_` and `high_`, and with it `held_` at its median."""
        held = frame_of(self.held, HeldRow).set_index("input").add_prefix("held_")
        moved = frame_of(self.tornado, TornadoRow).set_index("input")
        return pd.concat([moved, held], axis=1).reset_index()

    def __repr__(self) -> str:
        lines = [f"{row.input} moves NPV by {row.npv_swing_usd:,.0f} USD" for row in self.tornado] or [
            f"{row.input} causes {row.npv_variance_removed:.0%} of NPV's variance" for row in self.held
        ]
        return _summary(self, "Sensitivity", lines[:LINES_SHOWN])


def simulate(run: ScenarioRun) -> Simulation:
    """Simulate one design hour by hour, and its finances month by month, in many futures.

    Parameters
    ----------
    run
        The scenario, its files, and the number of samples.

    Returns
    -------
    Simulation
        Equity NPV, the grant, debt service cover, the cost of energy and unmet demand. Money is in real USD.

    Raises
    ------
    InputError
        If a file that the scenario names is missing or unusable, or there are too many samples.

    Examples
    --------
    >>> from data_contracts import Scenario
    >>> from serving import ScenarioRun, simulate
    >>> load = {"profile_kw": [2] * 24, "tariff_per_kwh": 0.8}
    >>> scenario = Scenario(years=2, loads=[load], design={"generators_kw": [5]})
    >>> simulate(ScenarioRun(scenario, samples=8)).to_frame("years")["year"].tolist()
    [0, 1, 2]
    """
    return Simulation(**dict(simulation.simulate(run)))


def break_even_tariff(run: ScenarioRun) -> Tariff:
    """Find the lowest tariff at which the median equity NPV is zero, though demand answers to price.

    Parameters
    ----------
    run
        The scenario, its files, and the number of samples.

    Returns
    -------
    Tariff
        Its `tariff` is in the scenario's currency a kWh. Where none breaks even it is None, and
        `null_reasons` says why.

    Raises
    ------
    InputError
        As `simulate` does.

    Examples
    --------
    >>> from data_contracts import Scenario
    >>> from serving import ScenarioRun, break_even_tariff
    >>> scenario = Scenario(years=2, loads=[{"profile_kw": [2] * 24}], design={"generators_kw": [5]})
    >>> break_even_tariff(ScenarioRun(scenario, deterministic=True)).to_frame().columns.tolist()
    ['tariff', 'equity_npv_usd']
    """
    return Tariff(**dict(simulation.break_even_tariff(run)))


def size(run: ScenarioRun, **changes: str | float | None) -> SizingResult:
    """Search for the best sizes of array, battery, inverter and generators.

    Parameters
    ----------
    run
        The scenario, its files, and the number of samples.
    **changes
        Settings of the scenario's `sizing` table to replace, such as `objective`. None leaves one alone.

    Returns
    -------
    SizingResult
        Its `design` is the best, in kWp, kWh and kW, and its `designs` are those that it is compared with.

    Raises
    ------
    InputError
        For a setting that `sizing` does not have, and as `simulate` does.

    Examples
    --------
    >>> from data_contracts import Scenario
    >>> from serving import ScenarioRun, size
    >>> scenario = Scenario(years=2, loads=[{"profile_kw": [2] * 24}])
    >>> size(ScenarioRun(scenario, deterministic=True)).designs[0].meets_limits
    True
    """
    return SizingResult(**dict(simulation.size(run, **changes)))


def analyse_sensitivity(run: ScenarioRun, method: Method = "both") -> Sensitivity:
    """Find which uncertain inputs matter, by the two methods of Williams (2017), section 3.3.

    Parameters
    ----------
    run
        The scenario, its files, and the number of samples.
    method
        "deterministic" moves each input to its 5th and 95th percentiles, with the rest at their medians.
        "probabilistic" holds each at its median, with the rest uncertain. "both" does both.

    Returns
    -------
    Sensitivity
        Its `tornado` and `held` rows, greatest effect first. NPV is in real USD.

    Raises
    ------
    InputError
        As `simulate` does.

    Examples
    --------
    >>> from data_contracts import Scenario
    >>> from serving import ScenarioRun, analyse_sensitivity
    >>> scenario = Scenario(years=2, loads=[{"profile_kw": [2] * 24}], design={"generators_kw": [5]})
    >>> swings = analyse_sensitivity(ScenarioRun(scenario), "deterministic").to_frame()["npv_swing_usd"]
    >>> swings.is_monotonic_decreasing
    True
    """
    return Sensitivity(**dict(simulation.analyse_sensitivity(run, method)))
