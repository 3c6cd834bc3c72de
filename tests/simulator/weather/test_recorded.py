"""Weather files, from their bytes to local time on the array's plane."""

from pathlib import Path

import numpy as np
import pvlib
import pytest

from benchmarks.validate_weather import lodwar_ratio
from data_contracts.errors import InputError
from data_contracts.site import Site
from data_contracts.source import Source, open_source
from data_contracts.weather import read_weather
from serving.usecases.weather import site_weather
from tests.simulator.weather import files

TILTED = (files.pvgis_hourly, files.ninja)


def weather(text, **site):
    return site_weather(Site(**site), seed=0, file=Source("w.csv", text.encode()))


def noon(found):
    return np.average(np.arange(24) + 0.5, weights=found.plane_kw_per_m2.reshape(-1, 24).sum(axis=0))


@pytest.mark.parametrize(
    "write",
    [
        files.nasa,
        lambda: files.nasa("LST", "MJ/hr"),
        lambda: files.nasa(unit="kW-hr/m^2"),
        files.pvgis_typical,
        files.pvgis_hourly,
        files.pvwatts,
        files.ninja,
        files.epw,
        files.tmy3,
    ],
)
def test_every_format_gives_the_same_year_in_local_time(write):
    found, truth = weather(write(), utc_offset_hours=3), files.local_year()
    assert noon(found) == pytest.approx(12 + 3 - files.LONGITUDE / 15, abs=0.05)
    assert found.plane_kw_per_m2.sum() == pytest.approx(truth["array"].sum() / 1000, rel=0.01)
    assert np.abs(1000 * found.plane_kw_per_m2 - truth["array"]).mean() < 8  # W/m², under 1% of the peak.
    assert np.abs(found.temperature_c - truth["temp"]).mean() < 0.1
    assert len(found.warnings) == (write in TILTED)
    assert all("Use a level file" in warning for warning in found.warnings)


def test_utc_weather_with_no_stated_zone_still_peaks_near_noon():
    assert noon(weather(files.nasa())) == pytest.approx(12, abs=0.5)


def test_pv_output_alone_gives_irradiance_with_a_warning():
    found = weather(files.ninja(raw=False))
    assert found.plane_kw_per_m2.sum() == pytest.approx(files.year()["array"].sum() / 1000, rel=0.04)
    assert ["inferred" in found.warnings[0], "no temperatures" in found.warnings[-1]] == [True, True]


@pytest.mark.parametrize("clock", ["UTC", "LST"])
def test_a_file_that_lost_its_header_needs_a_latitude(clock):
    text = files.nasa(clock, "MJ/hr").partition("-END HEADER-\n")[2]
    with pytest.raises(InputError, match="Set latitude"):
        weather(text)
    found = weather(text, latitude=-1.3)
    assert noon(found) == pytest.approx(12, abs=0.6)
    assert "MJ/m²" in found.warnings[0]


def test_a_wrong_clock_is_caught_by_the_sun():
    found = weather(files.epw(zone=0))
    assert "fits UTC+3" in found.warnings[0]
    assert noon(found) == pytest.approx(12, abs=0.6)
    with pytest.raises(InputError, match=r"utc_offset_hours.*peaks near 7:00"):
        weather(files.nasa(), utc_offset_hours=-3)


def test_800_days_from_july_over_a_leap_day_make_two_years_from_january():
    data = files.year(start="2019-07-01", hours=800 * 24)
    found = weather(files.nasa(data=data), utc_offset_hours=3)
    assert (
        found.temperature_c[[12, 8760 + 12, 8760 + 59 * 24 + 12]].tolist()
        == data.temp[["2021-01-01 09:30", "2020-01-01 09:30", "2020-03-01 09:30"]].tolist()
    )
    assert len(found.temperature_c) == 2 * 8760
    assert "last 69 days" in found.warnings[0]


def test_gaps_are_filled_from_nearby_days_up_to_a_tenth():
    data = files.year().copy()
    data.loc["2019-05-10":"2019-05-11", "ghi"] = -999
    found = weather(files.nasa(data=data), tilt_deg=0)
    days = found.plane_kw_per_m2.reshape(365, 24).sum(axis=1)
    assert days[[129, 130]] == pytest.approx(days[[128, 131]], rel=0.01)
    assert "48 missing hours" in found.warnings[0]
    data.loc["2019-05":"2019-06", "ghi"] = -999
    with pytest.raises(InputError, match="1,464 of 8,760 hours"):
        weather(files.nasa(data=data))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "name,age\nAnn,3\n", "not a weather format"),
        (lambda text: "\n".join(text.splitlines()[:247]), "cover 10 days"),
        (
            lambda text: text.replace("2019,1,1,0,0.0000", "2019,1,1,0,dark"),
            "row 8, column ALLSKY_SFC_SW_DWN",
        ),
        (lambda text: text.replace("2019,1,1,1,", "2019,1,1,0,"), "row 9: This hour comes twice"),
        (lambda text: text.replace("2019,1,1,1,", "2019,2,30,1,"), "row 9: There is no such date"),
        (lambda text: text.replace(",HR,", ",X,"), "HR is missing"),
        (lambda text: text.replace("(Wh/m^2)", "(MJ/hr)"), "cannot be above"),
    ],
)
def test_a_bad_file_names_the_place(change, message):
    with pytest.raises(InputError, match=message):
        weather(change(files.nasa()))


def test_a_file_saved_again_by_a_european_spreadsheet_reads_the_same():
    again = files.nasa().replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")
    assert weather(again).plane_kw_per_m2 == pytest.approx(weather(files.nasa()).plane_kw_per_m2)


def test_tmy3_reads_as_pvlib_reads_it():
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    (data, place), record = pvlib.iotools.read_tmy3(path), read_weather(path)
    assert np.array_equal([record.ghi, record.dni, record.temperature_c], data[["ghi", "dni", "temp_air"]].T)
    assert (record.latitude, record.utc_offset_hours) == (place["latitude"], place["TZ"])


def test_pvgis_csv_and_epw_land_on_the_same_hours(real_data):
    csv, epw = (
        site_weather(Site(), seed=0, file=open_source(real_data / f"weather/pvgis-tmy-italy.{kind}"))
        for kind in ("csv", "epw")
    )
    assert csv.plane_kw_per_m2 == pytest.approx(epw.plane_kw_per_m2, abs=0.002)
    assert noon(csv) == pytest.approx(12 + 1 - 8 / 15, abs=0.15)


@pytest.mark.parametrize(
    "name", ["nasa-power-sydney-no-header", "ninja-gitaraga-rwanda", "pvwatts-lodwar-kenya"]
)
def test_real_files_peak_near_local_noon(real_data, name):
    site = Site(latitude=-33.9) if "nasa" in name else Site()
    found = site_weather(site, seed=0, file=open_source(real_data / f"weather/{name}.csv"))
    assert noon(found) == pytest.approx(12, abs=0.7)
    assert 4.5 < 24 * found.plane_kw_per_m2.mean() < 6.5


def test_lodwar_yield_is_within_five_percent_of_pvwatts(real_data):
    assert lodwar_ratio(real_data / "weather/pvwatts-lodwar-kenya.csv")[0] == pytest.approx(1, abs=0.05)
