"""A ranked community as a scenario, to go on with in `simulate`, `size` and `sensitivity`."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project
from data_contracts.scenario import Scenario
from data_contracts.settings import validate_settings
from data_contracts.source import Source
from data_contracts.survey.model import Survey
from serving.usecases.ranking.plan import make_plan
from simulator.ranking.results import METHOD, Ranking
from training import DemandModel

_SIGNIFICANT = ".5g"


def community_scenarios(
    ranking: Ranking,
    survey: Survey | None,
    project: Project,
    model: DemandModel,
    files: Mapping[str, Source] | None = None,
    names: Collection[str] | None = None,
) -> Iterator[Scenario]:
    """A scenario for each community that has a design, or for those named. Its `name` is the community's.

    The other arguments must be those that the ranking was made from: its load is generated again from them.
    """
    basis = ranking.basis
    if basis.cost_estimator or basis.method != METHOD:
        why = (
            "A quick screening has no designs"
            if basis.cost_estimator
            else "An earlier release made this ranking"
        )
        raise InputError(Problem(f"{why}, so there are no scenarios", "Run the full ranking."))
    plan = make_plan(survey, project, model, files or {}, samples=basis.samples, seed=basis.seed)
    designs = {item.community: item.design for item in ranking.communities if item.design}
    note = f"From a ranking of {basis.survey}{' (synthetic)' * basis.synthetic}, at seed {basis.seed}."
    if basis.revenue != "tariff":
        note += " That counted what customers can afford, and this counts their bills, so the grants differ."
    for households in plan.communities:
        if households.name in designs and (names is None or households.name in names):
            case = plan.run.case(plan.run.load(households).demand, plan.weather(households))
            tables: dict[str, Any] = case.scenario.model_dump(exclude_unset=True, exclude_none=True)
            for index, load in enumerate(tables["loads"]):
                del load["file"]
                load["hourly_kw"] = [float(format(kw, _SIGNIFICANT)) for kw in case.file_loads_kw[index]]
            tables["economy"]["units_per_usd"] = project.economy.units_per_usd
            tables |= {
                "format_version": Scenario.current_version(),
                "name": households.name[:200],
                "note": note,
                "years": ranking.ability_to_pay.lifetime_years,
                "site": plan.sites[households.name].model_dump(exclude_unset=True, exclude_none=True),
                "design": designs[households.name].model_dump(),
            }
            yield validate_settings(tables, Scenario)
