"""The ranking's use cases."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project
from data_contracts.results import Progress, no_progress
from data_contracts.source import Source
from data_contracts.survey.model import Survey
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.usecases.idle_settings import idle_in_project
from serving.usecases.ranking.execution import Checkpoints, as_finished, open_executor
from serving.usecases.ranking.households import Households
from serving.usecases.ranking.plan import Plan, make_plan
from serving.usecases.ranking.screened import published_study, run_trials
from serving.usecases.ranking.simulated import CommunityTask, Run, simulate_community
from simulator.ranking.assessment import assess
from simulator.ranking.comparison import check_rank_key, check_screening, compare
from simulator.ranking.results import Basis, CommunityResult, Ranking
from simulator.ranking.stored import Assessment, CommunityStudy, Study
from simulator.viability.estimator import PUBLISHED_FIT
from training import DemandModel

DEFAULT_SAMPLES = 500
_SCALED_NOT_SIMULATED = (
    "Households buy another amount at this share of their budgets. The plant's cost was scaled to it, while "
    "the designs are those of the run. Run it again to size them anew."
)


def rank_survey(
    survey: Survey | None,
    project: Project,
    model: DemandModel,
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    files: Mapping[str, Source] | None = None,
    quick: bool = False,
    executor: Executor | None = None,
    checkpoints: Path | None = None,
    progress: Progress = no_progress,
) -> Ranking:
    """Size a mini-grid for each community, simulate its finances, and rank them by their need of subsidy.

    Only each community's summary is kept, so that a whole country fits in memory.

    Parameters
    ----------
    survey
        The customers. It may be None where the project's `communities` give each one's size.
    project
        The assumptions: tariff, costs, finance, sites and the order.
    model
        Forecasts daily use.
    samples
        The futures simulated for each community.
    seed
        The same inputs and seed give the same result, on any number of threads or workers.
    files
        The files that the project names, by those names.
    quick
        Simulate only a few trial systems, and scale them to each community.
    executor
        Any `concurrent.futures` executor. Else a thread for each core.
    checkpoints
        A folder from which an interrupted run resumes.
    progress
        Called with a stage's name, the steps done and the steps in all.

    Returns
    -------
    Ranking
        The communities, best first. Money is in today's USD over the project's life.

    Examples
    --------
    >>> from data_contracts import Project
    >>> from serving import rank_survey
    >>> from training import builtin_model
    >>> project = Project(communities={"Mto (synthetic)": {"customers": 120}})
    >>> rank_survey(None, project, builtin_model(), samples=16).communities[0].rank
    1
    """
    check_screening(project.ranking, quick=quick)
    plan = make_plan(survey, project, model, files or {}, samples=samples, seed=seed, quick=quick)
    if quick:
        plan, studies = _screen(plan, executor, progress)
        assessments = [assess(study, project.ability_to_pay, project.ranking.adapter) for study in studies]
    else:
        stage = f"assess {project.ability_to_pay!r} {project.ranking.adapter}"
        packed = _run(plan, _simulate_and_assess, Assessment, stage, executor, checkpoints, progress)
        assessments = list(map(Assessment.from_bytes, packed))
    warnings = _warnings(plan, project, assessments, quick=quick)
    return _ranking(assessments, project.ability_to_pay, project.ranking, plan.basis, warnings)


def study_survey(
    survey: Survey | None,
    project: Project,
    model: DemandModel,
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    files: Mapping[str, Source] | None = None,
    horizon_years: int | None = None,
    quick: bool = False,
    executor: Executor | None = None,
    checkpoints: Path | None = None,
    progress: Progress = no_progress,
) -> Study:
    """The slow half of `rank_survey`, kept whole so that `rank_study` can rank it many times."""
    check_screening(project.ranking, quick=quick)
    plan = make_plan(
        survey,
        project,
        model,
        files or {},
        samples=samples,
        seed=seed,
        horizon_years=horizon_years,
        quick=quick,
    )
    if quick:
        plan, studies = _screen(plan, executor, progress)
        packed = [study.to_bytes() for study in studies]
    else:
        packed = _run(plan, _simulate, CommunityStudy, "study", executor, checkpoints, progress)
    assessments: list[Assessment] = []
    for community in map(CommunityStudy.from_bytes, packed):
        progress("Ranking", len(assessments), len(packed))
        assessments.append(assess(community, project.ability_to_pay, project.ranking.adapter))
    warnings = _warnings(plan, project, assessments, quick=quick)
    ranking = _ranking(assessments, project.ability_to_pay, project.ranking, plan.basis, warnings)
    return Study(plan.basis, warnings, packed, ranking)


def rank_study(study: Study, ability_to_pay: AbilityToPay, ranking: RankingSettings) -> Ranking:
    """Rank under another share, lifetime, discount rate, order or budget, without simulating."""
    check_rank_key(
        ranking,
        has_grants=(fit := study.basis.cost_estimator) is None
        or (study.basis.method != "0.1" and fit != PUBLISHED_FIT),
    )
    if ability_to_pay.lifetime_years > study.basis.horizon_years:
        message = f"This study was simulated for {study.basis.horizon_years} years"
        fix = "Choose a lifetime no longer than that, or run it again."
        raise InputError(Problem(message, fix, key="ability_to_pay.lifetime_years"))
    if ability_to_pay.statistic != (statistic := study.basis.settings["ability_to_pay.statistic"]):
        message = f"This study took each group's {statistic} expenditure"
        raise InputError(Problem(message, "Keep that, or run it again.", key="ability_to_pay.statistic"))
    assessments = [assess(community, ability_to_pay, ranking.adapter) for community in study.communities()]
    warnings = study.warnings
    simulated_share = study.basis.settings.get("ability_to_pay.share")
    if study.basis.revenue == "tariff" and ability_to_pay.share != simulated_share:
        warnings = [*warnings, _SCALED_NOT_SIMULATED]
    return _ranking(assessments, ability_to_pay, ranking, study.basis, warnings)


def _simulate(task: CommunityTask) -> bytes:
    return simulate_community(task).to_bytes()


def _simulate_and_assess(task: CommunityTask) -> bytes:
    project = task.run.project
    return assess(simulate_community(task), project.ability_to_pay, project.ranking.adapter).to_bytes()


def _run(
    plan: Plan,
    work: Callable[[CommunityTask], bytes],
    unfinished: type[Assessment | CommunityStudy],
    stage: str,
    executor: Executor | None,
    folder: Path | None,
    progress: Progress,
) -> list[bytes]:
    """Each community's packed result, by name. One that fails is recorded, and the rest go on."""
    checkpoints = Checkpoints(folder and folder / plan.fingerprint(stage))
    done = {item.name: data for item in plan.communities if (data := checkpoints.read(item.name))}
    label = f"Resuming after {len(done):,} finished communities" if done else "Sizing and simulating"
    progress(label, len(done), len(plan.communities))
    tasks = map(plan.task, [item for item in plan.communities if item.name not in done])
    complete = True
    with nullcontext(executor) if executor else open_executor() as pool:
        for task, future in as_finished(pool, work, tasks):
            name = task.households.name
            try:
                done[name] = future.result()
                checkpoints.write(name, done[name])
            except Exception as error:
                reason = f"Not ranked: its simulation failed ({type(error).__name__}: {error})."
                failure = task.outline.model_copy(update={"failed": True, "reason": reason})
                done[name], complete = unfinished(failure).to_bytes(), False
            progress(label, len(done), len(plan.communities))
    if complete:
        checkpoints.clear()
    return [done[name] for name in sorted(done)]


