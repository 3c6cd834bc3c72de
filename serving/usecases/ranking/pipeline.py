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
from serving.usecases.ranking.execution import Checkpoints, as_finished, open_executor
from serving.usecases.ranking.plan import Plan, make_plan
from serving.usecases.ranking.screened import fitted_estimator, published_estimator, screen_community
from serving.usecases.ranking.simulated import CommunityTask, simulate_community
from simulator.ranking.assessment import assess
from simulator.ranking.comparison import check_rank_key, compare
from simulator.ranking.results import Basis, Ranking
from simulator.ranking.stored import Assessment, CommunityStudy, Study
from training import DemandModel

DEFAULT_SAMPLES = 500


def rank_survey(
    survey: Survey,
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
    """Rank a survey's communities, keeping only each one's summary, so that a whole country fits in memory.

    `files` holds the files that the project names. With `checkpoints`, an interrupted run resumes.
    """
    check_rank_key(project.ranking, screened=quick)
    plan = make_plan(survey, project, model, files or {}, samples=samples, seed=seed, horizon_years=None)
    if quick:
        plan, studies = _screen(plan, executor, progress)
        assessments = [assess(study, project.ability_to_pay, project.ranking.adapter) for study in studies]
    else:
        stage = f"assess {project.ability_to_pay!r} {project.ranking.adapter}"
        packed = _run(plan, _simulate_and_assess, stage, executor, checkpoints, progress)
        assessments = list(map(Assessment.from_bytes, packed))
    return _ranking(assessments, project.ability_to_pay, project.ranking, plan.basis, plan.warnings)


def study_survey(
    survey: Survey,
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
    check_rank_key(project.ranking, screened=quick)
    plan = make_plan(
        survey, project, model, files or {}, samples=samples, seed=seed, horizon_years=horizon_years
    )
    if quick:
        plan, studies = _screen(plan, executor, progress)
        packed = [study.to_bytes() for study in studies]
    else:
        packed = _run(plan, _simulate, "study", executor, checkpoints, progress)
    return Study(plan.basis, plan.warnings, packed)


def rank_study(study: Study, ability_to_pay: AbilityToPay, ranking: RankingSettings) -> Ranking:
    """Rank under another share, lifetime, discount rate, order or budget, without simulating."""
    check_rank_key(ranking, screened=study.basis.cost_estimator is not None)
    if ability_to_pay.lifetime_years > study.basis.horizon_years:
        message = f"This study was simulated for {study.basis.horizon_years} years"
        fix = "Choose a lifetime no longer than that, or run it again."
        raise InputError(Problem(message, fix, key="ability_to_pay.lifetime_years"))
    if ability_to_pay.statistic != (statistic := study.basis.settings["ability_to_pay.statistic"]):
        message = f"This study took each group's {statistic} expenditure"
        raise InputError(Problem(message, "Keep that, or run it again.", key="ability_to_pay.statistic"))
    assessments = [assess(community, ability_to_pay, ranking.adapter) for community in study.communities()]
    return _ranking(assessments, ability_to_pay, ranking, study.basis, study.warnings)


def _simulate(task: CommunityTask) -> bytes:
    return simulate_community(task).to_bytes()


def _simulate_and_assess(task: CommunityTask) -> bytes:
    project = task.run.project
    return assess(simulate_community(task), project.ability_to_pay, project.ranking.adapter).to_bytes()


def _run(
    plan: Plan,
    work: Callable[[CommunityTask], bytes],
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
                done[name], complete = CommunityStudy(failure).to_bytes(), False
            progress(label, len(done), len(plan.communities))
    if complete:
        checkpoints.clear()
    return [done[name] for name in sorted(done)]


def _screen(
    plan: Plan, executor: Executor | None, progress: Progress
) -> tuple[Plan, Iterator[CommunityStudy]]:
    run, largest = plan.run, max(plan.communities, key=lambda item: item.forecast.customers)
    if run.project.ranking.estimator == "published":
        estimator = published_estimator(largest.group_count, run.years)
        caveat = "Costs are those published for Nepal: they ignore the forecast, and have no range."
    else:
        weather = plan.weather(largest)
        with nullcontext(executor) if executor else open_executor() as pool:
            estimator = fitted_estimator(plan.communities, weather, run, pool, progress)
        caveat = (
            f"Costs are estimated from trial systems in the weather of {largest.name}: {weather.description}"
        )
    basis = plan.basis.model_copy(update={"cost_estimator": estimator.fit})
    studies = (screen_community(item, plan.outline(item), estimator, run) for item in plan.communities)
    return replace(plan, basis=basis, warnings=[*plan.warnings, caveat]), studies


def _ranking(
    assessments: list[Assessment],
    ability_to_pay: AbilityToPay,
    settings: RankingSettings,
    basis: Basis,
    warnings: list[str],
) -> Ranking:
    communities, budget = compare(assessments, settings)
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
