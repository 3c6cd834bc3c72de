"""A synthetic year near Nairobi (UTC+3), written in each provider's layout."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

LATITUDE, LONGITUDE, FILE_TILT_DEG = -1.3, 36.8, 30


@cache
def year(minute=30, start="2019-01-01", hours=8760):
    """Hourly from `start` in UTC, sampled at `minute`, with pvlib's ephemeris. `plane` faces north."""
    times = pd.date_range(start, periods=hours, freq="h", tz="UTC") + pd.Timedelta(minutes=minute)
    sun = pvlib.solarposition.spa_python(times, LATITUDE, LONGITUDE)
    ghi = pvlib.clearsky.haurwitz(sun.zenith).ghi * (0.75 + 0.2 * np.sin(times.day_of_year.to_numpy()))
    data = pd.DataFrame(pvlib.irradiance.erbs(ghi, sun.zenith, times.day_of_year.to_numpy())).assign(
        ghi=ghi, temp=18 + ghi / 100
    )
    for name, tilt in (("plane", FILE_TILT_DEG), ("array", 10)):
        data[name] = pvlib.irradiance.get_total_irradiance(
            tilt, 0, sun.zenith, sun.azimuth, data.dni, ghi, data.dhi, 1367, albedo=0.2, model="haydavies"
        ).poa_global
    return data.set_axis(times.tz_localize(None)).round(2)


def local_year():
    """The rows that make a local year, stamped in local time."""
    data = year(start="2018-12-31 21:00")
    return data.set_axis(data.index + pd.Timedelta(hours=3))


def lines(data, line):
    return "".join(line(row.Index, row) + "\n" for row in data.itertuples())


def nasa(clock="UTC", unit="Wh/m^2", data=None):
    data = (year() if clock == "UTC" else local_year()) if data is None else data
    scale = {"Wh/m^2": 1, "MJ/hr": 0.0036, "kW-hr/m^2": 0.001}[unit]
    return (
        f"-BEGIN HEADER-\nDates (month/day/year): 01/01/2019 through 12/31/2019 in {clock}\n"
        f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE}\n"
        f"ALLSKY_SFC_SW_DWN     Irradiance ({unit})\nT2M     Temperature (C)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M\n"
    ) + lines(data, lambda t, r: f"{t.year},{t.month},{t.day},{t.hour},{r.ghi * scale:.4f},{r.temp}")


_PVGIS = f"Latitude (decimal degrees):\t{LATITUDE}\nLongitude (decimal degrees):\t{LONGITUDE}\n"
_LEGEND = "\nT2m: air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2025\n"


def pvgis_typical():
    rows = lines(year(10), lambda t, r: f"{2005 + t.month}{t:%m%d:%H}00,{r.temp},{r.ghi},{r.dni},{r.dhi}")
    heading = f"{_PVGIS}Irradiance Time Offset (h): 0.1667\nmonth,year\n1,2006\n"
    return f"{heading}time(UTC),T2m,G(h),Gb(n),Gd(h)\n{rows}{_LEGEND}"


def pvgis_hourly():
    rows = lines(year(10), lambda t, r: f"{t:%Y%m%d:%H%M},{r.plane},{r.temp}")
    return f"{_PVGIS}\n\nSlope: {FILE_TILT_DEG} deg. \nAzimuth: -180 deg. \ntime,G(i),T2m\n{rows}{_LEGEND}"


def pvwatts():
    return (
        (
            f'"Lat (deg S):","{-LATITUDE}"\n"Long (deg E):","{LONGITUDE}"\n\n'
            "Month,Day,Hour,Beam Irradiance (W/m^2),Diffuse Irradiance (W/m^2),Ambient Temperature (C)\n"
        )
        + lines(local_year(), lambda t, r: f"{t.month},{t.day},{t.hour},{r.dni},{r.dhi},{r.temp}")
        + "Totals,,,1,2,3\n"
    )


def ninja(raw=True):
    params = (
        f'"lat": "{LATITUDE}", "lon": "{LONGITUDE}", "capacity": "2", "system_loss": "0.1", "tracking": "0"'
    )
    params += f', "tilt": "{FILE_TILT_DEG}", "azim": "180"'
    heading = f'# Renewables.ninja\n# Units: time in UTC\n# {{"params": {{{params}}}}}\n'

    def line(t, r):
        output_kw = 2 * 0.9 * 0.96 * r.plane / 1000 * (1 - 0.004 * (r.temp + 0.03 * r.plane - 25))
        more = f",{r.plane * 0.0006:.4f},{r.plane * 0.0004:.4f},{r.temp}" * raw
        return f"{t:%Y-%m-%d %H}:00,{t + pd.Timedelta(hours=3):%Y-%m-%d %H}:00,{output_kw:.4f}{more}"

    return (
        heading
        + "time,local_time,electricity"
        + ",irradiance_direct,irradiance_diffuse,temperature" * raw
        + "\n"
        + lines(year(), line)
    )


def epw(zone=3):
    heading = (
        f"LOCATION,Here,-,KEN,made up,0,{LATITUDE},{LONGITUDE},{zone},1700\n"
        + "COMMENTS 1,\n" * 6
        + "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    )
    return heading + lines(
        local_year(),
        lambda t, r: (
            f"1999,{t.month},{t.day},{t.hour + 1},60,?,{r.temp},0,0,0,0,0,0,{r.ghi},{r.dni},{r.dhi}"
            + ",0" * 19
        ),
    )


def tmy3():
    return (
        f'1,"HERE",KE,3.0,{LATITUDE},{LONGITUDE},1700\n'
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C)\n"
    ) + lines(
        local_year(),
        lambda t, r: f"{t:%m/%d}/{1980 + t.month},{t.hour + 1:02}:00,{r.ghi},{r.dni},{r.dhi},{r.temp}",
    )
