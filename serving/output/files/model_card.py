"""A trained model's card, in Markdown."""

import re

from serving.output.wording.demand import (
    TextTable,
    detail_tables,
    training_summary,
    training_tables,
    verdict_line,
)
from training.report import Trained

_USE = """\
It forecasts daily use for customers like those it was trained on. One customer is forecast poorly: plan on
the mean of each community's total, and on its interval.
Coefficients are associations, not the effects of changing an answer."""


def _text(value: object) -> str:
    """Users' names must not become links, markup or table cells."""
    return re.sub(r"([\\`*\[\]<>|&])", r"\\\1", " ".join(str(value).split()))


def _table(table: TextTable) -> str:
    rule = ["---" if index in table.text_columns else "---:" for index in range(len(table.headers))]
    lines = (f"| {' | '.join(map(_text, row))} |" for row in (table.headers, rule, *table.rows))
    return "\n".join([f"## {table.title}", "", *lines])


def model_card(trained: Trained) -> str:
    model, report = trained.model, trained.report
    facts = [
        *training_summary(report),
        f"Use is raised to {report.floor_kwh_per_day * 1000:g} Wh a day before its log is taken.",
        f"Data digest {report.data_digest}; seed {report.seed}; surveyload {report.product_version}.",
        *(f"Warning: {warning}" for warning in report.warnings),
    ]
    sections = [
        f"# {_text(model.name)}",
        f"{_text(model.description)}.",
        _text(verdict_line(report.verdict)),
        _USE,
        "\n".join(f"- {_text(fact)}" for fact in facts),
        *map(_table, (*training_tables(report), *detail_tables(report))),
    ]
    return "\n\n".join(sections) + "\n"


def model_attachments(trained: Trained) -> dict[str, bytes]:
    """The card and charts that the registry keeps beside a model."""
    from serving.output.charts.demand import training_chart_files  # matplotlib is slow to import.

    return {"model_card.md": model_card(trained).encode(), **training_chart_files(trained.report)}
