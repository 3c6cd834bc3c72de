"""What `check` prints: the survey as it was understood, and a drafted mapping."""

from pathlib import Path
from typing import Any

from data_contracts.tables.words import counted, listed
from serving.output.terminal.printing import print_line, print_table, warn
from serving.usecases.checking import MappingDraft, QualityReport
from serving.usecases.understanding import Understanding

MAX_ROWS_SHOWN = 50


def print_quality(report: QualityReport) -> None:
    """The tables that let a person see a misread, then the warnings and any question."""
    understood = report.understood
    if understood:
        _print_communities(understood)
        sources = {name: listed(headers, len(headers), 3) for name, headers in understood.sources.items()}
        columns = [
            (
                one.column,
                sources.get(one.column, ""),
                f"{one.answered:,}",
                f"{one.answered / report.rows:.0%}",
            )
            for one in report.columns
        ]
        print_table("Columns read", ["Column", "From", "Answers", "Share"], columns, text_columns=(0, 1))
        _print_answers(understood)
    warn(report.warnings)
    print_line(f"Read {counted(report.rows, 'row')}, with {counted(len(report.warnings), 'warning')}.")
    for question in understood.questions if understood else ():
        print_line(f"Answer this before ranking, forecasting or training. {question.message}. {question.fix}")


def _print_communities(understood: Understanding) -> None:
    figures = {
        "Median income, USD a month": [one.median_income_usd_per_month for one in understood.communities],
        "Median spending, USD a month": [
            one.median_expenditure_usd_per_month for one in understood.communities
        ],
        "Median kWh a day": [one.median_kwh_per_day for one in understood.communities],
    }
    figures = {
        title: values for title, values in figures.items() if any(value is not None for value in values)
    }
    rows = [
        (
            one.community,
            f"{one.rows:,}",
            f"{one.customers:,}",
            *(_number(values[place]) for values in figures.values()),
        )
        for place, one in enumerate(understood.communities)
    ]
    _print_some("Communities", ["Community", "Rows", "Customers", *figures], rows)


def _print_answers(understood: Understanding) -> None:
    for column, title in (
        ("appliances_owned", "Appliances owned"),
        ("appliances_planned", "Appliances planned"),
    ):
        shares = [
            (one.appliance, f"{one.rows:,}", f"{one.share:.0%}", _number(one.median_count))
            for one in understood.appliances
            if one.column == column
        ]
        _print_some(title, ["Appliance", "Rows", "Share of answers", "Median count"], shares)
    medians = [
        (
            one.column,
            f"{one.answers:,}",
            f"{_number(one.median)} {one.currency or ''}".strip(),
            _number(one.median_usd),
        )
        for one in understood.medians
    ]
    _print_some("Medians", ["Column", "Answers", "Median", "In USD"], medians)
    cells = [
        (f"{example.row}" if place == 0 else "", cell.column, cell.typed, _as_read(cell.read))
        for example in understood.examples
        for place, cell in enumerate(example.cells)
    ]
    if cells:
        print_table("Some rows", ["Row", "Column", "As typed", "As read"], cells, text_columns=(1, 2, 3))
    unmatched = [(one.column, one.answer, one.read_as, f"{one.rows:,}") for one in understood.unmatched]
    _print_some("Answers that matched nothing", ["Column", "Answer", "Read as", "Rows"], unmatched, (0, 1, 2))


def _print_some(
    title: str, headers: list[str], rows: list[Any], text_columns: tuple[int, ...] = (0,)
) -> None:
    if (more := len(rows) - MAX_ROWS_SHOWN) > 0:
        rows = [*rows[:MAX_ROWS_SHOWN], (f"and {more:,} more",)]
    if rows:
        print_table(title, headers, rows, text_columns)


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _as_read(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{count} {name}" if count else name for name, count in value.items()) or "none"
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "unknown" if value is None else f"{value:,.8g}" if isinstance(value, float) else str(value)


def print_draft(draft: MappingDraft, out: Path) -> None:
    """Each guess with its evidence, and what was left out, for a draft that was written to `out`."""
    found = [(name, draft.columns.get(name, ""), evidence) for name, evidence in draft.evidence.items()]
    print_table("Columns found", ["Ours", "Yours", "Evidence"], found, text_columns=(0, 1, 2))
    _print_some("Left out, though they came near", ["Yours", "Why"], list(draft.left_out.items()), (0, 1))
    if draft.not_read:
        print_line(
            f"Not read: {listed(draft.not_read, len(draft.not_read), MAX_ROWS_SHOWN)}. The file lists all."
        )
    warn(draft.notes)
    print_line(f"Look over {out}, then add --mapping {out} to your command.")
