"""Scenarios in which nothing happens but what a test asks for."""

from functools import cache

import numpy as np

from data_contracts.scenario import Scenario
from data_contracts.scenario.money import Costs
from data_contracts.site import Site
from data_contracts.weather import Weather
from simulator.case import Case, Designs
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.weather.synthetic import synthetic_weather

DARK = Weather(np.zeros(8760), np.full(8760, 25.0), "dark")
EVENING_KW = [3, 3, 3, 3, 3, 4, 6, 6, 5, 5, 5, 6, 6, 6, 6, 6, 7, 9, 14, 18, 17, 13, 7, 4]
NO_INFLATION = {"initial_per_year": 0, "constant": 0, "variance": 0}

_PLAIN = {
    "years": 1,
    "costs": {name: 0 for name in Costs.model_fields if "usd" in name},
    "fuel": {"usd_per_litre": 0, "volatility_per_year": 0, "transit_hours": 0},
    "finance": {"debt_share": 0, "tax_rate": 0, "debt_sizing": "share"},
    "enlarging": {"enabled": False},
    "sizing": {"smallest_pv_kwp": 0, "smallest_battery_kwh": 0, "smallest_inverter_kw": 1},
    "economy": {"usd_inflation": NO_INFLATION, "local_inflation": NO_INFLATION, "exchange_variance": 0},
    "demand": {"level": 1, "shape_sd": 0, "hourly_sd": 0, "connected_at_start": 1, "growth_per_year": 0},
    "pv": {"losses": 0, "degradation_per_year": 0},
    "diesel": {"life_hours": 1e6},
    "weather_error": {
        "irradiance_bias": 0,
        "irradiance_hourly_sd": 0,
        "max_temperature_sd_c": 0,
        "min_temperature_sd_c": 0,
    },
}


@cache
def sunny():
    return synthetic_weather(Site(latitude=0, insolation_kwh_per_m2_day=5.2), seed=0)


def load(kw=1.0, **settings):
    profile_kw = [kw] * 24 if np.isscalar(kw) else list(kw)
    return {"profile_kw": profile_kw, "technical_losses": 0, "non_technical_losses": 0} | settings


def plain(**tables):
    """A flat 1 kW load for a year: free, certain and lossless, until `tables` say otherwise."""
    merged = _PLAIN | {"loads": [load()], "design": {"generators_kw": [2]}} | tables
    return Scenario(
        **merged | {name: _PLAIN[name] | tables[name] for name in tables.keys() & _PLAIN.keys() - {"years"}}
    )


def futures(scenario, weather=DARK, samples=1, **options):
    return Draws(Case(scenario, weather), np.arange(samples), **options)


def accounts(scenario, weather=DARK, samples=1, trace=False, **options):
    designs = Designs.of([scenario.design]).take(np.zeros(samples, int))
    return Accounts.simulate(designs, futures(scenario, weather, samples, **options), trace=trace)


def hourly(scenario, weather=DARK, **options):
    return accounts(scenario, weather, trace=True, **options).operation.hourly