def _screen(
    plan: Plan, executor: Executor | None, progress: Progress
) -> tuple[Plan, Iterator[CommunityStudy]]:
    run, largest = plan.run, max(plan.communities, key=lambda item: item.forecast.customers)
    if run.project.ranking.estimator == "published":
        fit = PUBLISHED_FIT
        study: Callable[[Households, CommunityResult, Run], CommunityStudy] = published_study
        caveat = (
            "Costs are those published for Nepal: they ignore the forecast, and have no range. "
            "They are set against what customers can afford, as there."
        )
    else:
        weather = plan.weather(largest)
        with nullcontext(executor) if executor else open_executor() as pool:
            screening = run_trials(plan.communities, weather, run, pool, progress)
        fit = screening.fit
        study = screening.study
        caveat = (
            f"Costs are scaled from trial systems in the weather of {largest.name}: {weather.description}."
        )

    def studies() -> Iterator[CommunityStudy]:
        for done, households in enumerate(plan.communities):
            progress("Screening", done, len(plan.communities))
            yield study(households, plan.outline(households), run)

    basis = plan.basis.model_copy(update={"cost_estimator": fit})
    return replace(plan, basis=basis, warnings=[*plan.warnings, caveat]), studies()


def _warnings(plan: Plan, project: Project, assessments: list[Assessment], *, quick: bool) -> list[str]:
    return [*plan.warnings, *idle_in_project(project, [item.result for item in assessments], quick=quick)]


def _ranking(
    assessments: list[Assessment],
    ability_to_pay: AbilityToPay,
    settings: RankingSettings,
    basis: Basis,
    warnings: list[str],
) -> Ranking:
    communities, budget = compare(assessments, settings, basis.revenue)
    if failed := sum(community.failed for community in communities):
        warnings = [*warnings, f"The simulation failed for {failed:,} of {len(communities):,} communities."]
    return Ranking(
        communities=communities,
        budget=budget,
        ability_to_pay=ability_to_pay,
        ranking=settings,
        basis=basis,
        warnings=warnings,
    )
