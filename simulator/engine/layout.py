"""What the kernel reads and writes. A battery's charge and current are over its nominal capacity."""

from typing import NamedTuple

import numpy as np

from simulator.engine.lanes import Records, lane_record

Polynomial = tuple[float, ...]

SYSTEM = lane_record(
    "sun_scale",
    "sun_sd",
    "inverter_kw",
    "inverter_efficiency",
    "dc_per_ac",
    "rectifier_efficiency",
    "ac_per_dc_rectified",
    "battery_kwh",
    "per_battery_kwh",
    "wear_per_charge",
    "wear_per_hour",
    "fleet_kw",
    "temperature_error",  # 1 or 0, like the next two.
    "battery_before_diesel",
    "cycle_charging",
    keys=("noise_key",),
)
STATE = lane_record("charge", "available", "wear", "resting", "min_error_c", "max_error_c")
# Sizes are multiples of the first design's. The sums are of what the operator has seen since the last change.
PLANT = lane_record(
    "solar_scale",
    "fleet_scale",
    "solar_order",
    "fleet_order",
    "months_to_wait",
    "built_for_kwh_per_day",
    "days",
    "demand_kwh",
    "unmet_kwh",
    "diesel_kwh",
    "generated_kwh",
)
GENERATOR = lane_record("rating_kw", "next_rating_kw")
LOAD = lane_record("supplied_per_billed", "customers", "demand_kw")
LOAD_HOUR = lane_record("shape_factor")

# What the kernel adds up. The first field of the first two is an input.
MONTH = lane_record(
    "pv_net_kwp", "pv_made_kwh", "pv_used_kwh", "diesel_kwh", "wear", "solar_scale", "fleet_scale"
)
LOAD_MONTH = lane_record("level", "demand_kwh", "unmet_kwh", "priced_kwh")
GENERATOR_MONTH = lane_record("hours")

_TRACED = (
    "irradiance_kw_per_m2",
    "temperature_c",
    "demand_kw",
    "served_kw",
    "supplied_kw",
    "pv_dc_kw",
    "diesel_kw",
    "diesel_online_kw",
    "inverter_ac_kw",
    "battery_dc_kw",
    "spilled_dc_kw",
    "dumped_ac_kw",
    "state_of_charge",
)
TRACE = np.dtype([(name, "f4") for name in _TRACED])

WEATHER = np.dtype([("plane_kw_per_m2", "f4"), ("temperature_c", "f4"), ("warmth", "f4")])


class PvCurve(NamedTuple):
    power_by_root_irradiance: Polynomial
    cell_heating_c: float
    """For each kW/m²."""
    power_loss_per_c: float


class BatteryCurves(NamedTuple):
    """Polynomials in temperature, or in the log2 of a rate, in place of exp, log and roots."""

    two_tanks: bool
    rate_matters: bool
    available_share: float
    capacity: float
    fade_at_end_of_life: float
    min_charge: float
    set_point: float
    max_rate: float
    coldest_c: float
    hottest_c: float
    efficiency: float
    """One way, where the rate does not matter."""
    ageing_by_temperature: Polynomial
    memory_by_temperature: Polynomial
    draw_by_temperature: Polynomial
    efficiency_by_current: Polynomial
    inverse_efficiency_by_current: Polynomial
    current_by_power_out: Polynomial
    current_by_power_in: Polynomial


class EnlargingRules(NamedTuple):
    enabled: bool
    max_unmet_share: float
    max_diesel_share: float
    headroom: float
    delay_months: int


class Rules(NamedTuple):
    """What all lanes share."""

    pv: PvCurve
    battery: BatteryCurves
    enlarging: EnlargingRules
    month_parts: int
    """Each month is cut into this many runs of days, and one of them stands for it."""
    shed_by_customer: bool
    generator_min_load: float
    load_sd: float
    min_temperature_sd_c: float
    max_temperature_sd_c: float


class Block(NamedTuple):
    """The records of one set of lanes. Loads are in order of priority, and generators from the largest."""

    system: Records
    state: Records
    plant: Records
    generators: Records
    loads: Records
    load_hours: Records
    months: Records
    load_months: Records
    generator_months: Records
    trace: Records
    """The first lane's every hour, or empty."""
