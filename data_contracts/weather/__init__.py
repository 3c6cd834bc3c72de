"""Weather, and reading it from files."""

from data_contracts.weather.model import Weather, WeatherRecord
from data_contracts.weather.reader import read_weather

__all__ = ["Weather", "WeatherRecord", "read_weather"]
