"""Smart-meter readings: reading a file, and turning it into each customer's daily use."""

from data_contracts.meters.daily import daily_use, join_meters
from data_contracts.meters.model import Meter, MeterReadings, MeterSettings
from data_contracts.meters.reader import read_meters

__all__ = ["Meter", "MeterReadings", "MeterSettings", "daily_use", "join_meters", "read_meters"]
