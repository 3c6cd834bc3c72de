"""The `train`, `predict` and `groups` commands."""

from pathlib import Path
from typing import Annotated

import typer

from serving.cli import demand_models
from serving.cli.meter_options import MeterSettingsFile, MetersFile, MeterUnit, SkipDays, WindowDays
from serving.cli.options import (
    AsJson,
    ChartFile,
    CommunitiesFile,
    IgnoreMeters,
    MappingFile,
    ModelName,
    OptionalSurveyFile,
    ProjectFile,
    Seed,
    SkipBadRows,
    SurveyFile,
    Workspace,
    refuse_without_survey,
)

app = typer.Typer()
_CUSTOMERS_SHOWN = 20


@app.command()
def train(
    survey_file: SurveyFile,
    name: Annotated[str, typer.Option("--name", help="The model's name. Training it again adds a version.")],
    mapping: MappingFile = None,
    project_file: ProjectFile = None,
    communities: CommunitiesFile = None,
    splits: Annotated[int, typer.Option("--splits", min=1, max=1_000, help="Random 70/30 test splits.")] = 30,
    k: Annotated[int, typer.Option("--k", "-k", min=1, max=20, help="Wealth groups to save with it.")] = 3,
    promote: Annotated[
        bool, typer.Option(help="Make this version the champion, which the name gives.")
    ] = True,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            help="ols, ridge, lasso, pcr, random_forest or intercept. Else ridge, unless one clearly wins.",
        ),
    ] = None,
    meters: MetersFile = None,
    unit: MeterUnit = None,
    meter_settings: MeterSettingsFile = None,
    days: WindowDays = 30,
    skip_days: SkipDays = 0,
    skip_bad_rows: SkipBadRows = False,
    seed: Seed = 0,
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Train demand models on a survey with metered use, and compare them with the built-in one."""
    from data_contracts.project import read_project
    from serving.output.files.model_card import model_attachments
    from serving.output.terminal.demand import print_training
    from serving.output.terminal.printing import print_json, progress_bar, warn
    from serving.usecases.checking import open_survey
    from serving.usecases.communities import add_communities
    from serving.usecases.demand import add_meters, train_survey
    from serving.workspace import workspace_path

    project = read_project(project_file)
    survey = open_survey(survey_file, mapping, project, skip_bad_rows=skip_bad_rows)
    if meters:
        survey = add_meters(survey, meters, unit, meter_settings, days=days, skip_days=skip_days)
    survey, project = add_communities(survey, project, communities)
    with progress_bar() as progress:
        details = train_survey(
            workspace_path(workspace),
            survey,
            name,
            project,
            attach=model_attachments,
            splits=splits,
            groups=k,
            seed=seed,
            promote=promote,
            method=method,
            progress=progress,
        )
    warn(details.warnings)
    if as_json:
        print_json(details)
    else:
        print_training(details)


@app.command()
def predict(
    survey_file: OptionalSurveyFile = None,
    communities: CommunitiesFile = None,
    model: ModelName = None,
    mapping: MappingFile = None,
    project_file: ProjectFile = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", help="Write every customer to this .csv, or both tables to an .xlsx."),
    ] = None,
    chart: ChartFile = None,
    ignore_meters: IgnoreMeters = False,
    meters: MetersFile = None,
    unit: MeterUnit = None,
    meter_settings: MeterSettingsFile = None,
    days: WindowDays = 30,
    skip_days: SkipDays = 0,
    skip_bad_rows: SkipBadRows = False,
    _: Annotated[int, typer.Option("--seed", min=0, help="Changes nothing: a forecast makes no draws.")] = 0,
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Forecast the daily use of each customer and community, with 90% intervals."""
    from data_contracts.project import read_project
    from serving.output.terminal.demand import print_prediction, save_prediction
    from serving.output.terminal.printing import print_json, warn
    from serving.usecases.checking import open_survey
    from serving.usecases.communities import add_communities
    from serving.usecases.demand import add_meters, predict_survey
    from serving.usecases.models import load_model
    from serving.workspace import workspace_path

    refuse_without_survey(survey_file, mapping, meters)
    project = read_project(project_file)
    demand_model = load_model(workspace_path(workspace), model or project.builtin_model)
    surveyed = (
        open_survey(survey_file, mapping, project, skip_bad_rows=skip_bad_rows) if survey_file else None
    )
    if surveyed and meters:
        surveyed = add_meters(surveyed, meters, unit, meter_settings, days=days, skip_days=skip_days)
    survey, project = add_communities(surveyed, project, communities)
    prediction = predict_survey(survey, demand_model, project, ignore_meters=ignore_meters)
    demand_models.refuse_to_replace(out, survey_file, meters, communities)
    save_prediction(prediction, out, chart)
    warn(prediction.warnings)
    if as_json:
        print_json(prediction)
    else:
        print_prediction(prediction, _CUSTOMERS_SHOWN)


@app.command()
def groups(
    survey_file: SurveyFile,
    mapping: MappingFile = None,
    project_file: ProjectFile = None,
    k: Annotated[
        int | None, typer.Option("--k", "-k", min=1, max=20, help="How many groups. Else 3.")
    ] = None,
    model: Annotated[
        str | None, typer.Option("--model", help="Use the groups saved with a trained model.")
    ] = None,
    saved_file: Annotated[
        Path | None, typer.Option("--groups", help="Use the groups in a file from --save.")
    ] = None,
    save: Annotated[Path | None, typer.Option("--save", help="Save the groups in this TOML file.")] = None,
    skip_bad_rows: SkipBadRows = False,
    seed: Seed = 0,
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Sort customers into wealth groups, and give each community's shares."""
    import tomli_w

    from data_contracts.project import read_project
    from serving.output.terminal.demand import print_groups
    from serving.output.terminal.printing import print_json, warn
    from serving.usecases.checking import open_survey
    from serving.usecases.demand import group_survey, saved_groups
    from serving.workspace import workspace_path, write_file

    if sum(choice is not None for choice in (k, model, saved_file)) > 1:
        raise typer.BadParameter("Give only one of --k, --model and --groups.")
    project = read_project(project_file)
    survey = open_survey(survey_file, mapping, project, skip_bad_rows=skip_bad_rows)
    saved = saved_groups(workspace_path(workspace), model, saved_file)
    summary = group_survey(survey, project, k=k or 3, seed=seed, saved=saved)
    if save:
        demand_models.refuse_to_replace(save, survey_file, mapping, project_file)
        write_file(save, tomli_w.dumps(summary.definition.model_dump(mode="json")))
    warn(summary.warnings)
    if as_json:
        print_json(summary)
    else:
        print_groups(summary)


app.add_typer(demand_models.app, name="models")
