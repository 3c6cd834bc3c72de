"""The services that give weather by coordinates: what to ask them through pvlib, and how often."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Provider = Literal["nasa-power", "pvgis"]

TIMEOUT_S = 120.0
NASA_YEARS = (2021, 2023)  # Fixed, so that a ranking does not change with the day that it is run.


@dataclass(frozen=True)
class WeatherService:
    title: str
    address: str
    address_variable: str
    """The environment variable that replaces `address`."""
    cell_deg: float
    """Sites in one cell of this size share one request, for its centre."""
    pause_s: float
    """The least time between requests, which go one at a time."""
    period: str
    fetch: Callable[[str, float, float], str]
    """From the address, latitude and longitude to a CSV in the service's own layout."""


def _nasa_power(address: str, latitude: float, longitude: float) -> str:
    from pvlib.iotools import get_nasa_power

    first, last = NASA_YEARS
    hours, about = get_nasa_power(
        latitude, longitude, f"{first}-01-01", f"{last}-12-31", ["ghi", "temp_air"],
        map_variables=False, url=f"{address}temporal/hourly/point",
    )  # fmt: skip
    heading = [
        "-BEGIN HEADER-",
        "NASA Prediction Of Worldwide Energy Resources (POWER): hourly data in UTC",
        f"Location: Latitude {latitude:g} Longitude {longitude:g}",
        *(f"{name} ({about['parameters'][name]['units']})" for name in hours),
        "-END HEADER-",
    ]
    times = hours.index
    table = hours.set_index([times.year, times.month, times.day, times.hour])
    return "\n".join([*heading, table.to_csv(index_label=["YEAR", "MO", "DY", "HR"], lineterminator="\n")])


def _pvgis(address: str, latitude: float, longitude: float) -> str:
    from pvlib.iotools import get_pvgis_tmy

    # The hills around a cell's centre are not those around its villages.
    hours, about = get_pvgis_tmy(
        latitude, longitude, usehorizon=False, map_variables=False, url=address, timeout=TIMEOUT_S,
        coerce_year=None,
    )  # fmt: skip
    heading = [
        "PVGIS (c) European Union: typical meteorological year",
        f"Latitude (decimal degrees): {latitude:g}",
        f"Longitude (decimal degrees): {longitude:g}",
        f"Irradiance Time Offset (h): {about['inputs']['location'].get('irradiance_time_offset') or 0}",
    ]
    table = hours[["T2m", "G(h)", "Gb(n)", "Gd(h)"]]
    return "\n".join(
        [*heading, table.to_csv(index_label="time(UTC)", date_format="%Y%m%d:%H%M", lineterminator="\n")]
    )


SERVICES: dict[str, WeatherService] = {
    # It states no rate, and asks for one request for each half-degree cell and few at a time.
    "nasa-power": WeatherService(
        "NASA POWER", "https://power.larc.nasa.gov/api/", "SURVEYLOAD_NASA_POWER_URL",
        cell_deg=0.5, pause_s=1.0, period="{}-{}".format(*NASA_YEARS), fetch=_nasa_power,
    ),
    # It allows 30 requests a second.
    "pvgis": WeatherService(
        "PVGIS", "https://re.jrc.ec.europa.eu/api/v5_3/", "SURVEYLOAD_PVGIS_URL",
        cell_deg=0.1, pause_s=0.1, period="typical", fetch=_pvgis,
    ),
}  # fmt: skip
