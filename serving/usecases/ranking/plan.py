"""Get a survey ready to run: forecast it, group it, place each community, and record the basis."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.errors import InputError, Problem, suggest
from data_contracts.project import Project, is_synthetic
from data_contracts.results import Floats
from data_contracts.settings import validate_settings
from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.survey.model import Survey
from data_contracts.weather import Weather
from serving.usecases.ranking.households import Households
from serving.usecases.ranking.simulated import CommunityTask, Run, price_site
from serving.usecases.weather import site_weather
from simulator.ranking.results import Basis, CommunityResult
from simulator.viability.mix import SENSITIVITY_YEARS
from simulator.viability.spending import Budgets
from training import DemandModel, fit_groups

SYNTHETIC = "This survey is synthetic: it shows how the tool works, and describes no real place."


@dataclass(frozen=True)
class Plan:
    communities: list[Households]
    sites: dict[str, Site]
    files: Mapping[str, Source]
    run: Run
    basis: Basis
    warnings: list[str]

    def outline(self, households: Households) -> CommunityResult:
        site = self.sites[households.name]
        return households.result(site.latitude, site.longitude)

    def weather(self, households: Households) -> Weather:
        site = self.sites[households.name]
        if site.weather_file is None:
            return site_weather(site, seed=self.run.seed)
        if site not in self._weather_read:
            file = _named_file(self.files, site.weather_file)
            self._weather_read[site] = site_weather(site, seed=self.run.seed, file=file)
        return self._weather_read[site]

    def task(self, households: Households) -> CommunityTask:
        return CommunityTask(
            households, self.outline(households), self.weather(households), self._site_costs_usd, self.run
        )

    def fingerprint(self, stage: str) -> str:
        """Differs whenever any community's result could."""
        digest = hashlib.sha256((stage + self.basis.model_dump_json()).encode())
        for name in sorted(self.files):
            digest.update(self.files[name].digest.encode())
        rows = pd.concat([households.rows for households in self.communities])
        digest.update(pd.util.hash_pandas_object(rows.astype(str), index=False).to_numpy().tobytes())
        for households in self.communities:
            digest.update(repr(households.forecast).encode() + households.groups.tobytes())
        return digest.hexdigest()[:32]

    @cached_property
    def _site_costs_usd(self) -> tuple[Floats, Floats]:
        return price_site(self.run, site_weather(Site(), seed=self.run.seed))

    @cached_property
    def _weather_read(self) -> dict[Site, Weather]:
        return {}


def make_plan(
    survey: Survey,
    project: Project,
    model: DemandModel,
    files: Mapping[str, Source],
    *,
    samples: int,
    seed: int,
    horizon_years: int | None,
) -> Plan:
    forecast = model.forecast(survey, months_connected=project.months_connected)
    wealth = model.groups or fit_groups(survey, project.ranking.wealth_groups, seed)
    groups, per_row = wealth.assign(survey), survey.customers_per_row()
    expenditure_usd, income_usd = survey.monthly_expenditure_usd(), survey.money_usd("monthly_income")
    communities = [
        Households(
            name,
            survey.customers.iloc[rows],
            per_row[rows],
            groups[rows],
            wealth.k,
            Budgets.from_answers(expenditure_usd[rows], income_usd[rows]),
            forecast.communities[name],
        )
        for name, rows in sorted(survey.customers.groupby("community").indices.items())
    ]
    catalogue_file = project.load.catalogue_file
    catalogue = read_catalogue(_named_file(files, catalogue_file)) if catalogue_file else None
    years = max(horizon_years or 0, project.ability_to_pay.lifetime_years, *SENSITIVITY_YEARS)
    sites = {households.name: _site(project, households) for households in communities}
    settings, defaults = _flat(project), _flat(Project())
    synthetic = is_synthetic(survey, project)
    basis = Basis(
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
        *survey.warnings,
        *forecast.warnings,
        *_unused_sites(project, sites),
    ]
    return Plan(communities, sites, files, Run(project, catalogue, samples, seed, years), basis, warnings)


def _named_file(files: Mapping[str, Source], name: str) -> Source:
    if name not in files:
        raise InputError(Problem("The project names a file that was not given", "Provide it.", value=name))
    return files[name]


def _site(project: Project, households: Households) -> Site:
    """The community's own table wins over the survey's coordinates, and they over [site]."""
    settings = project.site.model_dump(exclude_unset=True)
    located = households.rows[["latitude", "longitude"]].dropna().to_numpy()
    if len(located):
        settings["latitude"], settings["longitude"] = np.median(located, axis=0).tolist()
    if households.name in project.sites:
        settings |= project.sites[households.name].model_dump(exclude_unset=True)
    return validate_settings(settings, Site, file=f"the site of {households.name}")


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
        mode="json", exclude={"ability_to_pay", "ranking", "name", "format_version"}
    )
    settings["sites"] = {
        name: site.model_dump(mode="json", exclude_unset=True) for name, site in project.sites.items()
    }
    settings["ability_to_pay"] = {"statistic": project.ability_to_pay.statistic}
    return dict(flatten(settings, ""))
