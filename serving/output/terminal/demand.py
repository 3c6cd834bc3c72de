"""Printing and saving what `train`, `predict`, `groups` and `models` give."""

from collections import defaultdict
from pathlib import Path

from data_contracts.errors import InputError, Problem
from data_contracts.tables.writing import csv_bytes, workbook_bytes
from serving.output.terminal.printing import print_json, print_line, print_table, warn
from serving.output.wording import demand as tables
from serving.usecases.models import ModelDetails, ModelList
from serving.workspace import write_together
from training.group_summary import GroupSummary
from training.prediction import Prediction
from training.registry.store import ModelVersion

_SYNTHETIC = "This survey is synthetic."
_NAMES_SHOWN = 5


def print_version(version: ModelVersion, as_json: bool = False) -> None:
    if as_json:
        print_json(version)
        return
    reference = f"{version.name}:{version.version}"
    print_line(f"{reference}: {version.description}")
    print_line(f"Use it with --model {version.name if version.is_champion else reference}")


def print_versions(found: ModelList) -> None:
    if not (versions := found.models):
        print_line("No trained models yet; the built-in one is used. To train one: surveyload train --help")
        return
    rows = [
        [v.name, v.version, "yes" if v.is_champion else "", f"{v.created:%Y-%m-%d %H:%M}", v.description]
        for v in versions
    ]
    print_table("Models", ["Name", "Version", "Champion", "Created, UTC", "Description"], rows, (0, 2, 3, 4))
    for reference in (f"{version.name}:{version.version}" for version in versions):
        print_line(f"{reference}: {tables.verdict_line(found.verdicts.get(reference))}")


def print_training(details: ModelDetails, *, in_full: bool = False) -> None:
    for table in (*tables.training_tables(details), *(tables.detail_tables(details) if in_full else ())):
        print_table(*table)
    for line in tables.training_summary(details):
        print_line(line)
    print_line(tables.verdict_line(details.verdict))
    print_version(details)


def print_prediction(prediction: Prediction, most_customers: int) -> None:
    places = defaultdict(list)
    for community in prediction.communities:
        for warning in community.warnings:
            places[warning].append(community.community)
    for warning, names in places.items():
        more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
        warn([f"{', '.join(names[:_NAMES_SHOWN])}{more}: {warning}"])
    print_table(*tables.customers_table(prediction, most_customers))
    if len(prediction.customers) > most_customers:
        print_line(
            f"The first {most_customers} of {len(prediction.customers):,}; --out FILE writes them all.\n"
        )
    print_table(*tables.communities_table(prediction))
    print_line(tables.MEAN_AND_MEDIAN)
    model = prediction.model
    print_line(f"Model {model.name}{f':{model.version}' if model.version else ''}: {model.description}")
    if prediction.synthetic:
        print_line(_SYNTHETIC)


def save_prediction(prediction: Prediction, table: Path | None, chart: Path | None) -> None:
    """Write both files or neither."""
    files = {}
    if table:
        if table.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(
                Problem("Unknown table format", "End the name in .csv or .xlsx.", file=str(table))
            )
        sheets = tables.prediction_sheets(prediction)
        is_csv = table.suffix.lower() == ".csv"
        files[table] = csv_bytes(sheets["customers"]) if is_csv else workbook_bytes(sheets)
    if chart:
        from serving.output.charts.figures import figure_bytes

        files[chart] = figure_bytes(prediction.plot(), chart)
    write_together(files)


def print_groups(summary: GroupSummary) -> None:
    for table in tables.group_tables(summary):
        print_table(*table)
    if summary.silhouette is not None:
        print_line(f"Silhouette {summary.silhouette:.2f} (1: distinct groups; 0: slices of one cloud).")
    if summary.synthetic:
        print_line(_SYNTHETIC)
