"""Plain tables, Open-Meteo, NSRDB and SAM, JSON, and files of days or months. All are synthetic."""

import calendar
import json

import numpy as np
import pandas as pd
import pvlib
import pytest

from data_contracts.errors import InputError
from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.weather import read_weather
from serving.usecases.weather import site_weather
from tests.simulator.weather import documents, files
from tests.simulator.weather.files import LATITUDE, LONGITUDE

HERE = {"latitude": LATITUDE, "longitude": LONGITUDE}
MONTHS_KWH = [6.2, 6.5, 6.0, 5.2, 4.7, 4.4, 4.1, 4.3, 5.4, 5.6, 5.1, 5.7]
LENGTHS = [calendar.monthrange(2019, month)[1] for month in range(1, 13)]
NASA_HEADING = (
    f"-BEGIN HEADER-\nLocation: Latitude {LATITUDE} Longitude {LONGITUDE}\n"
    "ALLSKY_SFC_SW_DWN  Irradiance ({})\n-END HEADER-\n"
)


def source(content):
    return Source("w.csv", (content if isinstance(content, str) else json.dumps(content)).encode())


def weather(content, **site):
    return site_weather(Site(**site), seed=0, file=source(content))


def csv(**columns):
    return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()}).to_csv(index=False)


def plain(header="GHI (W/m2)", scale=1, stamp=lambda times: times.floor("h")):
    hours = files.local_year()
    return csv(time=stamp(hours.index).astype(str), **{header: hours.ghi * scale, "Temp": hours.temp})


def half_hours_in_wh():
    both = pd.concat([files.year(15), files.year(45)]).sort_index()
    stamps = both.index.floor("30min").strftime("%Y-%m-%dT%H:%MZ")
    return csv(timestamp=stamps, **{"ghi_wh_m2": both.ghi / 2, "air_temp (°F)": 32 + 1.8 * both.temp})


def units_row():
    lines = plain("Solar radiation", 0.0036).splitlines()
    return "\n".join([lines[0], ",MJ/m²,°C", *lines[1:]])


def open_meteo():
    hours = files.local_year()
    columns = {"temperature_2m (°C)": hours.temp, "shortwave_radiation (W/m²)": hours.ghi}
    return f"latitude,longitude,utc_offset_seconds,timezone\n{LATITUDE},{LONGITUDE},10800,EAT\n\n" + csv(
        time=hours.index.ceil("h").strftime("%Y-%m-%dT%H:%M"),
        **columns,
        **{"direct_radiation (W/m²)": hours.dhi},
    )


def nsrdb():
    hours, t = files.year(), files.year().index
    heading = f"Source,Latitude,Longitude,Time Zone,GHI Units\nNSRDB,{LATITUDE},{LONGITUDE},0,w/m2\n"
    return heading + csv(
        Year=t.year, Month=t.month, Day=t.day, Hour=t.hour, Minute=t.minute,
        **{"Clearsky GHI": 1.2 * hours.ghi, "Dew Point": 0 * hours.temp},
        GHI=hours.ghi, DNI=hours.dni, DHI=hours.dhi, Temperature=hours.temp,
    )  # fmt: skip


def sam_typical_year():
    hours, t = files.local_year(), files.local_year().index
    return f"Source,lat,lon,tz\nTMY,{LATITUDE},{LONGITUDE},3\n" + csv(
        year=1990 + 7 * t.month % 11, month=t.month, day=t.day, hour=t.hour,
        dn=hours.dni, df=hours.dhi, tdry=hours.temp,
    )  # fmt: skip


@pytest.mark.parametrize(
    "write",
    [
        plain,
        pytest.param(lambda: plain("ghi", 0.001, lambda times: times.ceil("h")), id="hour_ending_in_kw"),
        pytest.param(lambda: csv(GHI=files.local_year().ghi, T2m=files.local_year().temp), id="undated"),
        half_hours_in_wh,
        units_row,
        open_meteo,
        pytest.param(lambda: open_meteo() + "\ntime,rain_sum (mm)\n2019-01-01,2\n", id="with_daily_table"),
        nsrdb,
        sam_typical_year,
        documents.pvgis,
        pytest.param(lambda: documents.pvgis(typical=False), id="pvgis_tilted"),
        documents.nasa_hourly,
        documents.open_meteo,
    ],
)
def test_each_form_gives_the_same_year_on_the_sites_own_clock(write):
    found, truth = weather(write(), **HERE), files.local_year()
    assert found.plane_kw_per_m2.sum() == pytest.approx(truth["array"].sum() / 1000, rel=0.01)
    assert np.abs(1000 * found.plane_kw_per_m2 - truth["array"]).mean() < 8  # An hour's shift gives 60 W/m².
    assert np.abs(found.temperature_c - truth["temp"]).mean() < 0.1


