"""From hourly operation to monthly accounts and the figures that investors ask for.

Each line is worked out when first needed, so a search for least cost never pays for debt or tax.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario import Scenario
from simulator.case import Designs
from simulator.draws import Draws
from simulator.finance.assets import Asset, list_assets, straight_line
from simulator.finance.debt import Debt, service_debt
from simulator.finance.markets import Markets, delivered_usd_per_litre, draw_markets, real_tariffs
from simulator.operation import Operation, operate
from simulator.series import after_carried_losses, autoregress, highest_return


@dataclass(frozen=True)
class Accounts:
    designs: Designs
    draws: Draws
    markets: Markets
    tariffs: Floats
    operation: Operation

    @classmethod
    def simulate(cls, designs: Designs, draws: Draws, *, trace: bool = False) -> Self:
        """Run STEMM on one design and one future in each row."""
        markets = draw_markets(draws)
        tariffs = real_tariffs(draws, markets)
        return cls(designs, draws, markets, tariffs, operate(designs, draws, tariffs, trace=trace))

    @property
    def scenario(self) -> Scenario:
        return self.draws.case.scenario

    def _monthly(self, amounts: Floats) -> Floats:
        flows = np.zeros_like(self.markets.usd_prices)
        flows[1:] = amounts
        return flows

    def _from_local(self, amounts: Floats) -> Floats:
        return self._monthly(amounts / self.scenario.economy.units_per_usd / self.markets.dollar_strength[1:])

    # Revenue

    @cached_property
    def bills_usd(self) -> Floats:
        """Energy, service charges and connection fees."""
        customers = np.array([[load.customers] for load in self.scenario.loads])
        bills = (self.tariffs * self.operation.priced_kwh).sum(axis=1)
        bills += (customers * self.draws.of_loads("service_charge_per_month")).sum(axis=0)
        bills[0] += (customers * self.draws.of_loads("connection_fee")).sum(axis=0)
        return self._from_local(bills)

    @cached_property
    def subsidies_usd(self) -> Floats:
        """The four subsidies that count as revenue."""
        draws = self.draws
        local = draws["subsidies.per_kwh"] * self.operation.served_kwh.sum(axis=1)
        local += draws["subsidies.per_customer_month"] * self.scenario.customers
        subsidies = self._from_local(local) + draws["subsidies.fuel_share"] * self.fuel_usd
        subsidies[0] = draws["subsidies.cash_grant_usd"]
        return subsidies

    # Running costs

    @cached_property
    def fuel_usd(self) -> Floats:
        return self._monthly(
            self.operation.fuel_litres * delivered_usd_per_litre(self.draws, self.markets)[1:]
        )

    @cached_property
    def upkeep_usd(self) -> Floats:
        """Fixed costs, and the upkeep of array, battery and generators."""
        draws, designs = self.draws, self.designs
        per_hour = designs.generators_kw * draws["costs.generator_upkeep_usd_per_kw_hour"]
        per_hour += draws["costs.generator_upkeep_usd_per_hour"]
        steady = (
            draws["costs.fixed_usd_per_month"]
            + draws["costs.customer_usd_per_month"] * self.scenario.customers
            + draws["costs.pv_upkeep_usd_per_kwp_year"] * designs.pv_kwp / 12
            + draws["costs.battery_upkeep_usd_per_kwh_year"] * designs.battery_kwh / 12
        )
        upkeep = self._monthly(steady + (per_hour * self.operation.generator_hours).sum(axis=1))
        return upkeep / self.markets.units(self.scenario.costs.running_costs_follow, "real")

    @cached_property
    def penalties_usd(self) -> Floats:
        penalties = self.draws.of_loads("unmet_penalty_per_kwh") * self.operation.unmet_kwh
        return self._from_local(penalties.sum(axis=1))

    @cached_property
    def running_usd(self) -> Floats:
        return self.fuel_usd + self.upkeep_usd + self.penalties_usd

    # Capital and debt

    @cached_property
    def assets(self) -> list[Asset]:
        return list_assets(self.designs, self.draws, self.operation)

    @property
    def capex_usd(self) -> Floats:
        """Initial capital before subsidy, as (rows,)."""
        return np.asarray(np.sum([asset.cost_usd for asset in self.assets], axis=0))

    @cached_property
    def _purchases_by_book_life(self) -> dict[int, Floats]:
        grouped: dict[int, Floats] = {}
        for asset in self.assets:
            grouped[asset.depreciation_years] = grouped.get(asset.depreciation_years, 0) + asset.purchases_usd
        return grouped

    @cached_property
    def capital_usd(self) -> Floats:
        return np.asarray(sum(self._purchases_by_book_life.values()))

    @cached_property
    def _unsubsidised_share(self) -> Floats:
        share = np.ones_like(self.markets.usd_prices)
        covered = slice(None if self.scenario.subsidies.capital_covers_replacements else 1)
        share[covered] -= self.draws["subsidies.capital_share"]
        return share

    @cached_property
    def own_capital_usd(self) -> Floats:
        """Purchases less the capital subsidy."""
        return self.capital_usd * self._unsubsidised_share

    @cached_property
    def borrowed_usd(self) -> Floats:
        return self.own_capital_usd * self.draws["finance.debt_share"]

    @cached_property
    def debt(self) -> Debt:
        rate = self.draws["finance.interest_rate"]
        return service_debt(self.borrowed_usd, rate, self.scenario.finance, self.markets)

    # Tax

    @cached_property
    def depreciation_usd(self) -> Floats:
        units = self.markets.units(self.scenario.finance.depreciation.currency, "nominal")
        booked = units * self._unsubsidised_share
        groups = self._purchases_by_book_life.items()
        return np.asarray(
            sum(straight_line(purchases * booked, years) for years, purchases in groups) / units
        )

    @cached_property
    def _operating_profit_usd(self) -> Floats:
        return self.bills_usd + self.subsidies_usd - self.running_usd

    @cached_property
    def tax_usd(self) -> Floats:
        units = self.markets.units("local", "nominal")  # Inflation erodes a carried loss.
        profit_usd = self._operating_profit_usd - self.depreciation_usd - self.debt.interest_usd
        return self.draws["finance.tax_rate"] * after_carried_losses(profit_usd * units) / units

    # What investors see. From here on, figures without a month are (rows,), and NaN where they do not exist.

    @cached_property
    def equity_usd(self) -> Floats:
        """The cash flow to equity. Debt still owed at the end is repaid."""
        flows = self._operating_profit_usd - self.tax_usd - self.debt.service_usd
        flows += self.borrowed_usd - self.own_capital_usd
        flows[-1] -= self.debt.owed_usd[-1]
        return flows

    @property
    def equity_units(self) -> Floats:
        """From real USD to the money in which the cost of equity is stated."""
        return self.markets.units("usd", self.scenario.finance.equity_basis)

    @property
    def equity_npv_usd(self) -> Floats:
        factors = self.scenario.finance.discount_factors(self.draws.case.months)
        return np.asarray((self.equity_usd * self.equity_units * factors[:, None]).sum(axis=0))

    @property
    def equity_irr(self) -> Floats:
        return np.where(self.equity_usd[0] < 0, highest_return(self.equity_usd * self.equity_units), np.nan)

    @property
    def simple_return(self) -> Floats:
        """The yearly rate that turns all that equity puts in into all that it takes out, over the horizon."""
        flows = self.equity_usd * self.equity_units
        paid = np.where(flows[0] < 0, np.maximum(-flows, 0).sum(axis=0), np.nan)
        return np.asarray((np.maximum(flows, 0).sum(axis=0) / paid) ** (1 / self.scenario.years) - 1)

    @property
    def payback_years(self) -> Floats:
        """When equity has its money back for good, undiscounted."""
        behind = autoregress(self.equity_usd, 1.0) < 0
        months = np.where(behind.any(axis=0), len(behind) - behind[::-1].argmax(axis=0), 0)
        return np.where(behind[-1], np.nan, months / 12)

    @cached_property
    def dscr(self) -> Floats:
        """For each month; NaN in those with no payment due."""
        due = self.debt.service_usd
        cash = self._operating_profit_usd - self.tax_usd
        return np.divide(cash, due, out=np.full_like(due, np.nan), where=due > 1e-6)

    @property
    def min_dscr(self) -> Floats:
        return np.asarray(np.fmin.reduce(self.dscr, axis=0))

    @cached_property
    def annual_cost_usd(self) -> Floats:
        """Annualised capital and mean running costs, before subsidy, finance and tax."""
        capital = sum(asset.annualised_usd(self.scenario.finance.discount_rate) for asset in self.assets)
        return np.asarray(capital + self.running_usd.sum(axis=0) / self.scenario.years)

    @property
    def lcoe_usd_per_kwh(self) -> Floats:
        yearly_kwh = self.operation.served_kwh.sum(axis=(0, 1)) / self.scenario.years
        return self.annual_cost_usd / np.where(yearly_kwh > 1e-6, yearly_kwh, np.nan)
