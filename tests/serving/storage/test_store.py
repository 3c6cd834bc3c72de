from datetime import timedelta

import pytest

from serving.storage.store import NotFoundError
from serving.storage.tables import FileRow, JobRow, SurveyRow, now


def survey_row(name="survey.csv"):
    return SurveyRow(
        name=name,
        rows=2,
        metered=False,
        currencies=["KES"],
        mapping="",
        communities=1,
        project="{}",
        report="{}",
        content=bytes(range(256)),
    )


def test_a_row_comes_back_as_it_went_in(store):
    name = "Kijiji'; DROP TABLE surveys; -- गाउँ.csv"
    id = store.add(survey_row(name)).id
    found = store.get(SurveyRow, id)
    assert (found.name, found.rows, found.currencies) == (name, 2, ["KES"])
    assert timedelta(0) <= now() - found.created_at < timedelta(minutes=5)
    assert store.read(SurveyRow.content, id) == bytes(range(256))


def test_a_name_that_no_database_could_hold_is_tamed(store):
    assert store.get(SurveyRow, store.add(survey_row("a\x00b\ud800c")).id).name == "a b c"


@pytest.mark.parametrize("id", ["0" * 32, "", "\x00", "%", "x" * 500])
def test_an_unknown_id_is_not_found(store, id):
    store.add(survey_row())
    for attempt in (store.get, store.delete):
        with pytest.raises(NotFoundError):
            attempt(SurveyRow, id)
    with pytest.raises(NotFoundError):
        store.read(SurveyRow.content, id)
    assert store.count(SurveyRow) == 1


def test_pages_run_from_the_newest(store):
    for name in "abcde":
        store.add(FileRow(kind="weather", name=name, content=b""))
    pages = [[row.name for row in store.newest(FileRow, limit=2, offset=start)] for start in (0, 2, 4, 6)]
    assert pages == [["e", "d"], ["c", "b"], ["a"], []]


def test_deleting_a_survey_deletes_its_results_and_no_others(store):
    surveys = [store.add(survey_row()) for _ in range(2)]
    jobs = [store.add(JobRow(name="", kind="ranking", request="{}", survey_id=row.id)) for row in surveys]
    store.delete(SurveyRow, surveys[0].id)
    assert [job.id for job in store.newest(JobRow, limit=9)] == [jobs[1].id]
