"""From hourly operation to monthly accounts and the figures that investors ask for.

Each line is worked out when first needed, so a search for least cost never pays for debt or tax.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario import Scenario
from simulator.case import Designs
from simulator.demand import DemandPath, draw_demand_path
from simulator.draws import Draws
from simulator.finance.assets import PLANT_PARTS, Asset, list_assets, purchases_usd
from simulator.finance.debt import Debt, service_debt, shape_debt
from simulator.finance.markets import Markets, delivered_usd_per_litre, draw_markets, real_tariffs
from simulator.operation import Operation, operate
from simulator.series import after_carried_losses, autoregress, by_year, highest_return, write_off


@dataclass(frozen=True)
class Accounts:
    designs: Designs
    draws: Draws
    markets: Markets
    tariffs: Floats
    demand: DemandPath
    operation: Operation

    @classmethod
    def simulate(cls, designs: Designs, draws: Draws, *, trace: bool = False) -> Self:
        """Run STEMM on one design and one future in each row."""
        markets = draw_markets(draws)
        tariffs = real_tariffs(draws, markets)
        demand = draw_demand_path(draws, tariffs)
        return cls(designs, draws, markets, tariffs, demand, operate(designs, draws, demand, trace=trace))

    @property
    def scenario(self) -> Scenario:
        return self.draws.case.scenario

    def _monthly(self, amounts: Floats) -> Floats:
        flows = np.empty_like(self.markets.usd_prices)
        flows[0], flows[1:] = 0, amounts
        return flows

    def _from_local(self, amounts: Floats) -> Floats:
        return self._monthly(amounts / self.scenario.economy.units_per_usd / self.markets.dollar_strength[1:])

    @property
    def customers(self) -> Floats:
        """Connected, as (months, rows)."""
        return self.scenario.customers * self.demand.connected

    # Revenue

    @cached_property
    def bills_usd(self) -> Floats:
        """What is collected for energy, service charges and connection fees."""
        draws, connected = self.draws, self.demand.connected
        paid = draws.of_loads("collection_rate")
        payers = paid * np.array([[load.customers] for load in self.scenario.loads])
        charges = connected * (payers * draws.of_loads("service_charge_per_month")).sum(axis=0)
        charges += np.diff(connected, axis=0, prepend=0) * (payers * draws.of_loads("connection_fee")).sum(
            axis=0
        )
        energy = (paid * self.tariffs * self.operation.priced_kwh).sum(axis=1)
        return self._from_local(energy + charges * self.markets.charges_kept[1:])

    @cached_property
    def subsidies_usd(self) -> Floats:
        """The four subsidies that count as revenue."""
        draws = self.draws
        local = draws["subsidies.per_kwh"] * self.operation.served_kwh.sum(axis=1)
        local += draws["subsidies.per_customer_month"] * self.customers
        subsidies = self._from_local(local) + draws["subsidies.fuel_share"] * self.fuel_usd
        subsidies[0] = draws["subsidies.cash_grant_usd"]
        return subsidies

    # Running costs

    @cached_property
    def fuel_usd(self) -> Floats:
        return self._monthly(
            self.operation.fuel_litres * delivered_usd_per_litre(self.draws, self.markets)[1:]
        )

    def _running(self, monthly_usd: Floats) -> Floats:
        return self._monthly(monthly_usd) / self.markets.units(
            self.scenario.costs.running_costs_follow, "real"
        )

    @cached_property
    def plant_upkeep_usd(self) -> Floats:
        """Of array, battery and generators."""
        draws, designs, operation = self.draws, self.designs, self.operation
        hours = operation.generator_hours
        kw_hours = operation.fleet_scale * (designs.generators_kw * hours).sum(axis=1)
        solar_usd_per_year = (
            draws["costs.pv_upkeep_usd_per_kwp_year"] * designs.pv_kwp
            + draws["costs.battery_upkeep_usd_per_kwh_year"] * designs.battery_kwh
        )
        return self._running(
            operation.solar_scale * (solar_usd_per_year / 12)
            + draws["costs.generator_upkeep_usd_per_kw_hour"] * kw_hours
            + draws["costs.generator_upkeep_usd_per_hour"] * hours.sum(axis=1)
        )

    @cached_property
    def site_running_usd(self) -> Floats:
        return self._running(self.draws["costs.fixed_usd_per_month"])

    @cached_property
    def upkeep_usd(self) -> Floats:
        """The plant's upkeep, and the costs of running the site and serving its customers."""
        serving_usd = self.draws["costs.customer_usd_per_month"] * self.customers
        return self.plant_upkeep_usd + self.site_running_usd + self._running(serving_usd)

    @cached_property
    def penalties_usd(self) -> Floats:
        if not (per_kwh := self.draws.of_loads("unmet_penalty_per_kwh")).any():
            return np.zeros_like(self.markets.usd_prices)
        return self._from_local((per_kwh * self.operation.unmet_kwh).sum(axis=1))

    @cached_property
    def running_usd(self) -> Floats:
        return self.fuel_usd + self.upkeep_usd + self.penalties_usd

    # Capital and debt

    @cached_property
    def assets(self) -> list[Asset]:
        return list_assets(self.designs, self.draws, self.operation, self.demand.connected)

    @property
    def capex_usd(self) -> Floats:
        """Initial capital before subsidy, as (rows,)."""
        return np.asarray(np.sum([asset.cost_usd for asset in self.assets if asset.owned_at_start], axis=0))

    @property
    def enlarging_usd(self) -> Floats:
        """What additions to the plant have cost at the start and by each year's end: (years + 1, rows)."""
        return np.asarray(sum(asset.added_usd for asset in self.assets if asset.part in PLANT_PARTS))

    @cached_property
    def residual_usd(self) -> Floats:
        """What would be counted for the equipment at the start and at each year's end: (years + 1, rows)."""
        if share := self.scenario.finance.residual_share:
            return np.asarray(share * sum(asset.unused_usd for asset in self.assets))
        return np.zeros((self.scenario.years + 1, len(self.draws)))

    @cached_property
    def _purchases_by_book_life(self) -> dict[int, Floats]:
        shape = self.markets.usd_prices.shape
        return {
            years: purchases_usd((asset for asset in self.assets if asset.depreciation_years == years), shape)
            for years in sorted({asset.depreciation_years for asset in self.assets})
        }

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
        if self.scenario.finance.debt_sizing == "share":
            return self.own_capital_usd * self.draws["finance.debt_share"]
        borrowed = np.zeros_like(self.own_capital_usd)
        borrowed[0] = self.debt.owed_usd[0]
        return borrowed

    @cached_property
    def debt(self) -> Debt:
        rate, terms = self.draws["finance.interest_rate"], self.scenario.finance
        if terms.debt_sizing == "share":
            return service_debt(self.borrowed_usd, rate, terms, self.markets)
        most_usd = self.own_capital_usd[0] * self.draws["finance.debt_share"]
        cash = self._expected_cash() if most_usd.any() else np.zeros((self.scenario.years, len(rate)))
        return shape_debt(most_usd, cash, rate, terms, self.markets)

    def _expected_cash(self) -> Floats:
        """What a lender foresees for each row's design and tariff: each year's cash at median inputs."""
        draws, terms = self.draws, self.scenario.finance
        expected, rows = self, np.arange(len(draws))
        if draws.quantiles or not draws.deterministic:
            chosen = np.vstack([*vars(self.designs).values(), *draws.values.values()])
            _, first, rows = np.unique(chosen, axis=1, return_index=True, return_inverse=True)
            at_medians = replace(draws.take(first), samples=0 * first, deterministic=True, quantiles={})
            expected = self.simulate(self.designs.take(first), at_medians)
        # The tax with no debt is the higher, so the cover is never less than asked.
        cash_usd = expected._operating_profit_usd - expected._tax_usd(interest_usd=0.0)
        cash = cash_usd * expected.markets.units(terms.loan_currency, terms.interest_basis)
        return by_year(cash)[1:, rows.ravel()]

    # Tax

    @cached_property
    def depreciation_usd(self) -> Floats:
        units = self.markets.units(self.scenario.finance.depreciation.currency, "nominal")
        booked = units * self._unsubsidised_share if self.scenario.subsidies.grants_taxed else units
        written_off = np.zeros_like(units)
        for years, bought_usd in self._purchases_by_book_life.items():
            write_off(bought_usd, booked, 12 * years, written_off)
        return written_off / units

    @cached_property
    def _operating_profit_usd(self) -> Floats:
        return self.bills_usd + self.subsidies_usd - self.running_usd

    def _tax_usd(self, interest_usd: Floats | float) -> Floats:
        units = self.markets.units("local", "nominal")  # Inflation erodes a carried loss.
        profit_usd = self._operating_profit_usd - self.depreciation_usd - interest_usd
        profit_usd[0] *= self.scenario.subsidies.grants_taxed  # The cash grant is all that month 0 earns.
        return self.draws["finance.tax_rate"] * after_carried_losses(profit_usd * units) / units

    @cached_property
    def tax_usd(self) -> Floats:
        return self._tax_usd(self.debt.interest_usd)

    # What investors see. From here on, figures without a month are (rows,), and NaN where they do not exist.

    @cached_property
    def equity_usd(self) -> Floats:
        """The cash flow to equity. Debt still owed at the end is repaid."""
        flows = self._operating_profit_usd - self.tax_usd - self.debt.service_usd
        flows += self.borrowed_usd - self.own_capital_usd
        flows[-1] += self.residual_usd[-1] - self.debt.owed_usd[-1]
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
        """For each month; NaN in those with no payment due. A loan sized by cover is tested by the year."""
        due, cash = self.debt.service_usd, self._operating_profit_usd - self.tax_usd
        if self.scenario.finance.debt_sizing == "cover":
            due, cash = (self._monthly(np.repeat(by_year(line)[1:], 12, axis=0)) for line in (due, cash))
        return np.divide(cash, due, out=np.full_like(due, np.nan), where=due > 1e-6)

    @property
    def min_dscr(self) -> Floats:
        return np.asarray(np.fmin.reduce(self.dscr, axis=0))

    @cached_property
    def annualised_usd(self) -> Floats:
        """Each year's charge for capital, as (years, rows)."""
        return np.asarray(
            sum(asset.annualised_usd(self.scenario.finance.discount_rate) for asset in self.assets)
        )

    @cached_property
    def annual_cost_usd(self) -> Floats:
        """Annualised capital and mean running costs, before subsidy, finance and tax."""
        return np.asarray(
            self.annualised_usd.mean(axis=0) + self.running_usd.sum(axis=0) / self.scenario.years
        )

    @property
    def lcoe_usd_per_kwh(self) -> Floats:
        yearly_kwh = self.operation.served_kwh.sum(axis=(0, 1)) / self.scenario.years
        return self.annual_cost_usd / np.where(yearly_kwh > 1e-6, yearly_kwh, np.nan)
