"""A simulation's cash flow and hourly dispatch, as files."""

import io

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.tables.writing import Cell, csv_bytes
from data_contracts.year import HOURS_IN_YEAR
from serving.output.files.sheets import CENTS, PLAIN, TENTHS, TEXT, WHOLE, Book, Column, open_book
from serving.output.files.statements import add_cash_flows, add_costs, add_energy
from serving.output.wording.design import describe_design
from serving.output.wording.simulation import figures_of, remarks_on
from serving.usecases.simulation import ScenarioRun, Simulation, simulate
from simulator.analyses.monte_carlo import hourly_dispatch, mean_cash_flow

_FORMATS = {",.0f": WHOLE, ",.1f": TENTHS, ".1f": TENTHS, ".2f": CENTS, ".3f": "0.000", ".1%": "0.0%"}


def cash_flow_workbook(run: ScenarioRun, result: Simulation | None = None) -> bytes:
    """The main figures, the yearly cash flow, costs and energy, then every month's accounts.

    Give the run's `result` if you have it, to save simulating again.
    """
    result = result or simulate(run)
    name, column = result.name or "Scenario", Column("Scenario", TEXT, 28)
    customers = sum(load.customers for load in run.scenario.loads)
    buffer = io.BytesIO()
    with open_book(buffer) as book:
        _add_summary(book, name, result)
        add_cash_flows(book, {name: result.cash_flow}, column)
        add_costs(book, {name: (result.capex_usd_by_part, customers)}, column)
        add_energy(book, {name: result.energy_by_month}, column)
        _add_months(book, run)
    return buffer.getvalue()


def _add_summary(book: Book, name: str, result: Simulation) -> None:
    parts = {"Low": "p05", "Median": "p50", "High": "p95", "Mean": "mean"}
    sheet = book.sheet("Summary", [Column("Figure", TEXT, 42), *(Column(part, PLAIN, 14) for part in parts)])
    sheet.title(name)
    for text in filter(None, (result.note, f"Design: {describe_design(result.design)}")):
        sheet.paragraph(text)
    sheet.skip()
    sheet.header()
    for label, estimate, form in figures_of(result):
        figures = (getattr(estimate, part, None) for part in parts.values())
        sheet.add([label, *figures], number_format=_FORMATS[form])
    sheet.skip()
    ranges = ["In 9 of 10 simulated futures a figure is between low and high."] * (result.samples > 1)
    for text in (*ranges, *remarks_on(result), *result.warnings):
        sheet.paragraph(text)


def _add_months(book: Book, run: ScenarioRun) -> None:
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
    book.data("Cash flow", [list(columns), *rows])
    book.data("About", about)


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
