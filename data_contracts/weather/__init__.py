"""Hourly weather."""

from data_contracts.weather.model import Weather, WeatherRecord

__all__ = ["Weather", "WeatherRecord"]
