import socket
from datetime import timedelta

import pytest
from sqlalchemy.exc import DBAPIError

from serving.storage.database import connect, database_url, is_database_away, migrate
from serving.storage.room import Room
from serving.storage.store import NotFoundError, Store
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


def made_from(source_id):
    row = survey_row()
    row.source_id = source_id
    return row


def test_surveys_made_from_a_survey_go_with_it_and_not_the_other_way(store):
    source = store.add(survey_row()).id
    joined, spare = (store.add(made_from(source)).id for _ in range(2))
    store.add(made_from(joined))
    store.delete(SurveyRow, spare)
    assert store.count(SurveyRow) == 3
    store.delete(SurveyRow, source)
    assert store.count(SurveyRow) == 0
    with pytest.raises(NotFoundError):
        store.add(made_from(source))


def test_deleting_also_erases_copies_in_the_unused_part_of_pages(tmp_path):
    """SQLite now and then leaves such a copy as it moves rows between pages. This makes one for certain."""
    migrate(engine := connect(database_url(tmp_path)))
    store = Store(engine)
    id, _ = (store.add(survey_row(name)).id for name in ("Zanzamo " * 20, "kept"))
    with engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA secure_delete = OFF")
        connection.exec_driver_sql("UPDATE surveys SET mapping = hex(zeroblob(300)) WHERE id = ?", (id,))
        connection.exec_driver_sql("PRAGMA secure_delete = ON")
    store.delete(SurveyRow, id)
    engine.dispose()
    assert b"Zanzamo" not in (tmp_path / "service.db").read_bytes()


def test_the_trial_write_for_room_leaves_nothing(store, tmp_path):
    room = Room(store, tmp_path)
    room.ran_out()
    assert room.is_enough()
    assert store.count(FileRow) == 0


def test_a_database_server_that_has_gone_is_told_from_a_fault(store, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        gone = connect(database_url(tmp_path, f"postgresql://me@127.0.0.1:{closed.getsockname()[1]}/none"))
        with pytest.raises(DBAPIError) as away:
            Store(gone).count(SurveyRow)
    with pytest.raises(DBAPIError) as fault:
        store.add(SurveyRow(name="no other column"))
    assert (is_database_away(away.value), is_database_away(fault.value)) == (True, False)
