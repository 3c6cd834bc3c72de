from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from data_contracts.errors import InputError
from data_contracts.profiles import ProfileSettings, read_profile
from data_contracts.source import Source

DAY = [1.5, 2.5, 0.5] * 8


def read(text, **settings):
    return read_profile(Source("load.csv", text.encode()), ProfileSettings(**settings))


def stamped(header, rows, step="h"):
    times = pd.date_range("2024-03-01", periods=len(rows), freq=step)
    return "\n".join(
        [f"timestamp,{header}", *(f"{time},{row}" for time, row in zip(times, rows, strict=True))]
    )


def lines(values):
    return "\n".join(map(str, values)) + "\n"


@pytest.mark.parametrize(("unit", "factor"), [("kW", 1), ("W", 1000), ("kWh", 0.25), ("Wh", 250)])
def test_every_unit_from_the_header_or_the_settings(unit, factor):
    values = [kw * factor for kw in DAY]
    for profile in (
        read(stamped(f"load ({unit})", values, "15min")),
        read(stamped("load", values, "15min"), unit=unit),
        read(lines(values), unit=unit, step_minutes=15),
    ):
        assert profile.step_minutes == 15
        assert profile.load_kw == pytest.approx(DAY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stamped("load", DAY), "what unit"),
        (lines(DAY), "what unit"),
        (lines(["kW", *DAY, 1]), "step_minutes"),
        (lines(["kW", 1, "high", 2]), "row 3"),
        (lines(["kW", 1, -2, 2]), "below 0"),
        ("time,kW\n00:00,1\n01:00,1\n03:00,1\n", "row 4.*evenly"),
        (stamped("kW", DAY, "s") + "\n2044-01-01 00:00:00,1", "Check those dates"),
        ("", "load.csv"),
    ],
)
def test_what_the_file_leaves_open_is_asked_for(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("days", "repeat", "year"), [(365, 1, 2025), (366, 1, 2024), (365, 4, 2025)])
def test_homer_files_and_a_leap_years_8784_rows(days, repeat, year):
    profile = read(lines(DAY * days * repeat))
    assert (profile.start, profile.step_minutes) == (datetime(year, 1, 1), 60 / repeat)
    assert profile.load_kw.tolist() == DAY * days * repeat
    assert "HOMER" in profile.warnings[0]


def test_a_blank_line_in_a_homer_file_is_a_gap_that_moves_nothing():
    values = DAY * 365
    values[5] = ""
    assert read(lines(values)).load_kw[:8] == pytest.approx([*DAY[:5], np.nan, *DAY[6:8]], nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        lines(["hour,kW", *(f"{hour},{kw}" for hour, kw in enumerate(DAY))]),
        lines(["Hour,kW", *(f"{hour},{kw}" for hour, kw in enumerate(DAY, 1))]),
        lines(["time,kW", *(f"{hour:02}:00,{kw}" for hour, kw in enumerate(DAY))]),
        lines(["kW,remarks,hour", *(f"{kw} kW,ok,{hour}" for hour, kw in enumerate(DAY))]),
        lines(["month,day,hour,kW", *(f"1,1,{hour},{kw}" for hour, kw in enumerate(DAY))]),
        lines([",load_kw", *(f"{hour},{kw}" for hour, kw in enumerate(DAY))]),
        lines(["timestamp,kW", *(f"{1735689600 + 3600 * hour},{kw}" for hour, kw in enumerate(DAY))]),
    ],
)
def test_a_column_that_counts_the_time_is_not_load(text):
    profile = read(text)
    assert (profile.start, profile.step_minutes) == (datetime(2025, 1, 1), 60)
    assert profile.load_kw == pytest.approx(DAY)


def test_a_silent_meter_takes_its_usual_load_and_a_silent_village_is_a_gap():
    rows = ["1,2,4"] * 48
    rows[0], rows[10], rows[20] = "1,2,", "1,,4", "1,,"
    profile = read(stamped("101,102,103", rows), unit="kW")
    assert profile.load_kw[[0, 1, 10, 20]] == pytest.approx([3, 7, 7, np.nan], nan_ok=True)
    assert (profile.meters, profile.sum_of_peaks_kw) == (3, pytest.approx(7))


def test_choosing_days_columns_and_meters():
    wide = stamped("load_kw,volts,state", [f"{kw},230,ok" for kw in [9] * 24 + DAY + [9] * 24])
    one_day = {"first_day": date(2024, 3, 2), "last_day": date(2024, 3, 2)}
    assert read(wide, columns=["load_kw"], **one_day).load_kw == pytest.approx(DAY)
    long = stamped("meter,kW", [f"a,{kw}" for kw in DAY]) + stamped("", ["b,9"] * 24).removeprefix(
        "timestamp,"
    )
    assert read(long, columns=["a"]).load_kw == pytest.approx(DAY)
    with pytest.raises(InputError, match="no such column"):
        read(long, columns=["c"])
    with pytest.raises(InputError, match="runs from 2024-03-01"):
        read(long, first_day=date(2025, 1, 1))
