"""The four Rwandan mini-grids of Williams (2017), chapter 3, with a fitted load and synthetic weather."""

from typing import NamedTuple

import numpy as np

# The thesis shows its load only as a figure, and does not print its fixed cost. These two numbers, and no
# others, are fitted: to the tariffs of the diesel and the solar case, by benchmarks/validate_rwanda.py.
KWH_PER_DAY_AT_GRID_TARIFF = 771.0
FIXED_USD_PER_MONTH = 5542.0

# An evening-peaked rural day, assumed before the fit: each hour's relative load from midnight.
SHAPE = (2, 2, 2, 2, 2, 2.5, 3.5, 3.5, 3, 3, 3, 3.5, 3.5, 3.5, 3.5, 3.5, 3.5, 4.5, 8, 11, 11, 8.5, 5, 2.5)
STRING_KWH = 12 * 4 * 1350 / 1000  # Twelve batteries of 4 V and 1,350 Ah.


class Published(NamedTuple):
    """A column of the thesis's Table 3-1."""

    title: str
    pv_kwp: int
    strings: int
    inverter_kw: int
    generators_kw: list[int]
    tariff_rwf: int
    diesel_share: float


CASES = {
    "diesel": Published("diesel", 0, 0, 0, [50, 25, 25], 1137, 1.0),
    "hybrid-small": Published("hybrid with small PV", 50, 1, 50, [50, 25, 25], 1137, 0.69),
    "hybrid-large": Published("hybrid with large PV", 100, 4, 50, [50, 25, 25], 1219, 0.46),
    "solar": Published("solar and battery", 200, 22, 75, [], 1665, 0.0),
}


def files() -> dict[str, bytes]:
    return {f"{name}.toml": scenario_text(name).encode() for name in CASES}


def scenario_text(
    name: str,
    kwh_per_day: float = KWH_PER_DAY_AT_GRID_TARIFF,
    fixed_usd_per_month: float = FIXED_USD_PER_MONTH,
) -> str:
    case = CASES[name]
    profile_kw = [f"{load_kw:.3f}" for load_kw in kwh_per_day * np.array(SHAPE) / sum(SHAPE)]
    profile_lines = "".join(f"    {', '.join(profile_kw[hour : hour + 8])},\n" for hour in (0, 8, 16))
    return f"""\
# From N. J. Williams's thesis (2017): chapter 3 and Appendix B, whose tables are named below.
# Prices are those of 2016. Any uncertain number may be replaced by a distribution, or the reverse.
format_version = 2
name = "Rwanda, {case.title}"
note = "The load's shape is assumed. Its level and the fixed cost are fitted to two published tariffs."
years = 10

[site]
latitude = -2.0
longitude = 30.0
tilt_deg = 2
insolation_kwh_per_m2_day = 5.1  # For a synthetic year. For real weather, set weather_file.
daily_min_temperature_c = 15  # Assumed, for the Rwandan highlands.
daily_max_temperature_c = 26

[design]  # Table 3-1
pv_kwp = {case.pv_kwp}
battery_kwh = {case.strings * STRING_KWH:g}  # {case.strings} x 12 batteries of 4 V and 1,350 Ah
inverter_kw = {case.inverter_kw}
generators_kw = {case.generators_kw}
dispatch = "cycle_charging"

[[loads]]  # Tables 8-14 and 8-15
name = "Village"
customers = 521
profile_kw = [  # FITTED: {kwh_per_day:g} kWh a day, at the grid's tariff
{profile_lines}]
profile_tariff_per_kwh = 182
tariff_per_kwh = {case.tariff_rwf}
fuel_linked_share = 0  # The thesis's linked tariff sets this to the diesel share, {case.diesel_share:g}.
technical_losses = 0.05
non_technical_losses = {{ distribution = "triangular", min = 0, mode = 0.02, max = 0.04 }}

[demand]  # Tables 3-2 and 8-14
level = {{ distribution = "normal", mean = 1, sd = 0.2 }}
shape_sd = 0.1
hourly_sd = 0.08
price_elasticity = {{ distribution = "triangular", min = -0.35, mode = -0.25, max = -0.15 }}
connected_at_start = 1  # The thesis has no ramp, no growth and no enlarging.
growth_per_year = 0

[enlarging]
enabled = false

[network]
shedding = "by_load"
line_m_per_customer = 22

# The defaults of lead-acid, and of [pv], [inverter], [diesel] and [weather_error], are the thesis's.
[battery]
chemistry = "lead_acid"
fade_per_cycle = {{ distribution = "triangular", min = 0.00017, mode = 0.00023, max = 0.00029 }}

[costs]  # Tables 4-2, 8-1 and 8-4
pv_usd_per_kwp = 2700
balance_usd_per_kwp = 0
site_usd = 0
battery_usd_per_kwh = 244.44444444  # 1,320 for each battery
inverter_usd_per_kw = 500
generator_usd_each = 4400
generator_usd_per_kw = 475
line_usd_per_km = 26400
network_usd_per_customer = 92
meter_usd_per_customer = 40
development_usd_per_kwp = 0
fixed_usd_per_month = {fixed_usd_per_month:g}  # FITTED
customer_usd_per_month = 0
pv_upkeep_usd_per_kwp_year = 8.06  # 6,500 RWF, with the battery's upkeep
battery_upkeep_usd_per_kwh_year = 0
generator_upkeep_usd_per_hour = 0.149  # 120 RWF
generator_upkeep_usd_per_kw_hour = 0

[fuel]  # Table 8-4
usd_per_litre = 1.07
volatility_per_year = 0.2

[economy]  # The defaults for inflation and exchange are Table 8-7.
currency = "RWF"
units_per_usd = 806.4

[finance]  # Table 8-5; rates are real
debt_sizing = "share"
debt_share = 0.5
interest_rate = 0.10
loan_years = 10
cost_of_equity = 0.15
tax_rate = 0.30
"""
