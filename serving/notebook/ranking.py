"""Ranking, from Python."""

from contextlib import nullcontext
from os import PathLike
from pathlib import Path

from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.project import read_project_files
from data_contracts.settings import Settings, with_changes
from data_contracts.tables import TableLike
from data_contracts.viability import RankKey
from serving.notebook.inputs import (
    ModelLike,
    ProjectLike,
    SurveyLike,
    model_of,
    project_of,
    settings_of,
    survey_of,
)
from serving.usecases.ranking.execution import checkpoints_until_saved
from serving.usecases.ranking.pipeline import DEFAULT_SAMPLES
from serving.usecases.ranking_run import run_ranking
from serving.usecases.simulation import MAX_SAMPLES
from serving.usecases.weather_services import Provider
from serving.workspace import make_folder, workspace_path
from simulator.ranking.results import Ranking


class _Options(Settings):
    """The limits that the command's flags have."""

    samples: int = Field(ge=1, le=MAX_SAMPLES)
    seed: int = Field(ge=0)
    threads: int | None = Field(ge=1, le=256)
    download_weather: Provider | None


def rank(
    survey: SurveyLike | None = None,
    project: ProjectLike | None = None,
    *,
    model: ModelLike | None = None,
    communities: TableLike | None = None,
    tariff_usd_per_kwh: float | None = None,
    rank_by: RankKey | None = None,
    budget_usd: float | None = None,
    ignore_meters: bool = False,
    download_weather: Provider | None = None,
    quick: bool = False,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    out: Path | str | None = None,
    scenarios: bool = False,
    workspace: Path | str | None = None,
) -> Ranking:
    """Size a mini-grid for each community, simulate its finances, and rank them by their need of subsidy.

    Parameters
    ----------
    survey
        A DataFrame or a path, or what `read_survey` returns. With `communities` it may be left out.
    project
        The assumptions: the path of a project file, a dict of its keys, or a `Project`. The files that it
        names are relative to its own file, or else to the current folder.
    model
        What `train` returns, a `DemandModel`, or a name such as "kenya" or "kenya:2". Else the project's
        `builtin_model`.
    communities
        A DataFrame or a path with a row for each community: `community`, `customers`, counts by type of
        customer, `latitude`, `longitude`, `line_km` and `tariff_usd_per_kwh`.
    tariff_usd_per_kwh
        The price, where a community has none of its own. Else the project's, the survey's or 0.50.
    rank_by
        "gap_per_customer", "gap", "grant", "grant_per_customer" or "chance_viable". Else the project's.
    budget_usd
        Choose the communities that connect the most customers for this subsidy.
    ignore_meters
        Forecast from the answers alone, even where use is metered.
    download_weather
        "nasa-power" or "pvgis", to fetch weather for each community's coordinates. This uses the network.
    quick
        Simulate only a few trial systems, and scale them to each community.
    samples
        The futures simulated for each community.
    seed
        The same inputs and seed give the same result, on any number of threads or workers.
    threads
        How many communities run at once. Else one for each core.
    scheduler
        The address of a Dask cluster to run them on.
    out
        A folder for report.html, and the ranking as CSV, xlsx, JSON and GeoJSON.
    scenarios
        Also write scenarios/*.toml under `out`, one for each community, for `simulate`.
    workspace
        Where named models and downloads are kept. Else SURVEYLOAD_HOME, or ~/.surveyload. If it is given,
        an interrupted run resumes from it.

    Returns
    -------
    Ranking
        The communities, best first. Money is in today's USD over the project's life.

    Raises
    ------
    InputError
        With every problem found in the inputs, or with a question about a unit that cannot be true.

    Warns
    -----
    UserWarning
        With what was assumed or is doubtful in the survey. The result's `warnings` add the ranking's.

    Examples
    --------
    >>> import pandas as pd
    >>> import surveyload
    >>> counts = pd.DataFrame({"community": ["Mto (synthetic)"], "customers": [120]})
    >>> ranking = surveyload.rank(communities=counts, tariff_usd_per_kwh=0.6, samples=16)
    >>> ranking.to_frame()[["rank", "community", "tariff_usd_per_kwh"]]
       rank        community  tariff_usd_per_kwh
    0     1  Mto (synthetic)                 0.6
    """
    if scenarios and (quick or out is None):
        raise InputError(Problem("Scenarios need designs and a folder", "Give `out`, and leave out `quick`."))
    given = {"samples": samples, "seed": seed, "threads": threads, "download_weather": download_weather}
    options = settings_of(given, _Options)
    settings = with_changes(
        project_of(project, tariff_usd_per_kwh), ranking={"rank_by": rank_by, "budget_usd": budget_usd}
    )
    files = read_project_files(settings, Path(project).parent if isinstance(project, str | PathLike) else ".")
    answers, settings = survey_of(survey, settings, communities)
    demand_model, home = model_of(model, settings, workspace), workspace_path(workspace)
    if out is not None:
        make_folder(Path(out))  # Better to fail now than after a long run.
    with checkpoints_until_saved(home) if workspace else nullcontext() as checkpoints:
        run = run_ranking(
            answers, settings, demand_model, files, workspace=home, checkpoints=checkpoints,
            ignore_meters=ignore_meters, quick=quick, scheduler=scheduler, **dict(options),
        )  # fmt: skip
        if out is not None:
            from serving.output.files.ranking_run import write_run

            write_run(run, out, scenarios=scenarios)
    return run.ranking
