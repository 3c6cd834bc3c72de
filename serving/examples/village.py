"""A synthetic survey of six made-up villages, six more with meters to train on, and a project file."""

import math
from typing import NamedTuple

import numpy as np

from data_contracts.streams import random_stream
from data_contracts.survey.columns import EDUCATION_LEVELS
from data_contracts.tables.writing import Cell, csv_bytes


class ExampleVillage(NamedTuple):
    name: str
    customers: int
    latitude: float
    longitude: float
    group_shares: tuple[int, int, int]
    ability_to_pay_usd: tuple[int, int, int]
    demand_level: float


# Names, sizes, places and demand levels are invented. Each village takes its wealth mix and ability to pay
# from one municipality in Tables 2 and 7 of Reiner Lemoine Institut (2019).
VILLAGES = (
    ExampleVillage("Market Town", 140, -3.42, 35.81, (24, 35, 41), (648, 732, 864), 1.5),  # Jahada
    ExampleVillage("Lakeside", 110, -2.11, 33.07, (59, 36, 5), (744, 768, 900), 1.0),  # Badimalika
    ExampleVillage("Crossroads", 90, -6.05, 36.62, (25, 42, 33), (468, 564, 684), 1.2),  # Shuklaphanta
    ExampleVillage("Riverbend", 75, -8.31, 36.24, (35, 55, 10), (672, 852, 864), 0.9),  # Miklajung
    ExampleVillage("Hilltop", 50, -9.12, 34.48, (61, 34, 4), (468, 576, 756), 0.6),  # Chure
    ExampleVillage("Dry Plains", 35, -4.87, 34.15, (33, 53, 14), (372, 432, 660), 0.7),  # Dogadaker
)
_MONTHS_OF_ABILITY = 0.05 * 12 * 12  # Table 7 is 5% of expenditure over 12 years.


class WealthGroup(NamedTuple):
    education: float  # From 1, no schooling, to 4, graduate.
    owned: float
    desired: float
    bank_account: float
    package: float


# Table A.1 of the same thesis.
GROUPS = (
    WealthGroup(2.58, 1.67, 4.34, 0.48, 0.71),
    WealthGroup(2.87, 3.39, 2.30, 0.58, 0.86),
    WealthGroup(2.98, 5.67, 6.65, 0.76, 0.98),
)

# Answers among the 269 customers of Williams (2017), Table 5-3, joined where we have one word for several.
_RESPONDENTS = 269
_HOMES = 209
_BUSINESSES = {
    "shop": 57, "restaurant": 16, "bar": 12, "guest_house": 8, "clinic": 6, "salon": 2, "mill": 1,
    "office": 1, "other": 27,
}  # fmt: skip
_BUILDINGS = {
    "concrete": 136, "brick": 96, "old_concrete": 18, "mudbrick": 14, "sticks_and_mud": 4, "iron_sheets": 1,
}  # fmt: skip
_OWNERS = 239
_SOURCES = {
    "solar_small": 79, "solar_lantern": 79, "solar_large": 61, "generator": 50, "kerosene": 31, "other": 24,
    "none": 8,
}  # fmt: skip
_OWNED = {
    "lights": 190,  # The table does not count them: those with a solar system or a generator.
    "radio": 160, "phone_charger": 124, "tv": 108, "dvd_player": 41, "other": 25, "sound_system": 15,
    "fridge": 15, "computer": 5, "shaver": 3, "printer": 2,
}  # fmt: skip
_PLANNED = {
    "lights": 172, "tv": 151, "fridge": 126, "radio": 107, "phone_charger": 99, "dvd_player": 66, "other": 62,
    "sound_system": 19, "shaver": 12, "computer": 11, "hair_clippers": 8, "microwave": 5, "printer": 4,
}  # fmt: skip
_MEAN_KWH_PER_DAY = 0.181  # Williams's 129 Wh at peak and 52 Wh off it.

_PROJECT = """\
# Assumptions for the synthetic village example. Every key is optional, and has a default.
format_version = 2
name = "Six synthetic villages"

# The survey is made up, from frequencies in Williams (2017) and Reiner Lemoine Institut (2019). The use
# in metered.csv follows an invented formula, so a model trained on it says nothing about real
# customers.
# Remove this line when you use your own survey.
synthetic = true

# The price of a kWh. Revenue is what is billed at it, and a higher one lowers demand.
tariff_usd_per_kwh = 0.5

# "forecast" scales the load to the demand model. "appliances" serves all that people own and credibly want.
demand_basis = "forecast"

# This survey's money is in USD. For any other currency, give what one USD buys.
[units_per_usd]
# TZS = 2600

# The coordinates come from the survey. With no weather_file, a year is synthesised from the mean sunshine.
[site]
insolation_kwh_per_m2_day = 5.5

# What differs in one community.
[sites."Hilltop (synthetic)"]
insolation_kwh_per_m2_day = 4.9

[sites."Dry Plains (synthetic)"]
insolation_kwh_per_m2_day = 6.1

[ability_to_pay]
share = 0.05  # The most of its expenditure that a household spends on electricity.
lifetime_years = 12

[ranking]
rank_by = "gap_per_customer"
"""


