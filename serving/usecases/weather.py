"""A site's weather."""

from functools import lru_cache

from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.weather import Weather, WeatherRecord, read_weather


def site_weather(site: Site, *, seed: int, file: Source | None = None) -> Weather:
    """From `file`, or else a synthetic year. `site.weather_file` is never opened here."""
    # pvlib takes over a second to import.
    from simulator.weather.recorded import recorded_weather
    from simulator.weather.synthetic import synthetic_weather

    return synthetic_weather(site, seed) if file is None else recorded_weather(_read(file), site)


@lru_cache(maxsize=2)
def _read(file: Source) -> WeatherRecord:
    """Many communities often share one file."""
    return read_weather(file)
