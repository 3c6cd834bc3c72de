"""Keeping a community table, and giving a ranked community back as files."""

from dataclasses import replace
from typing import Literal

from starlette.responses import Response

from data_contracts.source import Source
from serving.http.problems import RefusedError
from serving.http.results import download, request_of, stored_ranking
from serving.http.service import Service
from serving.http.uploads import keep_survey
from serving.jobs.inputs import Assumptions
from serving.jobs.kinds.base import Context, pack_exports
from serving.output.files.ranking import homer_load
from serving.output.files.settings import scenario_files
from serving.storage.store import Store
from serving.storage.tables import JobRow, SurveyRow
from serving.usecases.communities import add_communities

CommunityFormat = Literal["scenario", "homer"]


def keep_communities(
    store: Store, table: Source, assumptions: Assumptions, survey_id: str | None = None
) -> SurveyRow:
    """A new survey: the stored one with the table's sizes, places and tariffs, or the table alone."""
    survey, project, name, mapping = None, assumptions.project, table.name, ""
    if survey_id:
        survey, project = assumptions.open(store, survey_id)
        name, mapping = f"{survey.name} + {table.name}", store.read(SurveyRow.mapping, survey_id)
    survey, project = add_communities(survey, project, table)
    return keep_survey(store, replace(survey, name=name), project, mapping, source_id=survey_id or None)


def community_download(service: Service, job: JobRow, name: str, format: CommunityFormat) -> Response:
    """As it was run. A scenario that names a weather file comes in a zip with it."""
    request = request_of(service.store, job)
    context, ranking = Context(service.store, service.workspace), stored_ranking(service.store, job)
    scenarios, files = request.scenarios(context, ranking, name)
    if not scenarios:
        raise RefusedError(404, "This ranking has no design for such a community.")
    if format == "homer":
        (result,) = (item for item in ranking.communities if item.community == name)
        return download(homer_load(scenarios[0], result), name, "load.txt")
    written = {
        place: text.encode() if isinstance(text, str) else text
        for place, text in scenario_files(scenarios, files).items()
    }
    if len(written) > 1:
        return download(pack_exports(written), name, "scenario.zip")
    return download(written.popitem()[1], name, "scenario.toml")
