"""Generating load from a survey, an appliance table or a count of customers."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Annotated, Literal

from pydantic import Field

from data_contracts.appliances.catalogue import Catalogue, complete_catalogue
from data_contracts.appliances.model import MAX_CUSTOMERS, Village
from data_contracts.appliances.table import published_groups, read_appliances
from data_contracts.errors import InputError, Problem, suggest
from data_contracts.load_settings import MAX_SIMULATED_CUSTOMERS, LoadRun, LoadSettings
from data_contracts.project import Project, is_synthetic
from data_contracts.results import Estimate, Progress, Result, no_progress
from data_contracts.settings import Settings, validate_settings
from data_contracts.source import Source
from data_contracts.survey import Survey
from loadgen.answers import rule_warnings, survey_village, typical_village
from loadgen.generator import Generator, LoadSeries
from loadgen.level import FAR_APART, far_apart, load_scale
from loadgen.summary import LoadSummary, generate_load, settled_kwh_per_day
from serving.machine import available_cores
from serving.usecases.communities import at_project_tariffs, with_communities
from training import DemandModel, WealthGroups, fit_groups
from training.forecasting.forecast import Forecast

MAX_COMMUNITIES = 200
_MAX_THREADS = 4


class CustomerCounts(Settings):
    customers: dict[str, Annotated[float, Field(gt=0, le=MAX_CUSTOMERS)]] = Field(min_length=1, max_length=50)
    """How many there are of each type of customer, or of the published groups nepal_1 to nepal_3."""


class CommunityEnergy(Result):
    community: str
    customers: float
    appliance_kwh_per_day: float
    """What the appliances give in a year with everyone connected."""
    forecast_kwh_per_day: Estimate
    """What the demand model expects."""


class LoadReport(LoadSummary):
    """A generated profile's figures, and what they rest on."""

    demand_basis: Literal["forecast", "appliances"] = "appliances"
    appliance_kwh_per_day: float | None = None
    """For a survey: the unscaled energy of a year with everyone connected."""
    forecast_kwh_per_day: float | None = None
    """For a survey: the mean of the demand model's forecast."""
    communities: list[CommunityEnergy] = []
    model: str | None = None
    synthetic: bool = False
    input_digest: str = ""
    product_version: str = Field(default_factory=lambda: version("surveyload"))


@dataclass(frozen=True)
class GeneratedLoad:
    report: LoadReport
    load: LoadSeries


def table_village(
    appliances: Source, catalogue: Catalogue | None = None, sheet: str | None = None
) -> Village:
    """From an appliance table or a RAMP workbook."""
    return read_appliances(appliances, complete_catalogue(catalogue), sheet)


def counted_village(customers: Mapping[str, float], catalogue: Catalogue | None = None) -> Village:
    """From counts such as {"home": 80, "shop": 5} or {"nepal_1": 60}."""
    counts = validate_settings({"customers": customers}, CustomerCounts).customers
    catalogue = complete_catalogue(catalogue)
    presets = {members.group: members for members in read_appliances(published_groups(), catalogue).classes}
    known = [*catalogue.customers, *presets]
    if unknown := [name for name in counts if name not in known]:
        raise InputError(
            Problem("Unknown type of customer", suggest(name, known), value=name) for name in unknown
        )
    village = typical_village(
        {kind: count for kind, count in counts.items() if kind not in presets}, catalogue
    )
    published = [
        replace(members, customers=counts[name]) for name, members in presets.items() if name in counts
    ]
    return replace(village, classes=(*village.classes, *published))


def survey_villages(
    survey: Survey,
    project: Project,
    groups: WealthGroups | None = None,
    catalogue: Catalogue | None = None,
    *,
    community: str | None = None,
    seed: int = 0,
) -> dict[str, Village]:
    """The chosen community, or else all, in the given wealth groups or those that the survey forms."""
    rows_of = dict(sorted(survey.customers.groupby("community").indices.items()))
    if community is not None and community not in rows_of:
        fix = suggest(community, rows_of)
        raise InputError(Problem("The survey has no such community", fix, file=survey.name, value=community))
    if community is None and len(rows_of) > MAX_COMMUNITIES:
        message = f"The survey has {len(rows_of):,} communities, too many to add up as one load"
        raise InputError(Problem(message, "Choose a community.", file=survey.name))
    wealth = groups or fit_groups(survey, project.ranking.wealth_groups, seed)
    group_of, per_row = wealth.assign(survey), survey.customers_per_row()
    catalogue = complete_catalogue(catalogue, defaults=project.load.defaults)
    return {
        name: survey_village(
            survey.customers.iloc[rows], per_row[rows], group_of[rows], wealth.k, project.load, catalogue
        )
        for name, rows in rows_of.items()
        if community in (None, name)
    }