def test_a_table_with_no_place_gets_its_latitude_from_real_daylight():
    year, place = pvlib.iotools.read_tmy3(f"{pvlib.__path__[0]}/data/723170TYA.CSV")
    (warning,) = [text for text in weather(csv(ghi=year.ghi)).warnings if "fits latitude" in text]
    assert float(warning.split("latitude ")[1].split("°")[0]) == pytest.approx(place["latitude"], abs=4)


@pytest.mark.parametrize("heading", ["Lat: 1.3 S\nLon: 36.8 E\n", "Latitude,-1.3\nLongitude,36.8\n"])
def test_the_place_above_a_table(heading):
    record = read_weather(source(heading + csv(month=range(1, 13), ghi=MONTHS_KWH)))
    assert (record.latitude, record.longitude) == (LATITUDE, LONGITUDE)


def days_kwh():
    return files.year().ghi.resample("D").sum() / 1000


@pytest.mark.parametrize(
    "write",
    [
        lambda d, t: (
            NASA_HEADING.format("kW-hr/m^2/day") + csv(YEAR=t.year, MO=t.month, DY=t.day, ALLSKY_SFC_SW_DWN=d)
        ),
        lambda d, t: (
            NASA_HEADING.format("MJ/m^2/day") + csv(YEAR=t.year, DOY=t.day_of_year, ALLSKY_SFC_SW_DWN=3.6 * d)
        ),
        lambda d, t: (
            NASA_HEADING.format("W/m^2") + csv(YEAR=t.year, DOY=t.day_of_year, ALLSKY_SFC_SW_DWN=d / 0.024)
        ),
        lambda d, t: csv(time=t.astype(str), **{"shortwave_radiation_sum (MJ/m²)": 3.6 * d}),
        lambda d, t: csv(date=t.strftime("%d/%m/%Y"), insolation=d),
    ],
)
def test_a_daily_file_keeps_every_days_total(write):
    found = weather(write(days_kwh(), days_kwh().index), tilt_deg=0, **HERE)
    assert found.plane_kw_per_m2.reshape(365, 24).sum(axis=1) == pytest.approx(days_kwh(), rel=1e-3)
    assert "synthetic hours" in found.description


def test_daily_temperatures_are_kept():
    days = {"date": days_kwh().index.astype(str), "ghi": days_kwh()}
    extremes = weather(csv(**days, tmin=[8] * 365, tmax=[17] * 365), **HERE).temperature_c
    assert (extremes.min(), extremes.max()) == pytest.approx((8, 17))
    assert weather(csv(**days, temperature=[11] * 365), **HERE).temperature_c.mean() == pytest.approx(11)


def across(*rows, year="YEAR,"):
    months = ",".join(name.upper() for name in calendar.month_abbr[1:])
    lines = [f"{label},{','.join(map(str, values))},5" for label, values in rows]
    return NASA_HEADING.format("kW-hr/m^2/day") + "\n".join([f"PARAMETER,{year}{months},ANN", *lines])


