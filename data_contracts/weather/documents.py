"""The JSON of PVGIS, NASA POWER and Open-Meteo, laid out as their tables so that one reader serves both."""

import json
from typing import Any

import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.source import Source
from data_contracts.tables import Dialect, Table
from data_contracts.tables.limits import check_memory
from data_contracts.weather.nasa import MONTHS

_PARSED_FACTOR = 5  # JSON's objects take this many times the room of a table's text.
_FIX = "Give the JSON of PVGIS, NASA POWER or Open-Meteo for one place, whole and as it was downloaded."


def is_json(source: Source) -> bool:
    return source.data[:200].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n[").startswith(b"{")


def json_table(source: Source) -> Table:
    """Its rows are numbered from 1, in the document's order."""
    check_memory(source.name, text_bytes=_PARSED_FACTOR * len(source.data))
    text = source.text()
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(Problem(f"This is not valid JSON: {error}", _FIX, file=source.name)) from error
    try:
        lay_out = (
            _pvgis if "outputs" in document else _nasa_power if "properties" in document else _open_meteo
        )
        heading, rows = lay_out(document)
        cells = rows.astype(object).where(rows.notna(), "").astype(str).rename(columns=str)
        if cells.empty:
            raise ValueError("no rows")
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            Problem("This JSON holds no weather that surveyload knows", _FIX, source.name)
        ) from error
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return Table(cells, source.name, dialect=Dialect(decimal="."), preamble=heading)


def _pvgis(document: dict[str, Any]) -> tuple[list[list[str]], pd.DataFrame]:
    place, outputs = document["inputs"]["location"], document["outputs"]
    facts = {
        "Latitude (decimal degrees)": place["latitude"],
        "Longitude (decimal degrees)": place["longitude"],
        "Irradiance Time Offset (h)": place.get("irradiance_time_offset")
        if "tmy_hourly" in outputs
        else None,
    }
    if plane := document["inputs"].get("mounting_system", {}).get("fixed"):
        facts |= {"Slope": plane["slope"]["value"], "Azimuth": plane["azimuth"]["value"]}
    rows = outputs.get("tmy_hourly") or outputs.get("hourly") or outputs["monthly"]
    return [[f"{label}: {value}"] for label, value in facts.items()], pd.DataFrame(rows)


def _nasa_power(document: dict[str, Any]) -> tuple[list[list[str]], pd.DataFrame]:
    longitude, latitude, *_ = document["geometry"]["coordinates"]
    heading = [
        [f"Dates in {document['header'].get('time_standard')}"],
        [f"Latitude {latitude} Longitude {longitude}"],
        *([f"{name} ({about['units']})"] for name, about in document["parameters"].items()),
    ]
    rows = pd.DataFrame(document["properties"]["parameter"])
    if MONTHS[0] in rows.index:
        return heading, rows.T.rename_axis("PARAMETER").reset_index()
    keys = rows.index.to_series().astype(str)
    parts = {"YEAR": keys.str[:4], "MO": keys.str[4:6], "DY": keys.str[6:8], "HR": keys.str[8:10]}
    rows = pd.DataFrame({name: part for name, part in parts.items() if part.iloc[0]}).join(rows)
    if "DY" in rows:
        return heading, rows
    # Its thirteenth month is the year's mean.
    months = rows[rows["MO"] != "13"].set_index(["YEAR", "MO"]).rename_axis(columns="PARAMETER")
    across = months.stack().unstack("MO").rename(columns=lambda month: MONTHS[int(month) - 1])
    return heading, across.reset_index()


def _open_meteo(document: dict[str, Any]) -> tuple[list[list[str]], pd.DataFrame]:
    step = next((name for name in ("hourly", "minutely_15") if name in document), "daily")
    units = {name: unit for name, unit in document[f"{step}_units"].items() if name != "time"}
    names = ["latitude", "longitude", "utc_offset_seconds"]
    rows = pd.DataFrame(document[step]).rename(
        columns={name: f"{name} ({unit})" for name, unit in units.items()}
    )
    return [names, [str(document[name]) for name in names]], rows
