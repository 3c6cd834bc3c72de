"""Get a survey ready to run: forecast it, group it, place each community, and record the basis."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import pandas as pd

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.distributions import Distribution
from data_contracts.errors import InputError, Problem, suggest
from data_contracts.project import Project, is_synthetic
from data_contracts.scenario.version_1 import OLD_DEFAULTS_WARNING
from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.survey import quality
from data_contracts.survey.model import Survey
from data_contracts.weather import Weather
from serving.usecases.communities import community_sites, with_communities
from serving.usecases.ranking.households import Households
from serving.usecases.ranking.outline import noted, outline
from serving.usecases.ranking.pricing import forecast_and_price
from serving.usecases.ranking.simulated import CommunityTask, Run
from serving.usecases.weather import site_weather
from simulator.ranking.results import METHOD, Basis, CommunityResult, Flag
from simulator.viability.mix import SENSITIVITY_YEARS
from simulator.viability.spending import Budgets
from training import DemandModel, fit_groups

SYNTHETIC = "This survey is synthetic: it shows how the tool works, and describes no real place."
_TAKEN_AS_CENSUS = (
    "Where no size is given, those surveyed are taken to be all who will connect. A site's cost is shared "
    "among its customers, so size does much to set the order. If they are samples, give the real sizes."
)
_GROWTH_KEYS = {
    "initial_share": "connected_at_start",
    "connection_years": "connection_years",
    "new_customers_per_year": "new_customers_per_year",
}
_COMMUNITIES_LISTED = 200  # A longer list is the ranking itself, and is not repeated among the settings.


@dataclass(frozen=True)
class Plan:
    communities: list[Households]
    sites: dict[str, Site]
    files: Mapping[str, Source]
    run: Run
    basis: Basis
    warnings: list[str]
    flags: list[Flag]
    """For every community."""

    def outline(self, households: Households) -> CommunityResult:
        return noted(outline(households, self.sites[households.name], self.run.project), self.flags, [])

    def weather(self, households: Households) -> Weather:
        site = self.sites[households.name]
        file = _named_file(self.files, site.weather_file) if site.weather_file else None
        return site_weather(site, seed=self.run.seed, file=file)

    def task(self, households: Households) -> CommunityTask:
        return CommunityTask(households, self.outline(households), self.weather(households), self.run)

    def fingerprint(self, stage: str) -> str:
        """Differs whenever any community's result could."""
        digest = hashlib.sha256((stage + self.basis.model_dump_json()).encode())
        for name in sorted(self.files):
            digest.update(self.files[name].digest.encode())
        rows = pd.concat([households.rows for households in self.communities])
        rows = rows.astype(dict.fromkeys(rows.columns[rows.dtypes == "object"], str))  # Some hold lists.
        digest.update(pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes())
        for households in self.communities:
            known = households.forecast, households.stated_line_km, self.sites[households.name]
            digest.update(
                repr(known).encode() + households.groups.tobytes() + households.prices.charged.tobytes()
            )
        return digest.hexdigest()[:32]


