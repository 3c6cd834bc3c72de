"""A site's weather."""

from weakref import WeakKeyDictionary

from data_contracts.site import Site
from data_contracts.source import Source
from data_contracts.weather import Weather, WeatherRecord, read_weather

# Many communities share a file. What was made of it is kept for as long as a caller holds the file.
_READ: WeakKeyDictionary[Source, tuple[WeatherRecord, dict[tuple[Site, int], Weather]]] = WeakKeyDictionary()


def site_weather(site: Site, *, seed: int, file: Source | None = None) -> Weather:
    """Hourly irradiance on the site's array, and air temperature, in local time.

    Parameters
    ----------
    site
        The place and the array's angles. Its `weather_file` is never opened here.
    seed
        Draws the clouds of whatever is synthetic: a year, or the hours of a daily or monthly file.
    file
        The weather. Without it, a year is made up from the site's insolation.

    Returns
    -------
    Weather
        Neighbours with one file may get the same object, so do not write to its arrays.
    """
    # These load numba and scipy, which a command that needs no weather should not wait for.
    from simulator.weather.recorded import as_at_file, recorded_weather
    from simulator.weather.synthetic import synthetic_weather

    if file is None:
        return synthetic_weather(site, seed)
    if (read := _READ.get(file)) is None:
        read = _READ.setdefault(file, (read_weather(file), {}))
    record, made = read
    site = as_at_file(site, record)
    if (site, seed) not in made:
        made[site, seed] = recorded_weather(record, site, seed)
    return made[site, seed]
