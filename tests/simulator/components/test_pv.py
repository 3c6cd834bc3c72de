import numpy as np
import pytest

from data_contracts.scenario.equipment import Module
from data_contracts.weather import Weather
from simulator.components import pv
from tests.simulator.builders import hourly, plain

LARGE_HALF_CUT = {
    "mpp_voltage_v": 41.9,
    "mpp_current_a": 13.13,
    "open_circuit_voltage_v": 49.9,
    "short_circuit_current_a": 14.0,
    "cells_in_series": 72,
}


def test_table_8_11_module_at_standard_conditions():
    assert pv.resistances_ohm(Module()) == pytest.approx((0.386, 579), rel=0.002)
    assert pv.fill_factor(Module(), np.array(1.0)) == pytest.approx(0.756, abs=0.0005)
    assert pv.module_power_w(Module(), np.array(1.0)) == pytest.approx(252.5, abs=0.1)


def test_temperature_acts_once():
    cool, hot = pv.module_power_w(Module(), np.array(0.8), np.array([25.0, 45.0]))
    assert hot / cool == pytest.approx(1 - 0.0041 * 20)
    assert 20 + 0.8 * pv.cell_heating_c(Module()) == pytest.approx(44)


@pytest.mark.parametrize("module", [{}, LARGE_HALF_CUT, {"voltage_irradiance_factor": 0.085}])
def test_the_kernels_curve_is_within_a_thousandth_of_rated_power(module):
    irradiance, air_c = np.linspace(0, 2.5, 8760), np.resize([-5.0, 20, 45], 8760)
    scenario = plain(design={"pv_kwp": 1, "inverter_kw": 1}, pv={"module": module})
    exact_w = pv.module_power_w(scenario.pv.module, irradiance, air_c + 30 * irradiance)
    fast = hourly(scenario, Weather(irradiance, air_c, "a ramp"))["pv_dc_kw"]
    assert abs(fast - exact_w / pv.rated_power_w(scenario.pv.module)).max() < 0.001
    assert fast[0] == 0
