"""The sheets that a ranking's workbook and a scenario's share. Their totals are live formulas."""

import calendar
from collections.abc import Mapping

from xlsxwriter.utility import xl_rowcol_to_cell

from serving.output.files.sheets import CENTS, PLAIN, TEXT, Book, Column, Formula, Row, total
from serving.output.wording.cash_flow import COVER, COVER_MEANING, MEANS, MONEY_LINES, NET
from serving.output.wording.ranking import part_name
from simulator.finance.statement import CashFlowYear, MonthEnergy

NAME = Column("Community", TEXT, 28)


def add_costs(book: Book, sites: Mapping[str, tuple[dict[str, float], float]], name: Column = NAME) -> None:
    """From each site's capital by part, and its customers."""
    parts = list(dict.fromkeys(part for by_part, _ in sites.values() for part in by_part))
    columns = [name, *(Column(part_name(part), width=13) for part in parts)]
    sheet = book.table("Costs", [*columns, Column("Total"), Column("Customers"), Column("Per customer")], [])
    last, rows = len(parts), []
    for site, (by_part, customers) in sites.items():
        usd = [by_part.get(part, 0.0) for part in parts]
        capital = total((sheet.row, 1), (sheet.row, last), usd)
        ratio = "/".join(xl_rowcol_to_cell(sheet.row, last + step) for step in (1, 2))
        each = Formula(f"={ratio}", capital.value / customers) if customers else None
        row: Row = [site, *usd, capital, customers or None, each]
        rows.append(row)
        sheet.add(row)
    if len(rows) > 1:
        sheet.add_total(rows, range(1, last + 3), {0: "Total"})
    sheet.skip()
    sheet.paragraph("Capital at the start, in USD at median prices, before any subsidy.")


def add_cash_flows(book: Book, sites: Mapping[str, list[CashFlowYear]], name: Column = NAME) -> None:
    columns = [name, Column("Year", PLAIN, 7), Column("Connected"), Column("kWh sold")]
    first, net = len(columns), len(columns) + len(MONEY_LINES)
    columns += [*(Column(title) for _, title, _ in MONEY_LINES), Column(NET), Column("Running total")]
    columns += [Column(f"{COVER}, median", CENTS), Column(f"{COVER}, low", CENTS)]
    sheet = book.table("Yearly cash flow", columns, [])
    for site, years in sites.items():
        rows, start, so_far_usd = [], sheet.row, 0.0
        for year in years:
            usd = [sign * getattr(year, field) + 0.0 for field, _, sign in MONEY_LINES]
            equity = total((sheet.row, first), (sheet.row, net - 1), usd)
            running = total((start, net), (sheet.row, net), [so_far_usd := so_far_usd + equity.value])
            covers = (year.dscr.p50, year.dscr.p05) if year.dscr else (None, None)
            row: Row = [site, year.year, year.customers, year.sold_kwh, *usd, equity, running, *covers]
            rows.append(row)
            sheet.add(row)
        sheet.add_total(rows, range(first - 1, net + 1), {0: site, 1: "Total"})
    sheet.filter()
    sheet.skip()
    sheet.paragraph(
        f"{MEANS} Money paid out is negative, and the grant is left out. The last year's loan payments "
        f"include any debt still owed. {COVER_MEANING}"
    )


def add_energy(book: Book, sites: Mapping[str, list[MonthEnergy]], name: Column = NAME) -> None:
    titles = {
        "sold_kwh": "Sold",
        "unmet_kwh": "Unmet",
        "solar_kwh": "From solar",
        "diesel_kwh": "From diesel",
        "spilled_kwh": "Solar unused",
    }
    columns = [name, Column("Month", TEXT), *(Column(f"{title}, kWh") for title in titles.values())]
    sheet = book.table("Energy", columns, [])
    for site, months in sites.items():
        rows = [
            [site, calendar.month_name[month.month], *(getattr(month, field) for field in titles)]
            for month in months
        ]
        for row in rows:
            sheet.add(row)
        sheet.add_total(rows, range(2, len(columns)), {0: site, 1: "Year"})
    sheet.filter()
    sheet.skip()
    sheet.paragraph("Means over the years and futures. More is generated than sold, since lines lose some.")
