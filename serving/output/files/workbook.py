"""The sheets of a ranking's workbook that are for people."""

from collections.abc import Callable, Sequence

from data_contracts.results import Estimate
from data_contracts.tables.writing import Cell
from serving.output.files.sheets import ANY_SIZE, CENTS, CHANCE, PERCENT, PLAIN, TENTHS, TEXT, Book, Column
from serving.output.files.statements import NAME, add_cash_flows, add_costs, add_energy
from serving.output.wording import money, notes
from serving.output.wording import ranking as wording
from serving.output.wording.answers import answers_of
from serving.output.wording.assumptions import assumptions_of, other_settings, sources_of, with_names
from simulator.ranking.results import CommunityResult, Ranking

_Figure = tuple[Column, Callable[[CommunityResult], Cell]]
_SUMMED = ("Customers", "Total grant", "Total gap", "Capital")
_PLACES_IN_A_CELL = 100


def add_readable_sheets(book: Book, ranking: Ranking) -> None:
    """A sheet for which no community has figures, as in a quick screening, is left out."""
    every = ranking.communities
    _add_summary(book, ranking)
    _add_assumptions(book, ranking)
    if costs := {c.community: (c.capex_usd_by_part, c.customers) for c in every if c.capex_usd_by_part}:
        add_costs(book, costs)
    if cash_flows := {item.community: item.cash_flow for item in every if item.cash_flow}:
        add_cash_flows(book, cash_flows)
    book.table("Details", *_filled(_DETAILS, every)).filter()
    if energy := {item.community: item.energy_by_month for item in every if item.energy_by_month}:
        add_energy(book, energy)
    found = [*notes.flag_notes(ranking), *notes.general_notes(ranking), *notes.community_notes(ranking)]
    book.table(
        "Warnings",
        [Column("Flag", TEXT, 20), Column("Warning", TEXT, 70), Column("Where", TEXT, 70)],
        ([note.label or None, with_names(note.text), _where(note, len(every))] for note in found),
    )


def _where(note: notes.Note, everywhere: int) -> str:
    is_flag_of_all = bool(note.label) and len(note.places) == everywhere
    return note.where(_PLACES_IN_A_CELL) if note.places and not is_flag_of_all else "Everywhere"


def _median(estimate: Estimate | None) -> float | None:
    return estimate.p50 if estimate else None


def _filled(
    figures: Sequence[_Figure], communities: list[CommunityResult]
) -> tuple[list[Column], list[tuple[Cell, ...]]]:
    """Columns and rows. After the first two, a column that would be empty is left out."""
    values = [(column, [read(item) for item in communities]) for column, read in figures]
    kept = values[:2] + [pair for pair in values[2:] if any(cell is not None for cell in pair[1])]
    return [column for column, _ in kept], list(zip(*(cells for _, cells in kept), strict=True))


def _summary_figures(ranking: Ranking) -> list[_Figure]:
    return [
        (Column("Rank", PLAIN, 7), lambda c: c.rank),
        (NAME, lambda c: c.community),
        (Column("Could be", TEXT, 12), lambda c: wording.places(c) if c.rank else None),
        (Column("Customers", width=11), lambda c: c.customers),
        (Column("Grant per customer", width=10), lambda c: _median(c.grant_per_customer_usd)),
        (
            Column("Grant per customer, low", width=10),
            lambda c: getattr(c.grant_per_customer_usd, "p05", None),
        ),
        (
            Column("Grant per customer, high", width=10),
            lambda c: getattr(c.grant_per_customer_usd, "p95", None),
        ),
        (Column("Total grant"), lambda c: _median(c.grant_usd)),
        (Column("Gap per customer", width=10), lambda c: _median(c.gap_per_customer_usd)),
        (Column("Total gap"), lambda c: _median(c.gap_usd)),
        (
            Column(money.payment_title(ranking), CENTS, 9),
            lambda c: _median(money.monthly_payment(c, ranking)),
        ),
        (Column("Monthly cost", CENTS, 9), lambda c: _median(money.monthly(c.cost_usd, c, ranking))),
        (Column("Chance viable", CHANCE, 9), lambda c: c.chance_viable),
        (
            Column("In the budget", TEXT, 9),
            lambda c: None if c.funded is None else "yes" if c.funded else "no",
        ),
        (Column("kWh a day", TENTHS, 11), lambda c: _median(c.kwh_per_day)),
        (Column("Capital"), lambda c: c.capex_usd),
        (Column("Tariff", CENTS, 8), lambda c: c.tariff_usd_per_kwh),
        (Column("Tariff that needs no grant", CENTS, 11), lambda c: c.break_even_tariff_usd_per_kwh),
        (
            Column("Tariff needed if they bought as much as now", CENTS, 16),
            lambda c: c.cost_reflective_tariff_usd_per_kwh,
        ),
        (
            Column("Flags", TEXT, 36),
            lambda c: (", ".join(notes.flag_labels(c)) if c.rank else c.reason) or None,
        ),
    ]


