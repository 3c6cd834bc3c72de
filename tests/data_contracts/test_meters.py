import numpy as np
import pandas as pd
import pytest

from data_contracts.errors import InputError
from data_contracts.meters import MeterSettings, daily_use, join_meters, read_meters
from data_contracts.source import Source
from data_contracts.survey import survey_from_records

# 20 W from 10:00 to 16:00, 100 W from 18:00 to 22:00, and 5 W in the other 14 hours.
USE = [0.59, 0.47, 0.12]


def watts(minutes=60, days=10):
    times = pd.date_range(
        "2024-03-01", periods=days * 1440 // minutes, freq=f"{minutes}min", name="timestamp"
    )
    hour = times.hour
    return pd.Series(
        np.select([(hour >= 10) & (hour < 16), (hour >= 18) & (hour < 22)], [20.0, 100.0], 5.0), times
    )


def long_file(series, header="energy_wh"):
    return Source("meters.csv", pd.DataFrame({"Meter ID": "007", header: series}).to_csv().encode())


def register_kwh(days=10):
    return (watts(days=days + 1).cumsum().shift(fill_value=0) / 1000 + 512).iloc[: days * 24 + 1]


def use(source, days=10, **settings):
    return daily_use(read_meters(source, settings=MeterSettings(**settings)), days=days).loc["007"].tolist()


@pytest.mark.parametrize("minutes", [5, 15, 60, 120])
@pytest.mark.parametrize("unit", ["W", "kW", "Wh", "kWh"])
def test_every_unit_and_interval_long_or_wide(unit, minutes):
    values = watts(minutes, days=3) * (minutes / 60 if "h" in unit else 1) / (1000 if "k" in unit else 1)
    wide = Source(
        "wide.csv", pd.DataFrame({f"007 ({unit})": values, f"B ({unit})": values * 2}).to_csv().encode()
    )
    assert use(long_file(values, f"reading ({unit})"), days=3) == pytest.approx(USE)
    assert use(wide, days=3) == pytest.approx(USE)


def test_an_unstated_unit_is_asked_for():
    source = long_file(watts(), "reading")
    with pytest.raises(InputError, match="does not say what unit"):
        read_meters(source)
    assert daily_use(read_meters(source, "wh")).loc["007"].tolist() == pytest.approx(USE)


@pytest.mark.parametrize("gap", ["blank", "absent", "code"])
def test_evening_gaps_are_not_zeros(gap):
    values = watts()
    lost = (values == 100) & (values.index.day > 2)
    values = {"blank": values.mask(lost), "absent": values[~lost], "code": values.mask(lost, -999)}[gap]
    assert use(long_file(values)) == pytest.approx(USE)
    energy = read_meters(long_file(values)).energy_kwh()["007"]
    assert (len(energy), energy.isna().sum(), energy.max()) == (240, 32, pytest.approx(0.1))


def test_a_zero_is_a_zero():
    values = watts()
    assert use(long_file(values.where(values.index.day > 5, 0))) == pytest.approx(np.array(USE) / 2)


def test_a_register_is_recognised_through_a_reset_and_a_dropout():
    register = register_kwh()
    register.iloc[100:] -= register.iloc[100] - 0.001
    register.iloc[25] = 0
    readings = read_meters(long_file(register, "kwh"))
    assert daily_use(readings).loc["007"].tolist() == pytest.approx(USE)
    assert "cumulative register" in readings.warnings[0]
    assert "fell" in readings.warnings[1]


def test_a_register_keeps_the_energy_used_across_a_gap():
    register = register_kwh()
    register.iloc[120:] += 1.0
    readings = read_meters(long_file(register.drop(register.index[100:130]), "kwh"))
    assert daily_use(readings).loc["007", "kwh_per_day"] == pytest.approx(0.69)
    assert readings.energy_kwh()["007"].isna().sum() == 31


def test_readings_that_might_be_a_register_are_not_guessed():
    values = watts()
    climbing = long_file(pd.Series(values.index.hour, values.index))
    with pytest.raises(InputError, match="could be a register"):
        read_meters(climbing)
    assert use(climbing, cumulative=False)[0] == pytest.approx(0.276)


def test_daily_readings_give_a_total_and_no_split():
    for values in (watts().resample("D").sum() / 1000, register_kwh().iloc[::24]):
        whole, peak, offpeak = use(long_file(values, "kwh"))
        assert whole == pytest.approx(0.59)
        assert np.isnan([peak, offpeak]).all()