def make_plan(
    survey: Survey | None,
    project: Project,
    model: DemandModel,
    files: Mapping[str, Source],
    *,
    samples: int,
    seed: int,
    horizon_years: int | None = None,
    quick: bool = False,
) -> Plan:
    if survey is not None:
        quality.refuse_impossible_units(survey)
    survey, project = with_communities(survey, project)
    if project.revenue == "tariff" and quick and project.ranking.estimator == "published":
        project = project.model_copy(update={"revenue": "ability_to_pay"})  # Its costs are for Nepal's use.
    forecast, prices, price_warnings = forecast_and_price(survey, project, model)
    wealth = model.groups or fit_groups(survey, project.ranking.wealth_groups, seed)
    groups, per_row, counted = wealth.assign(survey), survey.customers_per_row(), survey.counted_rows()
    expenditure_usd, income_usd = survey.monthly_expenditure_usd(), survey.money_usd("monthly_income")
    lines_km = {name: item.line_km for name, item in project.communities.items() if item.line_km is not None}
    communities = [
        Households(
            name,
            survey.customers.iloc[rows],
            per_row[rows],
            counted[rows],
            groups[rows],
            wealth.k,
            Budgets.from_answers(expenditure_usd[rows], income_usd[rows]),
            forecast.communities[name],
            forecast.mean_kwh_per_day[rows],
            prices.take(rows),
            lines_km.get(name, project.network.line_km),
        )
        for name, rows in sorted(survey.customers.groupby("community").indices.items())
    ]
    catalogue_file = project.load.catalogue_file
    catalogue = read_catalogue(_named_file(files, catalogue_file)) if catalogue_file else None
    years = max(horizon_years or 0, project.ability_to_pay.lifetime_years, *SENSITIVITY_YEARS)
    sites = community_sites(survey, project)
    run = Run(_for_workers(project, forecast.price_elasticity), catalogue, samples, seed, years)
    settings, defaults = _flat(project.model_copy(update={"demand": run.project.demand})), _flat(Project())
    synthetic = is_synthetic(survey, project)
    basis = Basis(
        method=METHOD,
        revenue=project.revenue,
        meters_used=any(item.forecast.metered_customers for item in communities),
        title=project.name,
        synthetic=synthetic,
        survey=PurePath(survey.name).name,  # A report gets passed on, and folders are private.
        survey_digest=survey.digest,
        model=model.name,
        model_version=model.version,
        model_description=model.description,
        wealth_groups=f"{wealth.k}, "
        + ("saved with the model" if model.groups else "formed from this survey"),
        samples=samples,
        seed=seed,
        horizon_years=years,
        product_version=version("surveyload"),
        settings=settings,
        defaults_used=[key for key, value in defaults.items() if key in settings and settings[key] == value],
    )
    warnings = [
        *[SYNTHETIC] * synthetic,
        *[OLD_DEFAULTS_WARNING] * (project.format_version == 1),
        *price_warnings,
        *[_TAKEN_AS_CENSUS]
        * bool(len(communities) > 1 and survey.customers["community_customers"].isna().any()),
        *survey.warnings,
        *map(str, quality.unmapped_columns(survey)),
        *forecast.warnings,
        *_unused_sites(project, sites),
    ]
    flags = []
    if header := quality.unread_community_column(survey):
        message = (
            f"The column {header} was not read, so all rows are costed as one village. Map it to community."
        )
        flags.append(Flag(kind="villages_merged", message=message))
    return Plan(communities, sites, files, run, basis, list(dict.fromkeys(warnings)), flags)


def _named_file(files: Mapping[str, Source], name: str) -> Source:
    if name not in files:
        raise InputError(Problem("The project names a file that was not given", "Provide it.", value=name))
    return files[name]


def _for_workers(project: Project, model_elasticity: float | None) -> Project:
    """With the defaults that follow from other settings, and without the lists that the plan has applied."""
    demand, growth, changes = project.demand, project.load.growth, dict[str, Any]()
    if model_elasticity is not None and isinstance(usual := demand.price_elasticity, Distribution):
        changes["price_elasticity"] = usual.model_copy(update={"mean": model_elasticity})
    if project.revenue == "ability_to_pay":
        changes["connected_at_start"] = 1.0  # As published.
    changes |= {
        _GROWTH_KEYS[key]: getattr(growth, key) for key in growth.model_fields_set & _GROWTH_KEYS.keys()
    }
    unset = {key: value for key, value in changes.items() if key not in demand.model_fields_set}
    return project.model_copy(
        update={"demand": demand.model_copy(update=unset), "sites": {}, "communities": {}}
    )


def _unused_sites(project: Project, sites: Mapping[str, Site]) -> Iterator[str]:
    """A site left over beside a community that has none is probably misspelt."""
    if without := [name for name in sites if name not in project.sites]:
        for name in sorted(project.sites.keys() - sites.keys()):
            if (fix := suggest(name, without)).startswith("Did you mean"):
                yield f"The project has a site {name}, but the survey has no such community. {fix}"


def _flat(project: Project) -> dict[str, Any]:
    def flatten(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            if isinstance(value, dict):
                yield from flatten(value, f"{prefix}{key}.")
            else:
                yield prefix + key, value

    settings = project.model_dump(
        mode="json", exclude={"ability_to_pay", "ranking", "name", "format_version", "sites", "communities"}
    )
    for key in ("sites", "communities"):
        if len(table := getattr(project, key)) <= _COMMUNITIES_LISTED:
            settings[key] = {
                name: item.model_dump(mode="json", exclude_unset=True) for name, item in table.items()
            }
    settings["ability_to_pay"] = project.ability_to_pay.model_dump(include={"statistic", "share"})
    return dict(flatten(settings, ""))