_DETAILS: list[_Figure] = [
    (NAME, lambda c: c.community),
    (Column("Size", TEXT, 50), wording.describe_size),
    (Column("Solar, kWp", TENTHS, 9), lambda c: c.design.pv_kwp if c.design else None),
    (Column("Battery, kWh", TENTHS, 9), lambda c: c.design.battery_kwh if c.design else None),
    (Column("Inverter, kW", TENTHS, 9), lambda c: c.design.inverter_kw if c.design else None),
    (Column("Diesel, kW", TENTHS, 9), lambda c: sum(c.design.generators_kw) if c.design else None),
    (Column("Line, km", TENTHS, 9), lambda c: c.line_km),
    (Column("Demand unmet", PERCENT, 9), lambda c: _median(c.unmet_share)),
    (Column("Solar unused", PERCENT, 9), lambda c: _median(c.spilled_share)),
    (Column("Enlarging, USD"), lambda c: c.enlarging_usd),
    (Column("Cost of a kWh sold, USD", CENTS), lambda c: _median(c.lcoe_usd_per_kwh)),
    (Column("Cost over the life, USD"), lambda c: _median(c.cost_usd)),
    (Column("Revenue over the life, USD"), lambda c: _median(money.revenue(c))),
    (Column("Customers can afford, USD"), lambda c: _median(c.potential_usd)),
    (Column("Why it stands there", TEXT, 90), lambda c: c.driver or c.reason),
]


def _add_summary(book: Book, ranking: Ranking) -> None:
    columns, rows = _filled(_summary_figures(ranking), ranking.communities)
    sheet = book.sheet("Summary", columns)
    sheet.title(wording.title(ranking))
    if ranking.basis.synthetic:
        sheet.paragraph("These communities are made up, to show how the tool works.", "Synthetic data")
    if ranking.basis.method == "0.1":
        sheet.paragraph(wording.OLD_METHOD, "An older method")
    for question, points in answers_of(ranking).items():
        sheet.paragraph("\n".join(points), question)
    sheet.paragraph(
        "Medians in today's USD; 9 in 10 simulated futures fall between low and high. The gap is the cost "
        f"over {ranking.ability_to_pay.lifetime_years} years, less {wording.describe_revenue(ranking)}. "
        "The grant, paid at the start, gives an investor the required return. Monthly figures are for one "
        "customer, and tariffs for one kWh. Totals add up medians, so they are a rough guide.",
        "The figures",
    )
    sheet.skip()
    sheet.header()
    sheet.keep_in_view(columns=2)
    for row in rows:
        sheet.add(row)
    sheet.filter()
    summed = [index for index, column in enumerate(columns) if column.title in _SUMMED]
    sheet.add_total(rows, summed, {1: "Total"})


def _add_assumptions(book: Book, ranking: Ranking) -> None:
    columns = [
        Column("Assumption", TEXT, 32),
        *(Column(title, ANY_SIZE, 10) for title in ("Value", "Low", "High")),
        Column("Unit", TEXT, 26),
        Column("From", TEXT, 14),
        Column("To change it, set", TEXT, 38),
    ]
    sheet = book.table("Assumptions", columns, [])
    for item in assumptions_of(ranking):
        low, high = (float(f"{end:.3g}") for end in item.range) if item.range else (None, None)
        source = "default" if item.is_default else "this project"
        sheet.add([item.name, float(f"{item.value:.6g}"), low, high, item.unit, source, item.key])
    sheet.skip()
    sheet.paragraph("These record the run. To see another value's effect, change it and rank again.")
    for name, text in sources_of(ranking.basis).items():
        sheet.paragraph(text, name)
    for number, (key, text) in enumerate(other_settings(ranking, defaults=False).items()):
        sheet.paragraph(f"{key} = {text}", " " if number else "Also set by this project")
