"""The Monte Carlo of one design, and its exports."""

import numpy as np

from data_contracts.distributions import median_of
from data_contracts.results import Estimate, Floats, Result
from data_contracts.scenario import Design
from simulator.case import Designs
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.finance.assets import capex_by_part_usd
from simulator.finance.statement import (
    CashFlowYear,
    MonthEnergy,
    cash_flow,
    energy_by_month,
    energy_shares,
    estimate_of_known,
    estimates_by_period,
    monthly_kwh,
)
from simulator.runner import Runner
from simulator.series import bought_by_year, by_year

# Month-by-month ranges come from this many samples at most, so that memory stays small.
SAMPLES_BY_MONTH = 2000
NOTABLE_UNMET_SHARE = 0.05


class LoadOutcome(Result):
    name: str
    served_kwh_per_day: Estimate
    unmet_share: Estimate


class Outcome(Result):
    """Money is in real USD. A figure that is null has its reason in `null_reasons`."""

    design: Design
    capex_usd: float
    """Initial capital at median prices, before subsidy."""
    capex_usd_by_part: dict[str, float] = {}
    enlarging_usd: Estimate | None = None
    """What later additions to the plant cost."""
    equity_npv_usd: Estimate
    grant_usd: Estimate | None = None
    """The further untaxed sum, paid at the start, that brings equity NPV to zero."""
    grant_per_customer_usd: Estimate | None = None
    chance_npv_positive: float
    equity_irr: Estimate | None
    """A loss-making sample may have no IRR. It then counts at its simple yearly loss, not left out."""
    payback_years: Estimate | None
    """Among the samples that pay back."""
    chance_pays_back: float
    min_dscr: Estimate | None
    """The debt service cover of the worst year; with `debt_sizing = "share"`, of the worst month."""
    target_dscr: float
    chance_dscr_above_target: float | None
    lcoe_usd_per_kwh: Estimate | None
    diesel_share: Estimate
    """Of the generation that is used."""
    unmet_share: Estimate
    spilled_share: Estimate | None = None
    """Of what the array could make."""
    fuel_litres_per_year: Estimate
    cash_flow: list[CashFlowYear] = []
    energy_by_month: list[MonthEnergy] = []
    loads: list[LoadOutcome]
    monthly_dscr: list[Estimate | None]
    """From the first month. Null where no payment is due."""
    cumulative_equity_usd: list[Estimate]
    """At the start, and at the end of each month."""
    npv_percentiles_usd: list[float]
    """The 1st to the 99th."""
    null_reasons: dict[str, str]
    warnings: list[str]


def run_monte_carlo(draws: Draws, runner: Runner) -> Outcome:
    scenario = draws.case.scenario
    designs = Designs.of([scenario.design])
    figures = runner.figures("Simulating", designs, draws, _read)
    npv_usd, irr, payback, dscr = (figures[name] for name in ("npv_usd", "irr", "payback_years", "min_dscr"))
    reasons = {}
    if np.isnan(figures["simple_return"]).all():
        reasons["equity_irr"] = reasons["payback_years"] = "Equity puts in nothing at the start."
    elif np.isnan(irr).all():
        reasons["equity_irr"] = "No rate of return gets equity its money back."
    if np.isnan(payback).all():
        reasons.setdefault("payback_years", f"Equity is not paid back within {scenario.years} years.")
    if np.isnan(dscr).all():
        reasons["min_dscr"] = reasons["chance_dscr_above_target"] = "There is no debt to cover."
        if scenario.finance.debt_sizing == "cover" and median_of(scenario.finance.debt_share):
            reasons["min_dscr"] = reasons["chance_dscr_above_target"] = "The expected cash can serve no debt."
    if np.isnan(figures["lcoe"]).all():
        reasons["lcoe_usd_per_kwh"] = "No energy is delivered."

    irr = np.where(np.isnan(irr), figures["simple_return"], irr)

    warnings = []
    if (unmet := figures["unmet_share"].mean()) > NOTABLE_UNMET_SHARE:
        warnings.append(f"On average {unmet:.0%} of demand goes unmet.")
    if not figures["bills_usd"].any():
        warnings.append("Customers pay nothing. Set tariff_per_kwh in [[loads]], or run tariff to find one.")
    if (
        scenario.finance.debt_sizing == "share"
        and scenario.finance.loan_years > scenario.years
        and "min_dscr" not in reasons
    ):
        warnings.append("The loan outlasts the horizon. Equity repays the rest at the end, outside the DSCR.")
    capex_usd, grant_usd = capex_by_part_usd(scenario.design, draws.case), np.maximum(-npv_usd, 0)
    target = scenario.finance.target_dscr
    return Outcome(
        design=scenario.design,
        capex_usd=sum(capex_usd.values()),
        capex_usd_by_part=capex_usd,
        enlarging_usd=Estimate.from_samples(figures["enlarging_usd"]),
        grant_usd=Estimate.from_samples(grant_usd),
        grant_per_customer_usd=Estimate.from_samples(grant_usd / scenario.customers),
        equity_npv_usd=Estimate.from_samples(npv_usd),
        chance_npv_positive=np.mean(npv_usd > 0),
        equity_irr=None if "equity_irr" in reasons else estimate_of_known(irr),
        payback_years=None if "payback_years" in reasons else estimate_of_known(payback),
        chance_pays_back=np.mean(~np.isnan(payback)),
        min_dscr=estimate_of_known(dscr),
        target_dscr=target,
        chance_dscr_above_target=None if "min_dscr" in reasons else np.mean(~(dscr < target)),
        lcoe_usd_per_kwh=estimate_of_known(figures["lcoe"]),
        **energy_shares(figures["monthly_kwh"]),
        energy_by_month=energy_by_month(figures["monthly_kwh"]),
        cash_flow=cash_flow({name[7:]: line for name, line in figures.items() if name.startswith("yearly.")}),
        fuel_litres_per_year=Estimate.from_samples(figures["fuel_litres"] / scenario.years),
        loads=[
            LoadOutcome(
                name=load.name or f"Load {index + 1}",
                served_kwh_per_day=Estimate.from_samples(
                    figures["served_kwh"][index] / (365 * scenario.years)
                ),
                unmet_share=Estimate.from_samples(figures["load_unmet_share"][index]),
            )
            for index, load in enumerate(scenario.loads)
        ],
        monthly_dscr=estimates_by_period(figures["dscr"][1:]),
        cumulative_equity_usd=[
            month for month in estimates_by_period(figures["equity_usd"].cumsum(axis=0)) if month
        ],
        npv_percentiles_usd=np.percentile(npv_usd, np.arange(1, 100)).tolist(),
        null_reasons=reasons,
        warnings=warnings,
    )


