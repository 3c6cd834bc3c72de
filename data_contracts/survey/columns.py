"""The survey's columns and the answers that each allows."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    """How a column is held in `Survey.customers`. Unknown is NaN in float columns, else None."""

    TEXT = "text"  # object: str
    NUMBER = "number"  # float64
    MONEY = "money"  # float64, in the row's currency
    YES_NO = "yes_no"  # float64: 1 or 0
    CHOICE = "choice"  # object: str
    CHOICES = "choices"  # object: sorted tuple of str
    APPLIANCES = "appliances"  # object: sorted tuple of (name, count or None); () is "none"


@dataclass(frozen=True)
class Column:
    """One of our columns: how it is held, what it means, and the answers or the range that it allows."""

    kind: Kind
    meaning: str
    choices: tuple[str, ...] = ()
    minimum: float = 0.0
    maximum: float = float("inf")


CUSTOMER_TYPES = (
    "home", "shop", "restaurant", "bar", "guest_house", "salon", "mill", "workshop", "school", "clinic",
    "worship", "office", "other",
)  # fmt: skip
EDUCATION_LEVELS = ("none", "primary", "secondary", "graduate")
BUILDING_TYPES = (
    "concrete", "old_concrete", "brick", "mudbrick", "sticks_and_mud", "wood", "iron_sheets", "other",
)  # fmt: skip
ENERGY_SOURCES = (
    "none", "kerosene", "candles", "solar_lantern", "solar_small", "solar_large", "generator", "minigrid",
    "grid", "other",
)  # fmt: skip
APPLIANCE_NAMES = (
    "lights", "night_light", "security_light", "phone_charger", "tablet", "radio", "tv", "dvd_player",
    "sound_system", "fan", "air_cooler", "fridge", "freezer", "computer", "printer", "cooker", "kettle",
    "microwave", "blender", "iron", "water_heater", "shaver", "hair_clippers", "hair_dryer",
    "sewing_machine", "water_pump", "mill", "welder", "power_tool", "vaccine_fridge", "steriliser", "other",
)  # fmt: skip
EXTRA_PREFIX = "extra_"
MAX_COMMUNITY_CUSTOMERS = 100_000
"""The most connections that one community may have. More is a slip, or a town for the national grid."""
USUAL_COMMUNITY_CUSTOMERS = 10_000
"""More than this is read with a warning."""
COUNTED = "counted"
"""No file has this column. It is 1 in rows that stand for a community table's counts, not for interviews."""

COLUMNS: dict[str, Column] = {
    "customer_id": Column(Kind.TEXT, "The customer's code, kept as typed"),
    "community": Column(Kind.TEXT, "The village or site; without it the file is one community"),
    "community_customers": Column(
        Kind.NUMBER,
        "How many will connect, where the rows are a sample",
        minimum=1,
        maximum=MAX_COMMUNITY_CUSTOMERS,
    ),
    "weight": Column(Kind.NUMBER, "Sampling weight"),
    "latitude": Column(Kind.NUMBER, "Degrees north", minimum=-90, maximum=90),
    "longitude": Column(Kind.NUMBER, "Degrees east", minimum=-180, maximum=180),
    "customer_type": Column(Kind.CHOICES, "What the connection is for", CUSTOMER_TYPES),
    "household_size": Column(Kind.NUMBER, "People in the household"),
    "lights": Column(Kind.NUMBER, "Light bulbs in use today"),
    "months_connected": Column(Kind.NUMBER, "Months since connection"),
    "education": Column(Kind.CHOICE, "Schooling of the head of household", EDUCATION_LEVELS),
    "bank_account": Column(Kind.YES_NO, "Has a bank account"),
    "owns_building": Column(Kind.YES_NO, "Owns the building"),
    "building_type": Column(Kind.CHOICE, "What the building is made of", BUILDING_TYPES),
    "energy_sources": Column(Kind.CHOICES, "Sources of light and power today", ENERGY_SOURCES),
    "appliances_owned": Column(Kind.APPLIANCES, "Appliances owned today", APPLIANCE_NAMES),
    "appliances_planned": Column(Kind.APPLIANCES, "Appliances to be bought soon", APPLIANCE_NAMES),
    "wtp_package": Column(Kind.NUMBER, "Highest energy package accepted, 0 to 3", maximum=3),
    "currency": Column(Kind.TEXT, "ISO code of the row's money; USD unless given"),
    "monthly_expenditure": Column(Kind.MONEY, "All household spending in a month"),
    "monthly_income": Column(Kind.MONEY, "Household income in a month"),
    "monthly_airtime_spend": Column(Kind.MONEY, "Spending on phone credit in a month"),
    "monthly_energy_spend": Column(Kind.MONEY, "Spending on light and power in a month"),
    "monthly_food_spend": Column(Kind.MONEY, "Spending on food in a month"),
    "monthly_goods_spend": Column(Kind.MONEY, "Spending on other goods and services in a month"),
    "annual_goods_spend": Column(Kind.MONEY, "Spending on rarer goods and services in a year"),
    "tariff_plan": Column(Kind.CHOICE, "How energy is priced", ("flat", "bundled", "time_of_use")),
    "tariff_usd_per_kwh": Column(Kind.NUMBER, "Price of a kWh at which the use was metered", maximum=100),
    "tariff_peak": Column(Kind.MONEY, "Price of a kWh outside 10:00 to 16:00"),
    "tariff_offpeak": Column(Kind.MONEY, "Price of a kWh from 10:00 to 16:00"),
    "kwh_per_day": Column(Kind.NUMBER, "Metered use"),
    "kwh_peak_per_day": Column(Kind.NUMBER, "Metered use outside 10:00 to 16:00"),
    "kwh_offpeak_per_day": Column(Kind.NUMBER, "Metered use from 10:00 to 16:00"),
}
