from data_contracts import Source
from data_contracts.meters import read_meters


def test_a_meter_is_not_dropped_for_its_name_or_its_steady_draw():
    rows = "".join(
        f"2024-03-01 {hour:02}:00,{hour + 3},{2 * hour + 1},50,{30 * hour}\n" for hour in range(24)
    )
    readings = read_meters(Source("m.csv", f"time,m1,m2,m3,sun W/m2\n{rows}".encode()), "Wh")
    assert sorted(readings.meters) == ["m1", "m2", "m3"]
