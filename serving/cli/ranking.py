"""The `rank` and `viability` commands."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from serving.cli import meter_options, options

app = typer.Typer()

Adapter = Literal["published", "exact"]


@app.command()
def rank(
    survey: options.OptionalSurveyFile = None,
    communities: options.CommunitiesFile = None,
    mapping: options.MappingFile = None,
    project: options.ProjectFile = None,
    model: options.ModelName = None,
    out: Annotated[
        Path | None,
        typer.Option(help="A folder for report.html, and the ranking as CSV, xlsx, JSON and GeoJSON."),
    ] = None,
    scenarios: Annotated[
        bool, typer.Option("--scenarios", help="Also write scenarios/*.toml under --out, for simulate.")
    ] = False,
    tariff: Annotated[
        float | None,
        typer.Option(
            metavar="USD",
            help="The price of a kWh, where a community has none. Else the project's, the survey's or 0.50.",
        ),
    ] = None,
    download_weather: Annotated[
        Literal["nasa-power", "pvgis"] | None,
        typer.Option(help="Fetch weather for each community's coordinates. This uses the network."),
    ] = None,
    rank_by: Annotated[
        Literal["gap_per_customer", "gap", "grant", "grant_per_customer", "chance_viable"] | None,
        typer.Option(
            "--rank-by", help="What to rank by. Else as the project says: gap_per_customer by default."
        ),
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="USD", help="Choose the communities that connect the most for this sum."),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(
            help="Give each one's chance of being in this many first places. Else the project's, or 3."
        ),
    ] = None,
    share: Annotated[
        float | None,
        typer.Option(help="The share of a household's budget for electricity. Else the project's, or 0.05."),
    ] = None,
    lifetime_years: Annotated[
        int | None, typer.Option(help="The years that are counted. Else the project's, or 12.")
    ] = None,
    adapter: Annotated[Adapter | None, typer.Option(help="How to seek a mix that needs no subsidy.")] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Scale a few trial systems to each community.")
    ] = False,
    ignore_meters: options.IgnoreMeters = False,
    meters: meter_options.MetersFile = None,
    unit: meter_options.MeterUnit = None,
    meter_settings: meter_options.MeterSettingsFile = None,
    days: meter_options.WindowDays = 30,
    skip_days: meter_options.SkipDays = 0,
    samples: options.Samples = 500,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    skip_bad_rows: options.SkipBadRows = False,
    workspace: options.Workspace = None,
    as_json: options.AsJson = False,
) -> None:
    """Rank communities by viability gap. An interrupted run resumes when given again."""
    from data_contracts.errors import InputError, Problem
    from data_contracts.project import read_project, read_project_files
    from data_contracts.settings import validate_settings, with_changes
    from serving.output.files.ranking_run import write_run
    from serving.output.terminal.printing import print_json, progress_bar, tell
    from serving.output.terminal.ranking import show_ranking, warn_of_ranking
    from serving.usecases.checking import open_survey
    from serving.usecases.communities import add_communities
    from serving.usecases.demand import add_meters
    from serving.usecases.models import load_model
    from serving.usecases.ranking.execution import checkpoints_until_saved
    from serving.usecases.ranking_run import run_ranking
    from serving.workspace import make_folder, workspace_path

    if scenarios and (quick or not out):
        raise InputError(
            Problem("--scenarios needs designs and a folder", "Give --out, and leave out --quick.")
        )
    options.refuse_without_survey(survey, mapping, meters)
    settings = read_project(project)
    if tariff is not None:
        settings = validate_settings(
            settings.model_dump(exclude_unset=True) | {"tariff_usd_per_kwh": tariff}, type(settings)
        )
    settings = with_changes(
        settings,
        ability_to_pay={"share": share, "lifetime_years": lifetime_years},
        ranking={"rank_by": rank_by, "budget_usd": budget, "top": top, "adapter": adapter},
    )
    files = read_project_files(settings, project.parent) if project else {}
    surveyed = open_survey(survey, mapping, settings, skip_bad_rows=skip_bad_rows) if survey else None
    if surveyed and meters:
        surveyed = add_meters(surveyed, meters, unit, meter_settings, days=days, skip_days=skip_days)
    answers, settings = add_communities(surveyed, settings, communities)
    home = workspace_path(workspace)
    demand_model = load_model(home, model or settings.builtin_model)
    if out:
        make_folder(out)  # Better to fail now than after a long run.
    with checkpoints_until_saved(home) as checkpoints:
        with progress_bar() as progress:
            run = run_ranking(
                answers, settings, demand_model, files, workspace=home, checkpoints=checkpoints,
                ignore_meters=ignore_meters, download_weather=download_weather, quick=quick, samples=samples,
                seed=seed, threads=threads, scheduler=scheduler, progress=progress,
            )  # fmt: skip
        warn_of_ranking(run.ranking)
        (print_json if as_json else show_ranking)(run.ranking)
        if out:
            tell(f"Report: {write_run(run, out, scenarios=scenarios)}")
    if all(community.failed for community in run.ranking.communities):
        raise typer.Exit(1)


@app.command()
def viability(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="Columns: community, group, customers, ability_to_pay_usd, cost_usd, wh_per_day. "
            "Money is per customer over the project's life.",
        ),
    ],
    adapter: Annotated[Adapter, typer.Option(help="How to seek a mix that needs no subsidy.")] = "published",
    share: Annotated[
        float, typer.Option(help="The share of expenditure behind the table's ability to pay.")
    ] = 0.05,
    lifetime_years: Annotated[int, typer.Option(help="The project life behind it.")] = 12,
    as_json: options.AsJson = False,
) -> None:
    """Gaps and adapted customer mixes, from costs and ability to pay that you already have."""
    from data_contracts.settings import validate_settings
    from data_contracts.viability import AbilityToPay
    from data_contracts.viability_table import read_viability_table
    from serving.output.terminal.printing import print_json, warn
    from serving.output.terminal.ranking import show_viability
    from serving.usecases.viability import assess_table

    basis = validate_settings({"share": share, "lifetime_years": lifetime_years}, AbilityToPay)
    rows, warnings = read_viability_table(table)
    warn(warnings)
    (print_json if as_json else show_viability)(assess_table(rows, adapter, basis))
