"""The fill-factor model of a PV module (Williams 2017, sections 7.2.3.2 and 7.2.4.2)."""

import math
from functools import lru_cache

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario.equipment import Module
from simulator.components.curves import fit_polynomial, nodes, single
from simulator.engine.equipment import MAX_IRRADIANCE_KW_PER_M2
from simulator.engine.layout import PvCurve

CELL_THERMAL_VOLTAGE_V = 1.380649e-23 * 298.15 / 1.602176634e-19  # kT/q at 25 °C, with an ideality of 1.


def resistances_ohm(module: Module) -> tuple[float, float]:
    """Series and shunt resistance from the data sheet, by Carrero's method."""
    thermal_v = module.cells_in_series * CELL_THERMAL_VOLTAGE_V
    voltage_v, current_a = module.mpp_voltage_v, module.mpp_current_a
    series = 0.0
    for _ in range(20):
        diode_v = thermal_v * math.log((voltage_v + thermal_v - current_a * series) / thermal_v)
        series = max((module.open_circuit_voltage_v - voltage_v - diode_v) / current_a, 0.0)
    inner_v = voltage_v - current_a * series
    leak = (module.short_circuit_current_a - current_a) * inner_v - current_a * thermal_v
    return series, (voltage_v - thermal_v) * inner_v / leak if leak > 0 else math.inf


def open_circuit_voltage_v(module: Module, irradiance_kw_per_m2: Floats) -> Floats:
    return module.open_circuit_voltage_v / (
        1 - module.voltage_irradiance_factor * np.log(irradiance_kw_per_m2)
    )


def fill_factor(module: Module, irradiance_kw_per_m2: Floats) -> Floats:
    """At 25 °C. Temperature acts once, through the power coefficient."""
    series_ohm, shunt_ohm = resistances_ohm(module)
    voltage_v = open_circuit_voltage_v(module, irradiance_kw_per_m2)
    characteristic_ohm = voltage_v / (module.short_circuit_current_a * irradiance_kw_per_m2)
    normalised = voltage_v / (module.cells_in_series * CELL_THERMAL_VOLTAGE_V)
    ideal = (normalised - np.log(normalised + 0.72)) / (normalised + 1)
    with_series = ideal * np.maximum(1 - series_ohm / characteristic_ohm, 0)
    shunted = (normalised + 0.7) / normalised * with_series * characteristic_ohm / shunt_ohm
    return np.asarray(with_series * np.maximum(1 - shunted, 0))


def cell_heating_c(module: Module) -> float:
    """How much warmer than the air a cell is, for each kW/m²."""
    return (module.noct_c - 20) / 0.8


def module_power_w(module: Module, irradiance_kw_per_m2: Floats, cell_c: Floats | float = 25.0) -> Floats:
    """At the maximum power point."""
    lit = np.maximum(irradiance_kw_per_m2, 1e-9)
    current_a = module.short_circuit_current_a * irradiance_kw_per_m2
    at_25_c = fill_factor(module, lit) * open_circuit_voltage_v(module, lit) * current_a
    return np.asarray(at_25_c * np.maximum(1 - module.power_loss_per_c * (cell_c - 25), 0))


def rated_power_w(module: Module) -> float:
    return module.mpp_voltage_v * module.mpp_current_a


@lru_cache(maxsize=16)
def pv_curve(module: Module) -> PvCurve:
    root = nodes(0, math.sqrt(MAX_IRRADIANCE_KW_PER_M2))
    power = module_power_w(module, root**2) / rated_power_w(module)
    # In the faintest light the shunt takes everything. The kernel's clip at zero stands for that part.
    *powers, at_zero = fit_polynomial(root[power > 0], power[power > 0], 6)
    return PvCurve(
        (*powers, min(at_zero, single(0))), single(cell_heating_c(module)), single(module.power_loss_per_c)
    )
