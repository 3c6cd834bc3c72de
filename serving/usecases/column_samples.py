"""A few of each column's values, for a person who is matching a file's columns to ours."""

from data_contracts.source import Source
from data_contracts.survey.drafting.choosing import questions_in
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.joins import found_joins, join_table
from data_contracts.survey.mapping import SurveyMapping
from serving.usecases.checking import MappingDraft

_VALUES, _CHARACTERS, _ROWS_SEARCHED = 4, 40, 2_000


def column_samples(source: Source, draft: MappingDraft) -> dict[str, list[str]]:
    """The first distinct answers under each of the draft's headers; for bare tick boxes, their labels."""
    file = SurveyFile(source, SurveyMapping(file=draft.mapping.file))
    if not set(draft.headers) <= questions_in(file).keys():
        if draft.mapping.customer_key:
            file.gather(draft.mapping.customer_key)
        for join in list(found_joins(file)):
            join_table(file, join)
    cells, questions = file.table.cells.head(_ROWS_SEARCHED), questions_in(file)
    samples = {}
    for header in draft.headers:
        answers = cells[header].unique() if header in cells else questions.get(header, {}).values()
        first = [text for text in answers if text][:_VALUES]
        samples[header] = [text[:_CHARACTERS] + "…" * (len(text) > _CHARACTERS) for text in first]
    return samples
