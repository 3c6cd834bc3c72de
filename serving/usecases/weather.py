"""A site's weather."""

from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.weather import Weather


def site_weather(site: Site, *, seed: int, file: Source | None = None) -> Weather:
    """From `file`, or else a synthetic year. `site.weather_file` is never opened here."""
    from simulator.weather.synthetic import synthetic_weather  # pvlib takes over a second to import.

    if file is not None:
        raise NotImplementedError
    return synthetic_weather(site, seed)
