"""The `load`, `metrics`, `compare` and `calibrate` commands."""

from pathlib import Path
from typing import Annotated

import typer

from serving.cli import load_options as shared
from serving.cli.options import (
    AsJson,
    ChartFile,
    MappingFile,
    ModelName,
    ProjectFile,
    Seed,
    SkipBadRows,
    Workspace,
)

app = typer.Typer()

_HOMER_ENDINGS = (".txt", ".dmd")
_PROFILE_HELP = "Meter readings, a plant's log, our CSV, or HOMER's load file."
MeasuredFile = Annotated[Path, typer.Argument(metavar="MEASURED", help=_PROFILE_HELP)]


@app.command()
def load(
    survey: Annotated[Path | None, typer.Argument(metavar="[SURVEY]", help="The survey.")] = None,
    appliances: shared.AppliancesFile = None,
    customers: shared.Customers = None,
    days: Annotated[int, typer.Option("--days", help="How many days.")] = 365,
    start: shared.StartDay = None,
    step_minutes: Annotated[int, typer.Option("--step-minutes", help="1, 15, 30 or 60.")] = 60,
    by: Annotated[
        str | None, typer.Option("--by", help="Split by customer_type, group or appliance.")
    ] = None,
    method: Annotated[
        str, typer.Option("--method", help="stochastic, or interview for the deterministic baseline.")
    ] = "stochastic",
    realisations: Annotated[
        int | None,
        typer.Option("--realisations", help="Draws of the whole period, for bands. Else up to 20."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", help="Write the profile: .csv, or .txt or .dmd for HOMER.")
    ] = None,
    chart: ChartFile = None,
    capacity_kw: shared.CapacityKw = None,
    catalogue_file: shared.CatalogueFile = None,
    community: shared.Community = None,
    sheet: Annotated[str | None, typer.Option("--sheet", help="The sheet of the appliance workbook.")] = None,
    mapping: MappingFile = None,
    project_file: ProjectFile = None,
    skip_bad_rows: SkipBadRows = False,
    model: ModelName = None,
    workspace: Workspace = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Generate a load profile from a survey, an appliance table or a RAMP workbook."""
    from data_contracts.errors import InputError, Problem
    from data_contracts.load_settings import LoadRun
    from loadgen.metrics import Ratings
    from serving.output.files.load import check_homer_year, homer_file, load_csv
    from serving.output.terminal.load import print_load
    from serving.output.terminal.printing import print_json, progress_bar, tell, warn
    from serving.usecases.checking import open_survey
    from serving.usecases.load import survey_load, village_load
    from serving.usecases.models import load_model
    from serving.workspace import workspace_path, write_together

    run = shared.given(
        LoadRun, days=days, start=start, step_minutes=step_minutes, by=by, method=method,
        realisations=realisations, seed=seed,
    )  # fmt: skip
    shared.given(Ratings, capacity_kw=capacity_kw)
    shared.refuse_overwriting(out, survey, appliances)
    if for_homer := out and out.suffix.lower() in _HOMER_ENDINGS:
        check_homer_year(run.start, run.days)
    elif out and out.suffix.lower() != ".csv":
        raise InputError(
            Problem("Unknown format", "End the name in .csv, or in .txt for HOMER.", file=str(out))
        )
    project, catalogue = shared.open_project(project_file, catalogue_file)
    village = shared.open_village(survey, appliances, customers, catalogue, sheet)
    with progress_bar() as progress:
        if village:
            generated = village_load(village, project.load, run, capacity_kw=capacity_kw, progress=progress)
        elif survey:
            answers = open_survey(survey, mapping, project, skip_bad_rows=skip_bad_rows)
            demand_model = load_model(workspace_path(workspace), model or project.builtin_model)
            generated = survey_load(
                answers, project, demand_model, run, catalogue,
                community=community, capacity_kw=capacity_kw, progress=progress,
            )  # fmt: skip
        else:
            raise InputError(Problem("No customers are given", "Give a survey, --appliances or --customers."))
    warn(generated.report.warnings)
    files = {out: homer_file(generated) if for_homer else load_csv(generated)} if out else {}
    if chart:
        from serving.output.charts.figures import figure_bytes
        from serving.output.charts.load import load_chart

        files[chart] = figure_bytes(load_chart(generated.report), chart)
    write_together(files)
    if out:
        tell(f"Wrote {out}")
    (print_json if as_json else print_load)(generated.report)


@app.command()
def metrics(
    profile: Annotated[Path, typer.Argument(metavar="PROFILE", help=_PROFILE_HELP)],
    unit: shared.Unit = None,
    capacity_kw: shared.CapacityKw = None,
    installed_kw: shared.InstalledKw = None,
    chart: ChartFile = None,
    first_day: shared.FirstDay = None,
    last_day: shared.LastDay = None,
    columns: shared.Columns = None,
    sheet: shared.Sheet = None,
    read: shared.ReadSettings = None,
    as_json: AsJson = False,
) -> None:
    """Show a load profile's energy, peak, load factor and variability."""
    from loadgen.metrics import Ratings, profile_metrics
    from serving.output.terminal.load import print_metrics
    from serving.output.terminal.printing import print_json, warn

    ratings = shared.given(Ratings, capacity_kw=capacity_kw, installed_kw=installed_kw)
    readings = shared.open_profile(
        profile, read, unit=unit, sheet=sheet, columns=columns, first_day=first_day, last_day=last_day
    )
    result = profile_metrics(readings, ratings)
    warn(result.warnings)
    if chart:
        from serving.output.charts.figures import save_figure
        from serving.output.charts.load import overlay_chart

        save_figure(overlay_chart([(readings.name, result)]), chart)
    if as_json:
        print_json(result)
    else:
        print_metrics(readings.name, result)


@app.command()
def compare(
    measured: MeasuredFile,
    estimated: Annotated[Path, typer.Argument(metavar="ESTIMATED", help="The profile to judge.")],
    unit: shared.Unit = None,
    capacity_kw: shared.CapacityKw = None,
    installed_kw: shared.InstalledKw = None,
    chart: ChartFile = None,
    first_day: shared.FirstDay = None,
    last_day: shared.LastDay = None,
    columns: shared.Columns = None,
    sheet: shared.Sheet = None,
    read: shared.ReadSettings = None,
    read_estimated: Annotated[
        list[str] | None,
        typer.Option("--read-estimated", metavar="KEY=VALUE", help="How to read ESTIMATED, such as unit=W."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare an estimated load profile with a measured one.

    The options that choose days, columns and a sheet apply to MEASURED. --unit applies to a file that
    names none.
    """
    from loadgen.metrics import Ratings, compare_profiles
    from serving.output.terminal.load import print_comparison
    from serving.output.terminal.printing import print_json, warn

    ratings = shared.given(Ratings, capacity_kw=capacity_kw, installed_kw=installed_kw)
    chosen = {"sheet": sheet, "columns": columns, "first_day": first_day, "last_day": last_day}
    first, second = shared.open_pair(measured, estimated, unit, read, read_estimated, **chosen)
    result = compare_profiles(first, second, ratings)
    warn(result.warnings)
    if chart:
        from serving.output.charts.figures import save_figure
        from serving.output.charts.load import overlay_chart

        save_figure(overlay_chart([("Measured", result.measured), ("Estimated", result.estimated)]), chart)
    (print_json if as_json else print_comparison)(result)


@app.command()
def calibrate(
    measured: MeasuredFile,
    out: Annotated[Path | None, typer.Option("--out", help="Save the catalogue in this TOML file.")] = None,
    survey: Annotated[
        Path | None, typer.Option("--survey", help="A survey of the metered customers.")
    ] = None,
    appliances: shared.AppliancesFile = None,
    customers: shared.Customers = None,
    chart: ChartFile = None,
    unit: shared.Unit = None,
    first_day: shared.FirstDay = None,
    last_day: shared.LastDay = None,
    columns: shared.Columns = None,
    sheet: shared.Sheet = None,
    read: shared.ReadSettings = None,
    catalogue_file: shared.CatalogueFile = None,
    community: shared.Community = None,
    mapping: MappingFile = None,
    project_file: ProjectFile = None,
    skip_bad_rows: SkipBadRows = False,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Fit appliances' power and hours of use to meter readings, as a catalogue for the next village."""
    from serving.output.terminal.load import print_calibration
    from serving.output.terminal.printing import print_json, progress_bar, tell, warn
    from serving.usecases.checking import open_survey
    from serving.usecases.load import joined_village, survey_villages
    from serving.usecases.load_calibration import calibrate_load
    from serving.workspace import write_together

    shared.refuse_overwriting(out, measured, survey, appliances, mapping, project_file, catalogue_file)
    project, catalogue = shared.open_project(project_file, catalogue_file)
    village = shared.open_village(survey, appliances, customers, catalogue)
    if survey:
        answers = open_survey(survey, mapping, project, skip_bad_rows=skip_bad_rows)
        warn(answers.warnings)
        village = joined_village(
            survey_villages(answers, project, None, catalogue, community=community, seed=seed)
        )
    readings = shared.open_profile(
        measured, read, unit=unit, sheet=sheet, columns=columns, first_day=first_day, last_day=last_day
    )
    with progress_bar() as progress:
        report = calibrate_load(readings, village, project.load, catalogue, seed=seed, progress=progress)
    warn(report.warnings)
    files = {out: report.catalogue_toml.encode()} if out else {}
    if chart:
        from serving.output.charts.figures import figure_bytes
        from serving.output.charts.load import overlay_chart

        lines = {
            "Measured": report.after.measured,
            "Calibrated": report.after.estimated,
            "Before": report.before.estimated,
        }
        files[chart] = figure_bytes(overlay_chart(list(lines.items())), chart)
    write_together(files)
    (print_json if as_json else print_calibration)(report)
    tell(f"Wrote {out}. Use it with --catalogue." if out else "Nothing was saved: name a file with --out.")