def _read(accounts: Accounts) -> dict[str, Floats]:
    operation, by_month = accounts.operation, accounts.draws.samples < SAMPLES_BY_MONTH
    demand_kwh = operation.demand_kwh.sum(axis=0)
    return {
        "npv_usd": accounts.equity_npv_usd,
        "irr": accounts.equity_irr,
        "simple_return": accounts.simple_return,
        "payback_years": accounts.payback_years,
        "min_dscr": accounts.min_dscr,
        "lcoe": accounts.lcoe_usd_per_kwh,
        "bills_usd": accounts.bills_usd.sum(axis=0),
        "enlarging_usd": accounts.enlarging_usd[-1],
        "monthly_kwh": monthly_kwh(operation, accounts.scenario.years),
        **{f"yearly.{name}": line for name, line in _yearly_lines(accounts).items()},
        "unmet_share": operation.unmet_share,
        "fuel_litres": operation.fuel_litres.sum(axis=0),
        "served_kwh": operation.served_kwh.sum(axis=0),
        "load_unmet_share": operation.unmet_kwh.sum(axis=0) / np.maximum(demand_kwh, 1e-30),
        "dscr": accounts.dscr[:, by_month],
        "equity_usd": accounts.equity_usd[:, by_month],
    }


def _yearly_lines(accounts: Accounts) -> dict[str, Floats]:
    start = np.zeros((1, len(accounts.draws)))
    capital_subsidy_usd = bought_by_year(accounts.capital_usd - accounts.own_capital_usd)
    return {
        "customers": by_year(np.vstack([start, accounts.customers / 12])),
        "sold_kwh": by_year(np.vstack([start, accounts.operation.served_kwh.sum(axis=1)])),
        "revenue_usd": by_year(accounts.bills_usd + accounts.subsidies_usd),
        "running_usd": by_year(accounts.running_usd),
        "tax_usd": by_year(accounts.tax_usd),
        "capital_usd": bought_by_year(accounts.capital_usd) - capital_subsidy_usd,
        "borrowed_usd": bought_by_year(accounts.borrowed_usd),
        "debt_service_usd": by_year(accounts.debt.service_usd),
        "residual_usd": accounts.residual_usd,
        "owed_usd": accounts.debt.owed_usd[::12],
    }


def mean_cash_flow(draws: Draws, runner: Runner) -> dict[str, Floats]:
    """Each line of the monthly accounts, averaged over samples, in the money of the cost of equity."""

    def read(accounts: Accounts) -> dict[str, Floats]:
        debt, repaid_usd = accounts.debt, np.zeros_like(accounts.equity_usd)
        residual_usd = repaid_usd.copy()
        repaid_usd[-1], residual_usd[-1] = debt.owed_usd[-1], accounts.residual_usd[-1]
        lines = {
            "bills_usd": accounts.bills_usd,
            "operating_subsidies_usd": accounts.subsidies_usd,
            "fuel_usd": -accounts.fuel_usd,
            "upkeep_usd": -accounts.upkeep_usd,
            "penalties_usd": -accounts.penalties_usd,
            "tax_usd": -accounts.tax_usd,
            "capital_usd": -accounts.capital_usd,
            "capital_subsidy_usd": accounts.capital_usd - accounts.own_capital_usd,
            "residual_usd": residual_usd,
            "borrowed_usd": accounts.borrowed_usd,
            "interest_usd": -debt.interest_usd,
            "principal_usd": debt.interest_usd - debt.service_usd - repaid_usd,
            "equity_cash_flow_usd": accounts.equity_usd,
            "depreciation_usd": accounts.depreciation_usd,
            "debt_owed_usd": debt.owed_usd - repaid_usd,
        }
        sums = {name: (line * accounts.equity_units).sum(axis=1) for name, line in lines.items()}
        operation = accounts.operation
        for name, monthly in (
            ("served_kwh", operation.served_kwh),
            ("fuel_litres", operation.fuel_litres[:, None]),
        ):
            sums[name] = np.concatenate([[0], monthly.sum(axis=(1, 2))])
        return {name: total[:, None] for name, total in sums.items()}

    batches = runner.figures("Cash flow", Designs.of([draws.case.scenario.design]), draws, read)
    return {name: sums.sum(axis=1) / len(draws) + 0.0 for name, sums in batches.items()}  # No negative zeros.


def hourly_dispatch(draws: Draws) -> dict[str, Floats]:
    """Every hour of the first row's future."""
    designs = Designs.of([draws.case.scenario.design])
    return Accounts.simulate(designs, draws.take(np.zeros(1, np.int64)), trace=True).operation.hourly
