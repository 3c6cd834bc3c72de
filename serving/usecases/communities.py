"""What a project says of each community, put to its survey: sizes, places and tariffs."""

from dataclasses import replace

import numpy as np

from data_contracts.communities.joining import in_survey_spelling, join_communities, main_type
from data_contracts.communities.table import read_communities
from data_contracts.merging import merged
from data_contracts.project import Project
from data_contracts.results import Floats
from data_contracts.settings import validate_settings
from data_contracts.site import Site
from data_contracts.survey.model import Survey
from data_contracts.tables.book import TableLike
from training.builtin.evidence import TYPICAL_MIX

_PLACE = {"latitude", "longitude", "insolation_kwh_per_m2_day"}


def add_communities(
    survey: Survey | None, project: Project, table: TableLike | None
) -> tuple[Survey, Project]:
    """The survey and the project with a community table in them. Either a survey or a table is needed."""
    if table is None:
        return with_communities(survey, project)
    listed, warnings = read_communities(table)
    own, listed = (in_survey_spelling(communities, survey) for communities in (project.communities, listed))
    for name in own.keys() & listed.keys():
        older, newer = (community.model_dump(exclude_unset=True) for community in (own[name], listed[name]))
        listed[name] = validate_settings(merged(older, newer), type(own[name]), file=f"the community {name}")
    survey, project = with_communities(survey, project.model_copy(update={"communities": own | listed}))
    return replace(survey, warnings=(*survey.warnings, *warnings)), project


def with_communities(survey: Survey | None, project: Project) -> tuple[Survey, Project]:
    """The survey weighted to the project's `communities`. Doing this twice changes nothing."""
    if project.communities:
        project = project.model_copy(update={"communities": in_survey_spelling(project.communities, survey)})
    return join_communities(survey, project.communities, TYPICAL_MIX), project


def community_sites(survey: Survey, project: Project) -> dict[str, Site]:
    """Each of these wins over those before it: [site], the survey's coordinates, [sites], [communities]."""
    fixes = survey.customers[["community", "latitude", "longitude"]].dropna()
    fixes = fixes[(fixes["latitude"] != 0) | (fixes["longitude"] != 0)]  # 0, 0 is a failed fix.
    middles = fixes.groupby("community").median().to_dict("index")
    shared, sites = project.site.model_dump(exclude_unset=True), {}
    for name in sorted(survey.customers["community"].unique()):
        settings = shared | middles.get(name, {})
        if name in project.sites:
            settings |= project.sites[name].model_dump(exclude_unset=True)
        if name in project.communities:
            settings |= project.communities[name].model_dump(include=_PLACE, exclude_none=True)
        sites[name] = validate_settings(settings, Site, file=f"the site of {name}")
    return sites


def community_tariffs(survey: Survey, project: Project) -> Floats:
    """For each row, its community's price in USD a kWh as the project sets it; NaN where it sets none."""
    own = {name: community.tariff_usd_per_kwh for name, community in project.communities.items()}
    tariffs = np.array([own.get(name) for name in survey.customers["community"].tolist()], dtype=np.float64)
    return np.where(np.isnan(tariffs), np.array(project.tariff_usd_per_kwh, dtype=np.float64), tariffs)


def type_tariffs(survey: Survey, project: Project) -> Floats:
    """For each row, the price that the project sets for its type of customer; NaN where it sets none."""
    by_type = project.billing.tariff_by_type
    return np.array(
        [by_type.get(main_type(kinds)) for kinds in survey.customers["customer_type"].tolist()],
        dtype=np.float64,
    )


def first_known(*choices: Floats | float | None) -> Floats:
    """In each row, the first of these that is not NaN."""
    known = np.array(np.nan)
    for choice in choices:
        known = np.where(np.isnan(known), np.array(choice, dtype=np.float64), known)
    return known


def stated_tariffs(survey: Survey) -> Floats:
    """The survey's own prices, which its meters were read at."""
    return first_known(survey.cells("tariff_usd_per_kwh"), survey.money_usd("tariff_peak"))


def at_tariffs(survey: Survey, tariffs: Floats) -> Survey:
    """With these in the rows that state no price of their own."""
    if np.isnan(tariffs).all():
        return survey
    known = first_known(stated_tariffs(survey), tariffs)
    return replace(survey, customers=survey.customers.assign(tariff_usd_per_kwh=known))


def at_project_tariffs(survey: Survey, project: Project) -> Survey:
    """With the project's prices in the rows that state none, so that a model forecasts for them."""
    if project.tariff_usd_per_kwh is None and not (project.communities or project.billing.tariff_by_type):
        return survey
    return at_tariffs(survey, first_known(type_tariffs(survey, project), community_tariffs(survey, project)))
