import numpy as np
import pytest

from data_contracts.scenario.equipment import Battery
from simulator.components import battery
from tests.simulator.builders import hourly, load, plain

LEAD_ACID = Battery(chemistry="lead_acid")


def test_table_8_16_battery():
    assert battery.rate_constant_per_hour(LEAD_ACID.kinetics, 25.0) == pytest.approx(0.518, abs=0.0005)
    assert 1350 * battery.full_charge(LEAD_ACID) == pytest.approx(1732.6, abs=0.1)
    assert battery.one_way_efficiency(LEAD_ACID, np.array([67.5, 2.2, 0.1]) / 1350) ** 2 == pytest.approx(
        [0.905, 1, 1], abs=0.0005
    )
    assert battery.ageing_factor(LEAD_ACID, np.array([15.0, 25, 35])) == pytest.approx([0.5, 1, 2])


@pytest.mark.parametrize(("temperature_c", "hours"), [(25, 20), (0, 16)])
def test_lead_acid_lasts_20_hours_at_its_20_hour_rate_and_less_in_the_cold(temperature_c, hours):
    # The available tank empties after q_max / I − (1 − c) / kc hours: 25.72 − 5.67, or 25.72 − 9.20.
    settings = {"chemistry": "lead_acid", "min_charge": 0, "controlled_temperature_c": temperature_c}
    scenario = plain(
        design={"battery_kwh": 20, "inverter_kw": 2},
        battery=settings | {"fade_per_cycle": 0},
        inverter={"efficiency": 1},
        loads=[load(0.905**0.5 * 0.998)],
    )
    assert np.argmin(hourly(scenario)["served_kw"] > 0) == hours


@pytest.mark.parametrize(
    "settings", [LEAD_ACID, Battery(), Battery(chemistry="lead_acid", fade_doubles_every_c=8)]
)
def test_curves_in_temperature_keep_their_bounds(settings):
    curves, temperature_c = battery.battery_curves(settings), np.linspace(-10, 60, 701)
    k, c = battery.rate_constant_per_hour(settings.kinetics, temperature_c), 0.254
    assert np.polyval(curves.memory_by_temperature, temperature_c) == pytest.approx(np.exp(-k), rel=0.001)
    draw = (1 - np.exp(-k) + c * (k - 1 + np.exp(-k))) / k
    assert np.polyval(curves.draw_by_temperature, temperature_c) == pytest.approx(draw, rel=0.001)
    ageing = 2 ** ((temperature_c - 25) / settings.fade_doubles_every_c)
    bound = 0.002 if settings.fade_doubles_every_c >= 10 else 0.008
    assert np.polyval(curves.ageing_by_temperature, temperature_c) == pytest.approx(ageing, rel=bound)


@pytest.mark.parametrize("log_error", [-0.058, 0.029])  # The worst of the kernel's rough logarithm.
def test_curves_in_rate_are_within_a_thousandth(log_error):
    curves, rate = battery.battery_curves(LEAD_ACID), np.exp2(np.linspace(-14, 0, 500))
    kept = battery.one_way_efficiency(LEAD_ACID, rate)

    def at(curve, x):
        return np.polyval(curve, np.log2(x) + log_error)

    assert np.minimum(at(curves.efficiency_by_current, rate), 1) == pytest.approx(kept, rel=0.001)
    assert np.maximum(at(curves.inverse_efficiency_by_current, rate), 1) == pytest.approx(1 / kept, rel=0.001)
    assert np.maximum(at(curves.current_by_power_out, rate * kept), 1) == pytest.approx(1 / kept, rel=0.001)
    assert np.minimum(at(curves.current_by_power_in, rate / kept), 1) == pytest.approx(kept, rel=0.001)
