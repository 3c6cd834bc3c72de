"""Weather downloaded for a ranking's communities, which happens only on request."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from data_contracts.project import Project
from data_contracts.results import Progress, no_progress
from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.survey.model import Survey
from serving.usecases.communities import community_sites, with_communities
from serving.usecases.weather_download import download_weather
from serving.usecases.weather_services import Provider


def with_downloaded_weather(
    survey: Survey,
    project: Project,
    files: Mapping[str, Source],
    provider: Provider,
    workspace: Path,
    progress: Progress = no_progress,
) -> tuple[Survey, Project, dict[str, Source]]:
    """The same three, with weather for each community that has coordinates and no file of its own."""
    survey, project = with_communities(survey, project)
    wanted = {name: site for name, site in community_sites(survey, project).items() if not site.weather_file}
    downloaded = download_weather(wanted, provider, workspace, progress)
    sites = dict(project.sites)
    for name, source in downloaded.files.items():
        sites[name] = sites.get(name, Site()).model_copy(update={"weather_file": source.name})
    return (
        replace(survey, warnings=(*survey.warnings, *downloaded.warnings)),
        project.model_copy(update={"sites": sites}),
        {**files, **{source.name: source for source in downloaded.files.values()}},
    )
