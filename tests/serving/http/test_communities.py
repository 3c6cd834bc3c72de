import numpy as np
import pytest

from data_contracts import Source, read_scenario


def test_a_table_alone_is_ranked_and_a_community_comes_back_as_files(server, http):
    table = b"community,home,shop,tariff_usd_per_kwh\n<Upper>,90,10,0.4\n"
    survey_id = http.post("/v1/communities", files={"file": ("list.csv", table)}).json()["id"]
    address = server.start("rankings", survey_id=survey_id, samples=16)
    (ranked,) = server.result(address)["communities"]
    assert (ranked["customers"], ranked["tariff_usd_per_kwh"]) == (100, 0.4)

    scenario = read_scenario(
        Source("s.toml", http.get(f"{address}/community", params={"name": "<Upper>"}).content)
    )
    assert (scenario.customers, scenario.design.pv_kwp) == (100, ranked["design"]["pv_kwp"])
    load_kw = np.array(
        http.get(f"{address}/community", params={"name": "<Upper>", "format": "homer"}).text.split(), float
    )
    assert (len(load_kw), 24 * load_kw.mean()) == (
        8760,
        pytest.approx(ranked["kwh_per_day"]["mean"], rel=1e-3),
    )
    assert http.get(f"{address}/community", params={"name": "Lower"}).status_code == 404


def test_a_table_gives_a_stored_survey_its_sizes(server, http):
    survey_id = server.upload(b"community,monthly_income\nA,50\nA,60\n")
    joined = http.post(
        "/v1/communities", files={"file": b"community,customers\nA,80"}, data={"survey_id": survey_id}
    )
    forecast = http.post("/v1/predictions", json={"survey_id": joined.json()["id"]}).json()
    assert forecast["communities"][0]["customers"] == 80
