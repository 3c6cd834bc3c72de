"""A yearly cash flow for a lender, and the energy of each month. `rank` and `simulate` both give them."""

from collections.abc import Mapping

import numpy as np

from data_contracts.results import Estimate, Floats, Result
from simulator.operation import Operation


class CashFlowYear(Result):
    """Means over the samples, in real USD, so that they add up. Year 0 is the start."""

    year: int
    customers: float
    """Connected, on average."""
    sold_kwh: float
    revenue_usd: float
    """With any subsidies."""
    running_usd: float
    tax_usd: float
    capital_usd: float
    """First purchases, additions and replacements, less any capital subsidy."""
    borrowed_usd: float
    debt_service_usd: float
    """In the last year, with any debt that is still owed."""
    residual_usd: float
    equity_usd: float
    """Revenue, borrowing and residual value, less running costs, tax, capital and debt service."""
    dscr: Estimate | None
    """Revenue less running costs and tax, over the payments due. Null where none is."""


class MonthEnergy(Result):
    """A calendar month's mean over years and samples. Generation is counted as AC, before network losses."""

    month: int
    sold_kwh: float
    unmet_kwh: float
    solar_kwh: float
    diesel_kwh: float
    spilled_kwh: float


def estimates_by_period(samples: Floats) -> list[Estimate | None]:
    """From (periods, samples), leaving out NaN."""
    p05, p50, p95 = np.quantile(samples, [0.05, 0.5, 0.95], axis=1)
    return [
        estimate_of_known(samples[period])
        if np.isnan(mean)
        else Estimate(mean=mean, p05=p05[period], p50=p50[period], p95=p95[period])
        for period, mean in enumerate(samples.mean(axis=1))
    ]


def estimate_of_known(samples: Floats) -> Estimate | None:
    known = samples[~np.isnan(samples)]
    return Estimate.from_samples(known) if known.size else None


def cash_flow(lines: Mapping[str, Floats]) -> list[CashFlowYear]:
    """`lines` are (years + 1, samples): those of a `CashFlowYear` but the last two, and `owed_usd`."""
    due_usd = lines["debt_service_usd"]
    cash_usd = lines["revenue_usd"] - lines["running_usd"] - lines["tax_usd"]
    dscr = np.divide(cash_usd, due_usd, out=np.full(due_usd.shape, np.nan), where=due_usd > 1e-6)
    means = {name: line.mean(axis=1, dtype=np.float64) for name, line in lines.items()}
    means["debt_service_usd"][-1] += means.pop("owed_usd")[-1]
    means["residual_usd"][:-1] = 0
    paid_usd = sum(means[name] for name in ("running_usd", "tax_usd", "capital_usd", "debt_service_usd"))
    means["equity_usd"] = means["revenue_usd"] + means["borrowed_usd"] + means["residual_usd"] - paid_usd
    return [
        CashFlowYear(year=year, dscr=cover, **{name: line[year] for name, line in means.items()})
        for year, cover in enumerate(estimates_by_period(dscr))
    ]


def monthly_kwh(operation: Operation, years: int) -> Floats:
    """The figures of a `MonthEnergy` over the first `years`, as (figures, 12, rows)."""
    loads = (operation.served_kwh.sum(axis=1), operation.unmet_kwh.sum(axis=1))
    figures = (*loads, operation.pv_kwh, operation.diesel_kwh, operation.spilled_kwh)
    return np.array([kwh[: 12 * years].reshape(years, 12, -1).mean(axis=0) for kwh in figures])


def energy_by_month(kwh: Floats) -> list[MonthEnergy]:
    names = list(MonthEnergy.model_fields)[1:]
    return [
        MonthEnergy(month=month, **dict(zip(names, figures, strict=True)))
        for month, figures in enumerate(kwh.mean(axis=2).T.tolist(), start=1)
    ]


def energy_shares(kwh: Floats) -> dict[str, Estimate]:
    """Unmet of what was wanted, diesel of what was generated, and spilled of what the array could make."""
    sold, unmet, solar, diesel, spilled = kwh.sum(axis=1)
    pairs = {"unmet_share": (unmet, sold), "diesel_share": (diesel, solar), "spilled_share": (spilled, solar)}
    return {
        name: Estimate.from_samples(part / np.maximum(part + rest, 1e-30))
        for name, (part, rest) in pairs.items()
    }
