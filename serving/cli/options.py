"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

SurveyFile = Annotated[
    Path,
    typer.Argument(metavar="SURVEY", help="The survey: CSV, xlsx, Stata, SPSS, Parquet, JSON or an ODK zip."),
]
OptionalSurveyFile = Annotated[
    Path | None, typer.Argument(metavar="SURVEY", help="The survey. With --communities, it may be left out.")
]
CommunitiesFile = Annotated[
    Path | None,
    typer.Option(
        "--communities",
        help="A table with a row for each community: community, customers, counts by type of customer, "
        "latitude, longitude, line_km, tariff_usd_per_kwh.",
    ),
]
MappingFile = Annotated[
    Path | None, typer.Option("--mapping", help="A TOML file that turns your columns and answers into ours.")
]
ProjectFile = Annotated[
    Path | None,
    typer.Option("--project", help="A TOML file of assumptions: sites, currencies, costs, finance."),
]
SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Go on without the rows that have problems, and list them.")
]
ModelName = Annotated[
    str | None,
    typer.Option(
        "--model",
        help="NAME, NAME:VERSION, NAME/METHOD, built-in or williams-2017. Else the project's builtin_model.",
    ),
]
Workspace = Annotated[
    Path | None,
    typer.Option(
        "--workspace", help="Where models and results are kept. Else SURVEYLOAD_HOME, or ~/.surveyload."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Write one JSON document to standard output.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same numbers.")]
Samples = Annotated[int, typer.Option("--samples", min=1, max=100_000, help="Monte Carlo samples.")]
ChartFile = Annotated[
    Path | None, typer.Option("--chart", help="Draw a chart in this .png, .svg or .pdf file.")
]
Threads = Annotated[
    int | None,
    typer.Option("--threads", min=1, max=256, help="Else one for each core. Results do not depend on it."),
]
IgnoreMeters = Annotated[
    bool, typer.Option("--ignore-meters", help="Forecast from the answers alone, even where use is metered.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run communities on this Dask cluster.")
]


def refuse_without_survey(survey: Path | None, *its_files: Path | None) -> None:
    from data_contracts.errors import InputError, Problem

    if survey is None and any(its_files):
        raise InputError(Problem("--mapping and --meters are for a survey", "Give the survey's file too."))
