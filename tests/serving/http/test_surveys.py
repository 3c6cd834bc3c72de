import pytest

from data_contracts.survey.storage import survey_from_bytes
from serving.storage.database import connect, database_url
from serving.storage.store import Store
from serving.storage.tables import SurveyRow
from tests.serving.server import problem

THEIRS = b"Village,Bulbs,Surname,Contact\nMto,2,Amina Wanjiru,0712345678\nMto,4,Juma Otieno,0798765432\n"
MAPPING = '[columns]\ncommunity = "Village"\nlights = "Bulbs"\n'


def test_a_survey_is_listed_until_it_is_deleted_with_its_jobs(server, http):
    answer = http.post(
        "/v1/surveys", files={"file": ("C:\\field\\mto.csv", b"community,lights\nMto,2\nZiwa,1\nZiwa,3\n")}
    )
    address, survey = answer.headers["location"], answer.json()
    assert (answer.status_code, survey["name"], survey["rows"], survey["communities"]) == (
        201,
        "mto.csv",
        3,
        2,
    )
    assert http.get(address).json() == survey
    assert http.get("/v1/surveys").json()["items"][0]["id"] == survey["id"]
    job = server.start("load-profiles", survey_id=survey["id"], days=1)

    assert http.delete(address).status_code == 204
    for gone in (
        http.get(address),
        http.get(job),
        http.post("/v1/predictions", json={"survey_id": survey["id"]}),
    ):
        assert "no such" in problem(gone, 404)["detail"]


def test_following_next_offset_visits_each_survey_once(server, http):
    for _ in range(3):
        server.upload(b"lights\n1\n")
    seen, offset = [], 0
    while offset is not None:
        page = http.get("/v1/surveys", params={"limit": 2, "offset": offset}).json()
        seen, offset = [*seen, *(item["id"] for item in page["items"])], page["next_offset"]
    assert len(set(seen)) == len(seen) == page["total"] >= 3
    problem(http.get("/v1/surveys?limit=100000"), 422)


def test_every_bad_cell_is_reported_with_its_place_and_nothing_is_kept(http):
    files = {"file": ("bad.csv", b"community,lights,education\nA,many,primary\nA,2,primary\nA,-3,primary\n")}
    before = http.get("/v1/surveys").json()["total"]
    problems = problem(http.post("/v1/surveys", files=files), 422)["problems"]
    assert [(item["file"], item["row"], item["column"], item["value"]) for item in problems] == [
        ("bad.csv", 2, "lights", "many"),
        ("bad.csv", 4, "lights", "-3"),
    ]
    assert all(item["fix"] for item in problems)
    assert http.get("/v1/surveys").json()["total"] == before

    skipped = http.post("/v1/surveys", files=files, data={"skip_bad_rows": "true"}).json()
    assert (skipped["rows"], skipped["quality"]["skipped_rows"]) == (1, [2, 4])


@pytest.mark.parametrize(
    "parts", [{"files": {"mapping": ("m.toml", MAPPING)}}, {"data": {"mapping": MAPPING}}]
)
def test_a_mapping_comes_as_a_file_or_as_text(http, parts):
    answer = http.post(
        "/v1/surveys", data=parts.get("data"), files={"file": ("s.csv", THEIRS), **parts.get("files", {})}
    )
    assert answer.json()["quality"]["communities"] == [{"community": "Mto", "rows": 2, "customers": 2}]


def test_a_drafted_mapping_can_be_sent_straight_back(server, http):
    draft = http.post("/v1/mappings", files={"file": ("s.csv", THEIRS)}).json()
    assert draft["columns"]["community"] == "Village"
    id = server.upload(THEIRS, mapping=draft["toml"].encode())
    assert http.get(f"/v1/surveys/{id}").json()["quality"]["communities"][0]["community"] == "Mto"


def test_names_and_phone_numbers_reach_neither_disk_nor_log(server, http):
    id = server.upload(THEIRS, mapping=MAPPING.encode())
    waiting = http.post("/uploads", files={"file": ("s.csv", THEIRS)}).headers["location"]
    assert http.post(waiting, data={"currency": ""}).status_code == 303
    http.post("/v1/surveys", files={"file": ("s.csv", b"lights\nAmina Wanjiru\n")})
    http.post("/v1/predictions", json={"customers": [{"name": "Amina Wanjiru", "lights": "0712345678x"}]})
    http.get("/Amina Wanjiru?phone=0712345678")

    store = Store(connect(database_url(server.workspace)))
    survey = survey_from_bytes(store.read(SurveyRow.content, id))
    store.engine.dispose()
    assert survey.customers["lights"].tolist() == [2, 4]
    written = [survey.customers.to_csv().encode(), repr(survey).encode(), server.log.encode()]
    written += [path.read_bytes() for path in server.workspace.glob("service.db*")]
    assert any(b"Mto" in content for content in written[3:])  # So the search does see what is stored.
    assert not any(secret in content for content in written for secret in (b"Wanjiru", b"0712345678"))


def test_meter_readings_make_a_new_survey_with_their_daily_use(server, http):
    id = server.upload(b"customer_id,lights\n007,1\n008,2\n")
    hours = [f"2024-03-{day:02} {hour:02}:00,10,25" for day in range(1, 31) for hour in range(24)]
    meters = {"file": ("meters.csv", "\n".join(["timestamp,007,008", *hours]))}
    assert "unit" in str(problem(http.post(f"/v1/surveys/{id}/meters", files=meters), 422))

    joined = http.post(f"/v1/surveys/{id}/meters", files=meters, data={"unit": "Wh"}).json()
    assert joined["metered"]
    assert not http.get(f"/v1/surveys/{id}").json()["metered"]
    store = Store(connect(database_url(server.workspace)))
    customers = survey_from_bytes(store.read(SurveyRow.content, joined["id"])).customers
    store.engine.dispose()
    assert customers["kwh_per_day"].tolist() == pytest.approx([0.24, 0.6])


def test_a_survey_sent_as_weather_is_not_kept(http):
    before = http.get("/v1/files").json()["total"]
    for kind in ("weather", "appliances", "catalogue"):
        problem(http.post("/v1/files", files={"file": ("s.csv", THEIRS)}, data={"kind": kind}), 422)
    assert http.get("/v1/files").json()["total"] == before


def test_an_upload_shows_what_was_understood_and_what_must_be_answered(http):
    content = b"community,monthly_income,appliances_owned\n" + b"Mto,6000,Television\n" * 3
    address = http.post("/v1/surveys", files={"file": ("s.csv", content)}).headers["location"]
    understood = http.get(address).json()["quality"]["understood"]
    assert [(one["appliance"], one["share"]) for one in understood["appliances"]] == [("tv", 1)]
    assert [question["column"] for question in understood["questions"]] == ["monthly_income"]