@pytest.mark.parametrize(
    "content",
    [
        across(
            ("T2M,2020", [20] * 12),
            ("ALLSKY_SFC_SW_DWN,1983", [-999] * 12),
            ("ALLSKY_SFC_SW_DWN,2020", MONTHS_KWH),
        ),
        across(("ALLSKY_SFC_SW_DWN", MONTHS_KWH), year=""),
        documents.nasa(
            {f"2020{n:02}": kwh for n, kwh in enumerate([*MONTHS_KWH, 5], 1)}, {}, "kW-hr/m^2/day"
        ),
        csv(Month=calendar.month_name[1:], **{"GHI (kWh/m²)": MONTHS_KWH}),
        csv(Month=range(1, 13), **{"GHI (kWh/m²)": np.multiply(MONTHS_KWH, [31, 29, *LENGTHS[2:]])}),
        csv(year=[2019] * 12, month=calendar.month_abbr[1:], **{"H(h)_m": np.multiply(MONTHS_KWH, LENGTHS)}),
    ],
    ids=["nasa", "climatology", "json", "a_day", "a_month", "pvgis"],
)
def test_a_monthly_file_keeps_every_months_mean(content):
    hours = pd.Series(weather(content, tilt_deg=0, **HERE).plane_kw_per_m2, files.year().index)
    assert (24 * hours.groupby(hours.index.month).mean()).tolist() == pytest.approx(MONTHS_KWH, rel=1e-3)


def tilted(tilt, azimuth):
    hours = files.year()
    sun = pvlib.solarposition.spa_python(hours.index, LATITUDE, LONGITUDE)
    plane = pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        sun.zenith,
        sun.azimuth,
        hours.dni,
        hours.ghi,
        hours.dhi,
        1367,
        albedo=0.2,
        model="haydavies",
    ).poa_global
    stamps = hours.index.strftime("%Y-%m-%d %H:00Z")
    return f"Tilt: {tilt}\nAzimuth: {azimuth}\n" + csv(time=stamps, **{"POA (W/m2)": plane.round(1)})


def test_a_plane_that_misses_the_afternoon_still_gives_the_year_and_says_so():
    text = tilted(40, 90)
    found = weather(text, **HERE)
    assert found.plane_kw_per_m2.sum() == pytest.approx(files.year()["array"].sum() / 1000, rel=0.03)
    assert "estimated" in found.warnings[0]
    assert not any(
        "plane" in warning for warning in weather(text, tilt_deg=40, azimuth_deg=90, **HERE).warnings
    )
    with pytest.raises(InputError, match="Use a level file"):
        weather(tilted(90, 180), **HERE)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda: plain("global_tilted_irradiance (W/m²)"), "tilted plane"),
        (lambda: plain("DNI (W/m2)"), "No column holds the sunshine on level"),
        (lambda: plain("GHI (W/m2)", 1.5), "more than a cloudless sky"),
        (lambda: csv(ghi=files.local_year().ghi.cumsum() % 900), "shines at night"),
        (lambda: csv(ghi=[1] * 100), "100 rows are not one year"),
        (lambda: csv(month=range(1, 13), ghi=[170] * 12), "what unit"),
        (lambda: csv(month=range(1, 12), ghi=[5] * 11), "Only 11 months"),
        (lambda: csv(month=range(1, 13), ghi_a=[5] * 12, ghi_b=[6] * 12), "Several columns"),
        (lambda: csv(month=range(1, 13), ghi=[5] * 12, lat=range(12)), "several places"),
        (lambda: csv(time=["2020-01-01 00:00", "2020-01-01 03:00"], ghi=[0, 0]), "3 hours apart"),
        (lambda: '{"outputs": {"totals": 1}}', "no weather"),
        (lambda: '{"outputs": ', "not valid JSON"),
    ],
)
def test_what_cannot_be_told_is_refused(write, message):
    with pytest.raises(InputError, match=message):
        weather(write(), **HERE)


def test_a_short_file_says_when_a_project_repeats_it():
    found = weather(csv(month=range(1, 13), ghi=MONTHS_KWH), **HERE)
    assert found.warnings_over(1) == found.warnings
    assert "one year is repeated over the project's 20" in found.warnings_over(20)[-1]
    assert site_weather(Site(**HERE), seed=0).warnings_over(20) == ()


def test_neighbours_share_a_result_unless_their_arrays_or_clocks_differ():
    file = source(across(("ALLSKY_SFC_SW_DWN", MONTHS_KWH), year=""))
    first, second, steep, early = (
        site_weather(Site(**HERE | change), seed=0, file=file)
        for change in ({}, {"latitude": -1.1}, {"tilt_deg": 40}, {"utc_offset_hours": 2})
    )
    assert (second is first, steep is first, early is first) == (True, False, False)
