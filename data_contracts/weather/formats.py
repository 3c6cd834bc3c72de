"""Providers with a fixed layout. They are read as cells, so a file saved again by a spreadsheet reads."""

from dataclasses import replace

import numpy as np

from data_contracts.tables import Table
from data_contracts.weather.cells import (
    HALF_HOUR,
    TYPICAL_YEAR,
    Times,
    calendar_columns,
    heading_of,
    hour_starts,
    irradiance,
    needed,
    number,
    stated,
    temperature,
)
from data_contracts.weather.model import WeatherRecord

_FIXED_ARRAY = "Download it again for a fixed array, and keep the lines above the table."


def pvgis(table: Table) -> WeatherRecord:
    heading, column = heading_of(table), needed(table, "time(UTC)", "time")
    stamps = table.cells[column].str.extract(r"^(\d{4})(\d\d)(\d\d):([01]\d|2[0-3])([0-5]\d)$").astype(float)
    read = stamps[0].notna()
    legend = ~read[::-1].cummax()[::-1] & ~table.cells[column].str.match(r"\d") & read.any()
    table.leave_out(legend, "Left out as the legend")
    table.report(~read[~legend], column, "This is not a PVGIS time", "Write it as 20180131:1800.")
    year, month, day, hour, minute = stamps[~legend].to_numpy().T
    typical = table.find("G(h)") is not None
    hour = hour + minute / 60 + (stated(heading, r"Time Offset \(h\)", 1) or 0)
    record = WeatherRecord(
        table.name,
        "PVGIS typical year" if typical else "PVGIS",
        hour_starts(table, TYPICAL_YEAR if typical else year, month, day, hour),
        utc_offset_hours=0,
        temperature_c=temperature(table, table.find("T2m")),
        latitude=stated(heading, r"Latitude \(decimal degrees\)", 90),
        longitude=stated(heading, r"Longitude \(decimal degrees\)", 180),
    )
    if typical:
        ghi, dni, dhi = (irradiance(table, table.find(name)) for name in ("G(h)", "Gb(n)", "Gd(h)"))
        return replace(record, ghi=ghi, dni=dni, dhi=dhi)
    names = ["G(i)"] if table.find("G(i)") else ["Gb(i)", "Gd(i)", "Gr(i)"]
    plane = np.sum([np.asarray(irradiance(table, needed(table, name))) for name in names], axis=0)
    slope, from_south = stated(heading, "Slope", 90), stated(heading, "Azimuth", 180)
    if slope is None or from_south is None:
        table.refuse("The file does not give the slope and azimuth of its readings", _FIXED_ARRAY)
    return replace(record, plane=plane, tilt_deg=slope, azimuth_deg=180 + (from_south or 0))


def pvwatts(table: Table) -> WeatherRecord:
    heading = heading_of(table)
    parts = calendar_columns(table, needed(table, "Month"), needed(table, "Day"), needed(table, "Hour"))
    south, west = stated(heading, r"Lat \(deg S\)", 90), stated(heading, r"Lo?ng \(deg W\)", 180)
    return WeatherRecord(
        table.name,
        "PVWatts",
        hour_starts(table, TYPICAL_YEAR, *parts) + HALF_HOUR,
        utc_offset_hours=None,
        dni=irradiance(table, needed(table, "Beam Irradiance (W/m2)", "Beam Irradiance (W/m^2)")),
        dhi=irradiance(table, needed(table, "Diffuse Irradiance (W/m2)", "Diffuse Irradiance (W/m^2)")),
        temperature_c=temperature(table, table.find("Ambient Temperature (C)")),
        latitude=-south if south else stated(heading, r"Lat\w* \((?:DD|deg N)\)", 90),
        longitude=-west if west else stated(heading, r"Lo?ng\w* \((?:DD|deg E)\)", 180),
    )


