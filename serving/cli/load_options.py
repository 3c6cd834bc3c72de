"""Options that the load commands share, and opening the files that they name."""

from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

if TYPE_CHECKING:
    from data_contracts.appliances.catalogue import Catalogue
    from data_contracts.appliances.model import Village
    from data_contracts.profiles import Profile
    from data_contracts.project import Project
    from data_contracts.settings import Settings

SettingsT = TypeVar("SettingsT", bound="Settings")


def _day(flag: str, text: str) -> Any:
    return typer.Option(flag, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=text)


AppliancesFile = Annotated[
    Path | None,
    typer.Option("--appliances", help="An appliance table or a RAMP workbook, in place of a survey."),
]
Customers = Annotated[
    str | None,
    typer.Option(
        "--customers",
        help="In place of a survey: a number of homes, or counts such as home=80,shop=5 or nepal_1=60.",
    ),
]
CatalogueFile = Annotated[Path | None, typer.Option("--catalogue", help="Your own appliance catalogue.")]
Community = Annotated[
    str | None, typer.Option("--community", help="One of the survey's. Else all, added up.")
]
CapacityKw = Annotated[
    float | None, typer.Option("--capacity-kw", help="Generating capacity, for the capacity factor.")
]
InstalledKw = Annotated[
    float | None,
    typer.Option("--installed-kw", help="All appliances' rated power, for the coincidence factor."),
]
StartDay = Annotated[datetime | None, _day("--start", "The first day. Else 2025-01-01.")]

Unit = Annotated[
    str | None, typer.Option("--unit", help="Wh, kWh, MWh, W, kW or MW, where the file does not say.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", help="The sheet of a workbook.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", help="A column or meter to count; may be repeated. Else the load."),
]
FirstDay = Annotated[datetime | None, _day("--first-day", "Leave out readings before this day.")]
LastDay = Annotated[datetime | None, _day("--last-day", "Leave out readings after this day.")]
ReadSettings = Annotated[
    list[str] | None,
    typer.Option(
        "--read",
        metavar="KEY=VALUE",
        help="How to read the file, such as step_minutes=15 or columns_are=years.",
    ),
]


def given(schema: type[SettingsT], /, **values: Any) -> SettingsT:
    """Settings from the options that were given."""
    from data_contracts.settings import validate_settings

    dated = {key: value.date() if isinstance(value, datetime) else value for key, value in values.items()}
    return validate_settings({key: value for key, value in dated.items() if value is not None}, schema)


def open_profile(path: Path, read: list[str] | None, flag: str = "--read", **options: Any) -> "Profile":
    from data_contracts.profiles import ProfileSettings, read_profile
    from serving.usecases.profiles import named_values

    chosen = {key: value for key, value in options.items() if value}
    settings = given(ProfileSettings, **(chosen | named_values(read or [], f"{flag} day_first=true")))
    return read_profile(path, settings, how_to_set=f"pass {flag} {{key}}={{value}}")


def open_pair(
    measured: Path, estimated: Path, unit: str | None, read: list[str] | None,
    read_estimated: list[str] | None, **chosen: Any,
) -> "tuple[Profile, Profile]":  # fmt: skip
    from serving.usecases.profiles import read_pair

    return read_pair(
        partial(open_profile, measured, read, **chosen),
        partial(open_profile, estimated, read_estimated, "--read-estimated"),
        unit,
    )


def open_project(project_file: Path | None, catalogue_file: Path | None) -> "tuple[Project, Catalogue]":
    from data_contracts.appliances.catalogue import read_catalogue
    from data_contracts.project import read_project

    project = read_project(project_file)
    if catalogue_file is None and project_file and project.load.catalogue_file:
        catalogue_file = project_file.parent / project.load.catalogue_file
    return project, read_catalogue(catalogue_file, defaults=project.load.defaults)


def open_village(
    survey: Path | None,
    appliances: Path | None,
    customers: str | None,
    catalogue: "Catalogue | None",
    sheet: str | None = None,
) -> "Village | None":
    """None where the customers come from a survey, or from nowhere."""
    from data_contracts.errors import InputError, Problem
    from data_contracts.source import open_source
    from serving.usecases.load import counted_village, table_village
    from serving.usecases.profiles import customer_counts

    if sum(source is not None for source in (survey, appliances, customers)) > 1:
        raise InputError(
            Problem("The customers are given twice", "Give a survey, --appliances or --customers.")
        )
    if customers is not None:
        return counted_village(customer_counts(customers), catalogue)
    return None if appliances is None else table_village(open_source(appliances), catalogue, sheet)


def refuse_overwriting(out: Path | None, *inputs: Path | None) -> None:
    from data_contracts.errors import InputError, Problem

    if out and out.resolve() in [path.resolve() for path in inputs if path]:
        raise InputError(Problem("This would replace an input file", "Choose another --out.", file=str(out)))