def test_stamps_at_the_end_and_in_utc():
    assert use(long_file(watts().shift(1, freq="h")), stamps="end") == pytest.approx(USE)
    in_utc = long_file(watts().shift(-3, freq="h").tz_localize("UTC"))
    assert use(in_utc, utc_offset_hours=3) == pytest.approx(USE)
    assert "UTC" in read_meters(in_utc).warnings[0]


def test_the_window_starts_at_each_meters_first_reading():
    values = watts(days=70)
    values[values.index >= "2024-04-10"] *= 3
    readings = read_meters(
        Source("w.csv", pd.DataFrame({"A": values, "B": values.iloc[240:]}).to_csv().encode()), "Wh"
    )
    assert daily_use(readings)["kwh_per_day"].tolist() == pytest.approx([0.59, 0.59])
    assert daily_use(readings, days=10, skip_days=30)["kwh_per_day"].tolist() == pytest.approx([0.59, 1.77])


def test_repeats_count_once_and_clashes_name_their_row():
    values = watts()
    assert use(long_file(pd.concat([values, values.iloc[18:22]]).iloc[::-1])) == pytest.approx(USE)
    with pytest.raises(InputError, match="row 242: This customer already has a different reading"):
        read_meters(long_file(pd.concat([values, values.iloc[:1] + 1])))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("meter,kwh\nA,1\nA,2\n", "No column holds the time"),
        ("timestamp,meter,kwh\n2024-01-01,A,1\n", "No customer has two readings"),
        ("timestamp,meter,kwh\n2024-01-01,A,1\n2024-01-02,A,lots\n", "row 3, column kwh"),
        ("timestamp,meter,kwh\n2024-01-01,A,1\n2024-01-02,,2\n", "row 3, column meter"),
        ("timestamp,A (Wh),A (kWh)\n2024-01-01,1,2\n2024-01-02,2,3\n", "Two columns are for this meter"),
        ("timestamp,meter,a,b\n2024-01-01,A,1,2\n2024-01-02,A,2,3\n", "which column"),
    ],
)
def test_bad_files_are_refused_with_the_place(text, words):
    with pytest.raises(InputError, match=words):
        read_meters(Source("meters.csv", text.encode()))


def test_notes_totals_and_row_numbers_are_not_meters():
    table = pd.DataFrame(
        {"id": range(240), "007（Wh）": watts(), "Remarks": "checked", "Total (Wh)": watts()}
    )
    readings = read_meters(Source("wide.csv", table.to_csv().encode()))
    assert list(readings.meters) == ["007"]
    assert [warning.split()[1] for warning in readings.warnings] == ["Remarks", "Total"]


def test_uneven_readings_give_a_warning():
    kept = np.random.default_rng(0).random(240) < 0.5
    assert "unevenly spaced" in read_meters(long_file(watts()[kept])).warnings[0]


def test_joining_reports_who_is_left_out():
    values = watts()
    table = pd.DataFrame({"hh1": values, "Brief": values.iloc[:30], "Stranger": values})
    readings = read_meters(Source("w.csv", table.to_csv().encode()), "Wh")
    joined = join_meters(
        survey_from_records([{"customer_id": c} for c in ("None1", "HH1", "Brief")]), readings
    )
    assert joined.customers["kwh_peak_per_day"].tolist() == pytest.approx([np.nan, 0.47, np.nan], nan_ok=True)
    assert [warning.split(": ")[1] for warning in joined.warnings[-3:]] == [
        "1 (Stranger).",
        "1 (None1).",
        "1 (Brief).",
    ]
    with pytest.raises(InputError, match="No meter matches"):
        join_meters(survey_from_records([{"customer_id": "x"}]), readings)


def test_benin_meters_match_pandas(real_data):
    path = real_data / "benin-meters" / "historical_data.xlsx"
    found = daily_use(read_meters(path))
    sheet = pd.read_excel(path, engine="calamine", index_col=0)
    assert len(found) == 30
    for customer, wh in sheet.items():
        first = wh.first_valid_index()
        month = wh[first : first + pd.Timedelta(days=30, minutes=-1)]
        hourly_kwh = month.groupby(month.index.hour).mean() * 4 / 1000
        assert found.loc[customer, "kwh_per_day"] == pytest.approx(hourly_kwh.sum())
        assert found.loc[customer, "kwh_offpeak_per_day"] == pytest.approx(hourly_kwh.loc[10:15].sum())
