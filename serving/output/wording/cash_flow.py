"""The yearly cash flow's lines, named once for the report, the terminal and the workbooks."""

from simulator.finance.statement import CashFlowYear

# The field, its title, and its sign in the investor's cash flow.
MONEY_LINES = (
    ("revenue_usd", "Revenue", 1),
    ("running_usd", "Running costs", -1),
    ("tax_usd", "Tax", -1),
    ("capital_usd", "Capital", -1),
    ("borrowed_usd", "Borrowed", 1),
    ("debt_service_usd", "Loan payments", -1),
    ("residual_usd", "Value left", 1),
)
NET = "Net to investor"
COVER = "Debt cover"
COVER_MEANING = (
    "Debt cover (DSCR) is revenue less running costs and tax, over the loan payments due: under 1, they "
    "cannot be met. Its median is given, and a low that 1 future in 20 falls under. By default the loan is "
    "sized to the median, so the low is the test."
)
MEANS = (
    "Each line is its mean over the simulated futures, in today's USD, so that the lines add up. Dear "
    "futures pull a mean up, so capital in year 0 can exceed the capital at median prices."
)


def cash_flow_table(years: list[CashFlowYear]) -> tuple[list[str], list[list[str]]]:
    """Headers, and a row for each year and for the total. Lines that are always zero are left out."""
    lines = [line for line in MONEY_LINES if any(abs(getattr(year, line[0])) >= 0.5 for year in years)]
    lines.append(("equity_usd", NET, 1))
    headers = ["Year", "Connected", "kWh sold", *(title for _, title, _ in lines)]
    figures = [[year.sold_kwh, *(sign * getattr(year, name) for name, _, sign in lines)] for year in years]
    rows = [
        [str(year.year), f"{year.customers:,.0f}", *(f"{value:z,.0f}" for value in values)]
        for year, values in zip(years, figures, strict=True)
    ]
    rows.append(["Total", "", *(f"{sum(column):z,.0f}" for column in zip(*figures, strict=True))])
    if any(year.dscr for year in years):
        headers += [COVER, f"{COVER}, low"]
        for row, cover in zip(rows, [*(year.dscr for year in years), None], strict=True):
            row += [_cover(cover.p50), _cover(cover.p05)] if cover else ["", ""]
    return headers, rows


def describe_debt(years: list[CashFlowYear]) -> str:
    """What a lender looks for first in a yearly cash flow."""
    covers = [(year.dscr.p05, year.year) for year in years if year.dscr]
    if not covers:
        return "Nothing is borrowed, so there is no debt cover to show."
    low, year = min(covers)
    if low < 0:
        return f"{COVER_MEANING} In year {year}, at least one future in 20 leaves nothing to pay a lender."
    return f"{COVER_MEANING} The worst year is year {year}, with a low of {low:z.2f}."


def _cover(ratio: float) -> str:
    """A loss over a small payment is a large negative ratio, whose size means nothing."""
    return "below 0" if ratio < 0 else f"{ratio:z.2f}"
