"""Mappings and a project file for Renewvia's survey of Kenyan households. The data is not included."""

import json

_CREDIT = """\
# The survey is by Carabajal et al. (2024), doi 10.1088/2634-4505/ad4ffb. Its data is published in the
# GitHub repository Renewvia-Energy/impact-analysis under the GPL-3.0.
"""

_SHARED = """
format_version = 1
currency = "KES"

[columns]
customer_id = "id_anonymized"
community = "community_anonymized"
# Apparently shillings a month. Many answers are too small to be incomes, and the ranking sets those aside.
monthly_income = "avg_household_income"
# Known before a connection too, so a model that uses them can forecast for a new village.
extra_phones = "cellphones_count"
extra_business_owners = "business_owners_count"
{more}
[columns.customer_type]
value = "home"

[columns.appliances_owned]
header = "appliances_type"

[columns.energy_sources]
header = "power_sources"

[columns.energy_sources.answers]
minigrid_electricity_renewvia = "minigrid"
solar_home_kit = "solar_small"  # Assumed: the survey does not give sizes.
solar_panel = "solar_small"
mkopa_kit = "solar_small"
charcoal = "other"
battery = "other"
torch = "other"
phone = "other"
not_available = "none"

# Bands count as their middle. An open band counts as its lower end.
[columns.monthly_energy_spend]
header = ["kerosene_lamps_cost", "applicances_charging_cost"]

[columns.monthly_energy_spend.answers]
0_200_nkes = [0, 200]
200_600_nkes = [200, 600]
600_1000_nkes = [600, 1000]
1000_1400_nkes = [1000, 1400]
1400_nkes_and_above = 1400
0_150_nkes = [0, 150]
150_1000_nkes = [150, 1000]
1000_3000_nkes = [1000, 3000]
3000_4000_nkes = [3000, 4000]
4000_6000_nkes = [4000, 6000]
"""

_CONNECTED = """
# Every total was divided by the same 20.84 months, so recent connections are understated.
# months_connected lets a model allow for that.
[columns.kwh_per_day]
header = "avg_mon_consumption_period"
per = "month"

[columns.months_connected]
header = "connection_period"

[columns.months_connected.answers]
0_3_months = [0, 3]
3_6_months = [3, 6]
6_12_months = [6, 12]
12_24_months = [12, 24]
24_36_months = [24, 36]
over_36_months = 42  # Assumed: the middle of a further year.

# Left out on purpose:
# - The other kWh and payment columns would give away the metered use that a model is to predict.
# - appliances_type_addition is what was bought since connection, not a plan.
# - Hours of light, the main power source and charging habits follow from being connected.
"""

_BEFORE = """\
household_size = "household_headcount"
appliances_planned = "appliances_addition_type"
"""

# Each county's rough latitude, longitude and kWh/m² a day, and the survey's communities there.
_COUNTIES = {
    "Turkana": (3.1, 35.6, 6.2, [f"Turkana {number}" for number in range(1, 10)]),
    "Siaya": (0.1, 34.3, 5.9, ["Siaya 1", "Siaya 2"]),
    "Homa Bay": (-0.5, 34.5, 5.9, ["Homa Bay"]),
    "Marsabit": (2.3, 38.0, 6.0, ["Marsabit"]),
    "Kajiado": (-1.9, 36.8, 5.6, ["Kajiado"]),
}

_PROJECT = """
format_version = 2
name = "Renewvia's mini-grids in Kenya"

# Metered use is understated for connections younger than 21 months, so forecast for a later time.
months_connected = 24

# What the households paid, over the kWh that they used.
tariff_usd_per_kwh = 0.5

[units_per_usd]
KES = 120  # About the rate while the survey ran, from 2021 to 2023.

# ASSUMPTIONS. The survey gives no coordinates. These are rough figures for each county, and not the
# villages' own. Replace them, or give a weather_file, before relying on a design.
"""


def _sites() -> str:
    return "\n".join(
        f"[sites.{json.dumps(community)}]\nlatitude = {latitude}\nlongitude = {longitude}\n"
        f"insolation_kwh_per_m2_day = {insolation}\n"
        for latitude, longitude, insolation, communities in _COUNTIES.values()
        for community in communities
    )


def _tariffs() -> str:
    """Payments over kWh suggest 55 to 65 shillings a kWh, and about 22 at two refugee settlements."""
    lines = (
        f"[communities.{json.dumps(name)}]\ntariff_usd_per_kwh = 0.18\n"
        for name in ("Turkana 1", "Turkana 2")
    )
    return "\n# The two communities whose payments show a lower tariff.\n" + "\n".join(lines)


def files() -> dict[str, bytes]:
    texts = {
        "mapping.toml": f"# For households that are connected and metered.\n{_CREDIT}"
        + _SHARED.format(more="")
        + _CONNECTED,
        "mapping-before-connection.toml": f"# For households before their connection.\n{_CREDIT}"
        + _SHARED.format(more=_BEFORE),
        "project.toml": _CREDIT + _PROJECT + _sites() + _tariffs(),
    }
    return {name: text.encode() for name, text in texts.items()}
