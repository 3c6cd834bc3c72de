"""A simulation's monthly cash flow and hourly dispatch, as files."""

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.tables.writing import Cell, csv_bytes, workbook_bytes
from data_contracts.year import HOURS_IN_YEAR
from serving.usecases.simulation import ScenarioRun
from simulator.analyses.monte_carlo import hourly_dispatch, mean_cash_flow


def cash_flow_workbook(run: ScenarioRun) -> bytes:
    """Each line is its mean over the samples, so the present values add up to the mean NPV."""
    finance, basis = run.scenario.finance, run.described()
    lines = mean_cash_flow(run.futures(), run.runner)
    months = np.arange(run.case.months + 1, dtype=np.float64)
    factors = finance.discount_factors(run.case.months)
    present_usd = factors * lines["equity_cash_flow_usd"]
    columns: dict[str, Floats] = {"month": months, "year": np.ceil(months / 12)}
    for name, values in lines.items():
        columns[name] = values
        if name == "equity_cash_flow_usd":
            columns |= {"discount_factor": factors, "present_value_usd": present_usd}
    about: list[list[Cell]] = [
        ["item", "value"],
        ["equity_npv_usd", float(present_usd.sum())],
        ["cost_of_equity", finance.cost_of_equity],
        ["money", f"{finance.equity_basis.capitalize()} USD. Each line is its mean over the samples."],
        ["signs", "The columns from bills_usd to principal_usd add up to equity_cash_flow_usd."],
        ["timing", "Month 0 is the first purchase. Every other flow falls at the end of its month."],
        *(
            [key, basis[key]]
            for key in ("name", "note", "samples", "weather", "input_digest", "product_version")
        ),
        ["seed", str(run.seed)],
    ]
    rows = np.column_stack(list(columns.values())).tolist()
    return workbook_bytes({"Cash flow": [list(columns), *rows], "About": about})


def dispatch_csv(run: ScenarioRun, sample: int = 1) -> bytes:
    """Every hour of one sample, counted from 1. Battery power is positive in discharge."""
    if not 1 <= sample <= run.count:
        fix = f"Choose one from 1 to {run.count:,}."
        raise InputError(Problem("There is no such sample", fix, key="sample", value=str(sample)))
    hourly = hourly_dispatch(run.futures().take(np.array([sample - 1])))
    years, hours = np.divmod(np.arange(run.scenario.years * HOURS_IN_YEAR), HOURS_IN_YEAR)
    clock = np.column_stack([years + 1, hours // 24 + 1, hours % 24]).tolist()
    values = (np.column_stack(list(hourly.values())).round(5) + 0.0).tolist()
    rows = (when + row for when, row in zip(clock, values, strict=True))
    return csv_bytes([["year", "day", "hour", *hourly], *rows])
