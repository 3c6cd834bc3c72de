"""Choosing a design under uncertainty (Williams 2017, chapter 4). Every candidate faces the same futures."""

from dataclasses import dataclass

import numpy as np

from data_contracts.results import Floats
from simulator.analyses.search import Figures
from simulator.case import Designs
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.runner import Runner


@dataclass(frozen=True)
class DesignObjective:
    """Scores designs on the scenario's objective and limits."""

    futures: Draws
    runner: Runner
    with_npv: bool = True
    stage: str = "Sizing"

    def __call__(self, designs: Designs) -> Figures:
        sizing, count = self.futures.case.scenario.sizing, len(self.futures)
        design_of_row, future_of_row = np.divmod(np.arange(len(designs) * count), count)
        rows = self.runner.figures(
            self.stage, designs, self.futures.take(future_of_row), self._read, design_of_row
        )
        by_design = {name: values.reshape(len(designs), count) for name, values in rows.items()}
        figures = {name: values.mean(axis=1) for name, values in by_design.items()}
        if self.with_npv:
            levels = [sizing.downside_quantile, 0.5, 1 - sizing.downside_quantile]
            quantiles = np.quantile(by_design["npv_usd"], levels, axis=1)
            figures |= dict(zip(("downside_npv", "median_npv", "upside_npv"), quantiles, strict=True))
            figures["downside_min_dscr"] = np.quantile(
                by_design["min_dscr"], sizing.downside_quantile, axis=1
            )
        too_unmet = np.maximum(figures["unmet_share"] - sizing.max_unmet_share, 0)
        too_fossil = np.maximum(figures["diesel_share"] - (1 - sizing.min_renewable_share), 0)
        # An NPV is spread over the years, to be on the scale of a yearly cost.
        years = self.futures.case.scenario.years
        loss = figures["yearly_usd"] if sizing.objective == "cost" else -figures[sizing.objective] / years
        return figures | {"excess": too_unmet + too_fossil, "loss": loss}

    def _read(self, accounts: Accounts) -> dict[str, Floats]:
        figures = {
            "yearly_usd": accounts.annual_cost_usd,
            "capex_usd": accounts.capex_usd,
            "unmet_share": accounts.operation.unmet_share,
            "diesel_share": accounts.operation.diesel_share,
            "yearly_kwh": accounts.operation.served_kwh.sum(axis=(0, 1)) / accounts.scenario.years,
        }
        if self.with_npv:
            figures |= {"npv_usd": accounts.equity_npv_usd, "min_dscr": accounts.min_dscr}
        return figures