def renewables_ninja(table: Table) -> WeatherRecord:
    heading = heading_of(table).replace('"', "")
    times = _timestamps(table, needed(table, "time"))
    local = _timestamps(table, "local_time") if "local_time" in table.headers else None
    ahead_hours = None if local is None else (local - times) / np.timedelta64(1, "h")
    tilt, azimuth = stated(heading, r"\btilt", 90), stated(heading, r"\bazim", 360)
    if tilt is None or azimuth is None or stated(heading, r"\btracking"):
        table.refuse("The file does not give one tilt and azimuth for its readings", _FIXED_ARRAY)
    latitude = stated(heading, r"\blat", 90)
    record = WeatherRecord(
        table.name,
        "Renewables.ninja",
        times + HALF_HOUR,
        utc_offset_hours=0,
        temperature_c=temperature(table, table.find("temperature")),
        latitude=latitude,
        longitude=stated(heading, r"\blon", 180),
        # Standard time, where the clocks change for summer.
        local_offset_hours=None
        if ahead_hours is None
        else float(np.quantile(ahead_hours, 0.1, method="lower")),
        tilt_deg=tilt,
        # Its azimuth of 180 faces the equator, in either hemisphere.
        azimuth_deg=((azimuth or 0) + (180 if (latitude or 0) < 0 else 0)) % 360,
    )
    direct, diffuse = (
        irradiance(table, table.find(f"irradiance_{part}"), 1000) for part in ("direct", "diffuse")
    )
    if direct is not None and diffuse is not None:
        return replace(record, plane=direct + diffuse)
    capacity_kw, loss = stated(heading, r"\bcapacity"), stated(heading, r"\bsystem_loss", 0.99)
    if not capacity_kw or capacity_kw < 0 or loss is None:
        table.refuse("The file does not give the array's capacity and losses", _FIXED_ARRAY)
        return record
    output_kw = table.numbers(needed(table, "electricity"), minimum=0, maximum=1.3 * capacity_kw)
    return replace(record, pv_output=output_kw / capacity_kw / (1 - loss))


def epw(table: Table) -> WeatherRecord:
    """`table` has its columns numbered from 1, as the format's description has them."""
    place = next(row for row in table.preamble if row[:1] and row[0].upper() == "LOCATION") + [""] * 9
    month, day, hour = calendar_columns(table, "2", "3", "4", first_hour=1)
    zone = number(place[8], 14)
    # PVGIS names a time zone but writes UTC, and says here when in the hour it looked.
    after_stamp_hours = stated(heading_of(table), r"Irradiance Time Offset \(h\)", 2)
    return WeatherRecord(
        table.name,
        "EPW",
        hour_starts(table, TYPICAL_YEAR, month, day, hour + 1 + (after_stamp_hours or -0.5)),
        utc_offset_hours=zone if after_stamp_hours is None else 0,
        ghi=irradiance(table, needed(table, "14")),
        dni=irradiance(table, table.find("15")),
        dhi=irradiance(table, table.find("16")),
        temperature_c=temperature(table, "7", gap_codes=(99.9,)),
        latitude=number(place[6], 90),
        longitude=number(place[7], 180),
        local_offset_hours=zone,
    )


def tmy3(table: Table) -> WeatherRecord:
    place = next((row for row in table.preamble[::-1] if len(row) >= 6), [""] * 6)
    table.dialect = table.dialect.model_copy(update={"day_first": False})
    dates = table.timestamps(needed(table, "Date (MM/DD/YYYY)"))
    clock = needed(table, "Time (HH:MM)")
    hour_ends = table.cells[clock].str.extract(r"(\d\d?):00(?::00)?$")[0].astype(float).to_numpy()
    table.report(~(hour_ends <= 24), clock, "This is not a whole hour", "Write it as 13:00.")
    month, day = dates.month.to_numpy(float), dates.day.to_numpy(float)
    return WeatherRecord(
        table.name,
        "TMY3",
        hour_starts(table, TYPICAL_YEAR, month, day, (hour_ends - 1) % 24) + HALF_HOUR,
        utc_offset_hours=number(place[3], 14),
        ghi=irradiance(table, needed(table, "GHI (W/m^2)")),
        dni=irradiance(table, table.find("DNI (W/m^2)")),
        dhi=irradiance(table, table.find("DHI (W/m^2)")),
        temperature_c=temperature(table, table.find("Dry-bulb (C)")),
        latitude=number(place[4], 90),
        longitude=number(place[5], 180),
        local_offset_hours=number(place[3], 14),
    )


def _timestamps(table: Table, column: str) -> Times:
    times: Times = table.timestamps(column).to_numpy("datetime64[s]")
    return times