def joined_village(villages: Mapping[str, Village], scales: Mapping[str, float] | None = None) -> Village:
    """Communities as if on one grid."""
    classes = [
        replace(members, scale=scales[name] if scales else 1.0)
        for name, village in villages.items()
        for members in village.classes
    ]
    warnings = list(rule_warnings(sum((village.rule_counts for village in villages.values()), Counter())))
    if len(villages) > 1:
        warnings.insert(
            0, f"{len(villages)} communities are added up as one load. Choose one to see its own."
        )
    return Village(tuple(classes), next(iter(villages.values())).day_to_day, tuple(warnings))


def village_load(
    village: Village,
    settings: LoadSettings,
    run: LoadRun,
    *,
    capacity_kw: float | None = None,
    key: str = "",
    scale: float = 1.0,
    progress: Progress = no_progress,
) -> GeneratedLoad:
    """The load of a `table_village` or a `counted_village`."""
    threads = min(available_cores(), _MAX_THREADS)
    load, summary = generate_load(
        village,
        settings,
        run,
        key=key,
        scale=scale,
        capacity_kw=capacity_kw,
        threads=threads,
        progress=progress,
    )
    return GeneratedLoad(LoadReport(**dict(summary), input_digest=village.digest), load)


def survey_load(
    survey: Survey,
    project: Project,
    model: DemandModel,
    run: LoadRun,
    catalogue: Catalogue | None = None,
    *,
    community: str | None = None,
    capacity_kw: float | None = None,
    progress: Progress = no_progress,
) -> GeneratedLoad:
    """A survey's load. On the forecast basis, each community's settled year is scaled to its forecast."""
    survey = at_project_tariffs(*with_communities(survey, project))
    villages = survey_villages(survey, project, model.groups, catalogue, community=community, seed=run.seed)
    # Communities that are added up each keep the diversity that they have alone.
    simulated = min(project.load.max_simulated_customers * len(villages), MAX_SIMULATED_CUSTOMERS)
    settings = project.load.model_copy(update={"max_simulated_customers": simulated})
    key, village, scale = ", ".join(villages), joined_village(villages), 1.0
    Generator(village, settings, LoadRun(realisations=1))  # Refuses too much work before any is done.
    forecast = model.forecast(survey, months_connected=project.months_connected)
    energies = []
    for done, (name, own) in enumerate(villages.items()):
        progress("Adding up appliances", done, len(villages))
        energy = CommunityEnergy(
            community=name,
            customers=round(own.customers),
            appliance_kwh_per_day=settled_kwh_per_day(own, project.load, run, name),
            forecast_kwh_per_day=forecast.communities[name].kwh_per_day,
        )
        energies.append(energy)
    warnings = [*survey.warnings, *forecast.warnings, *_community_warnings(energies, forecast)]

    scaled = [energy for energy in energies if energy.appliance_kwh_per_day]
    follows_forecast = project.demand_basis == "forecast" and bool(scaled)
    if follows_forecast:
        scales = {
            one.community: load_scale(project, one.forecast_kwh_per_day.mean, one.appliance_kwh_per_day)
            for one in scaled
        }
        largest = max(scales.values()) or 1.0
        village = joined_village(villages, {name: scales.get(name, 0.0) / largest for name in villages})
        wanted = sum(energy.forecast_kwh_per_day.mean for energy in scaled)
        scale = load_scale(project, wanted, settled_kwh_per_day(village, settings, run, key))
    generated = village_load(
        village, settings, run, capacity_kw=capacity_kw, key=key, scale=scale, progress=progress
    )

    synthetic = is_synthetic(survey, project)
    facts = {
        "demand_basis": "forecast" if follows_forecast else "appliances",
        "appliance_kwh_per_day": sum(energy.appliance_kwh_per_day for energy in energies),
        "forecast_kwh_per_day": sum(energy.forecast_kwh_per_day.mean for energy in energies),
        "communities": energies,
        "model": model.description,
        "synthetic": synthetic,
        "input_digest": survey.digest,
        "warnings": [*["This survey is synthetic."] * synthetic, *warnings, *generated.report.warnings],
    }
    return replace(generated, report=generated.report.model_copy(update=facts))


def _community_warnings(energies: list[CommunityEnergy], forecast: Forecast) -> list[str]:
    """Each warning once, with the communities that it concerns."""
    concerned: dict[str, list[str]] = defaultdict(list)
    for energy in energies:
        notes = list(forecast.communities[energy.community].warnings)
        own, expected = energy.appliance_kwh_per_day, energy.forecast_kwh_per_day.mean
        if not own:
            notes.append("The appliances use nothing, so there is no shape to scale to the forecast.")
        elif far_apart(expected, own):
            notes.append(f"The appliances' energy and the forecast are more than {FAR_APART:g} times apart.")
        for note in notes:
            concerned[note].append(energy.community)
    return [
        note if len(names) == len(energies) else f"{', '.join(names)}: {note}"
        for note, names in concerned.items()
    ]