def _pick(rng: np.random.Generator, frequencies: dict[str, int], count: int = 1) -> list[str]:
    weights = np.array(list(frequencies.values()))
    picked = rng.choice(list(frequencies), min(count, len(weights)), replace=False, p=weights / weights.sum())
    return sorted(map(str, picked))


def _near(rng: np.random.Generator, mean: float) -> int:
    """A count with this mean and little spread, as in a cluster."""
    return int(mean + rng.random()) + int(rng.integers(-1, 2))


def _customer(rng: np.random.Generator, village: ExampleVillage, number: int) -> dict[str, Cell]:
    shares = np.array(village.group_shares)
    rank = int(rng.choice(len(GROUPS), p=shares / shares.sum()))
    group = GROUPS[rank]
    is_home = rng.random() < _HOMES / _RESPONDENTS
    has_business = not is_home or rng.random() < (sum(_BUSINESSES.values()) - _RESPONDENTS + _HOMES) / _HOMES
    types = ["home"] * is_home + (_pick(rng, _BUSINESSES) if has_business else [])
    owned = _pick(rng, _OWNED, _near(rng, group.owned))
    lights = 1 + int(rng.poisson(1 + rank)) if "lights" in owned else 0
    # From here on the spreads and the effects on use are invented.
    expenditure_usd = village.ability_to_pay_usd[rank] / _MONTHS_OF_ABILITY * rng.lognormal(0, 0.35)
    effects = 0.12 * len(owned) + 0.4 * ("tv" in owned) + 0.9 * ("fridge" in owned) + 0.5 * has_business
    return {
        "customer_id": f"{village.name[:2].upper()}{number:03}",
        "community": f"{village.name} (synthetic)",
        "latitude": round(village.latitude + rng.normal(0, 0.001), 4),
        "longitude": round(village.longitude + rng.normal(0, 0.001), 4),
        "customer_type": ";".join(types),
        "household_size": 1 + int(rng.poisson(4)),
        "education": EDUCATION_LEVELS[rng.binomial(3, (group.education - 1) / 3)],
        "bank_account": "yes" if rng.random() < group.bank_account else "no",
        "owns_building": "yes" if rng.random() < _OWNERS / _RESPONDENTS else "no",
        "building_type": _pick(rng, _BUILDINGS)[0],
        "energy_sources": _pick(rng, _SOURCES)[0],
        "lights": lights,
        "appliances_owned": ";".join(owned).replace("lights", f"lights:{lights}") or "none",
        "appliances_planned": ";".join(_pick(rng, _PLANNED, _near(rng, group.desired))),
        "wtp_package": int(rng.binomial(3, group.package / 3)),
        "monthly_expenditure": round(expenditure_usd),
        "monthly_airtime_spend": round(0.05 * expenditure_usd * rng.lognormal(0, 0.5), 2),
        "monthly_energy_spend": round(0.04 * expenditure_usd * rng.lognormal(0, 0.5), 2),
        "kwh_per_day": village.demand_level * math.exp(effects + rng.normal(0, 0.9)),
    }


def village_survey(seed: int = 0) -> list[dict[str, Cell]]:
    """The customers, as records. Money is in USD."""
    customers = []
    for village in VILLAGES:
        rng = random_stream(seed, "village example", village.name)
        customers += [_customer(rng, village, number) for number in range(1, village.customers + 1)]
    use = np.array([customer["kwh_per_day"] for customer in customers], dtype=np.float64)
    for customer, kwh in zip(customers, use * _MEAN_KWH_PER_DAY / use.mean(), strict=True):
        customer["kwh_per_day"] = round(float(kwh), 4)
    return customers


def _sheet(customers: list[dict[str, Cell]], leave_out: str = "") -> bytes:
    columns = [name for name in customers[0] if name != leave_out]
    return csv_bytes([columns, *([customer[name] for name in columns] for customer in customers)])


def files() -> dict[str, bytes]:
    """survey.csv is of villages without power. metered.csv stands for connected ones, to train on."""
    connected = [
        customer | {"community": f"Old {customer['community']}"} for customer in village_survey(seed=1)
    ]
    return {
        "survey.csv": _sheet(village_survey(), leave_out="kwh_per_day"),
        "metered.csv": _sheet(connected),
        "project.toml": _PROJECT.encode(),
    }
