"""Single rules of the hourly model, against hand calculations."""

import numpy as np
import pytest

from data_contracts.weather import Weather
from tests.simulator.builders import accounts, hourly, load, plain, sunny
from tests.simulator.engine.reference import choose_generators

LOSSLESS = {"inverter": {"efficiency": 1, "rectifier_efficiency": 1}}
IDEAL = {
    "round_trip_efficiency": 1,
    "min_charge": 0,
    "fade_per_cycle": 0,
    "fade_per_year": 0,
    "max_rate_per_hour": 4,
}
BRIGHT = Weather(np.ones(8760), np.full(8760, -5.0), "standard test conditions, with the cells at 25 °C")


def test_diesel_only_flat_load_burns_what_a_hand_calculation_says():
    run = accounts(plain(fuel={"usd_per_litre": 1.07, "transit_hours": 1}))
    litres = 8760 * (0.0911 * 2 + 0.264 * 1)
    assert run.operation.fuel_litres.sum() == pytest.approx(litres)
    assert run.fuel_usd.sum() == pytest.approx(litres * 1.07 * 1.08)  # Table 8-4's transport adds 8%.
    assert run.operation.generator_hours.sum() == 8760
    assert (run.operation.diesel_share, run.operation.unmet_share) == (1, 0)


def test_a_half_full_battery_with_no_sun_gives_what_it_holds():
    battery = IDEAL | {"initial_charge": 0.5, "min_charge": 0.2}
    scenario = plain(
        design={"battery_kwh": 10, "inverter_kw": 2},
        battery=battery,
        loads=[load(0.9, customers=900)],
        **LOSSLESS,
    )
    hour = hourly(scenario)
    assert hour["state_of_charge"][:3] == pytest.approx([0.41, 0.32, 0.23])
    assert hour["served_kw"].sum() == pytest.approx(3, abs=0.002)


@pytest.mark.parametrize("ratings_kw", [[50, 25, 25], [7, 30, 12, 3, 18], [40]])
def test_generators_are_chosen_by_the_smallest_margin(ratings_kw):
    demand_kw = np.linspace(0, sum(ratings_kw) - 0.01, 8760)
    loads = [load() | {"profile_kw": None, "hourly_kw": demand_kw.tolist()}]
    online_kw = hourly(plain(design={"generators_kw": ratings_kw}, loads=loads))["diesel_online_kw"]
    expected = [sum(choose_generators(ratings_kw, kw)) for kw in demand_kw]
    assert np.mean(online_kw == expected) > 0.9995  # A demand may fall within rounding of a rating.


def test_section_7_2_8_pv_gives_way_to_a_generators_minimum():
    design = {"pv_kwp": 9 * 30.3 * 8.27 / 252.5, "inverter_kw": 20, "generators_kw": [10]}
    hour = hourly(plain(design=design, loads=[load(10)], **LOSSLESS), BRIGHT)
    assert (hour["diesel_kw"][0], hour["spilled_dc_kw"][0]) == pytest.approx((3, 2), abs=0.01)


def test_pv_that_the_inverter_clips_charges_the_battery():
    design = {"pv_kwp": 10, "inverter_kw": 4, "battery_kwh": 100}
    scenario = plain(
        design=design, loads=[load(5, customers=5)], battery=IDEAL | {"initial_charge": 0}, **LOSSLESS
    )
    hour = hourly(scenario, BRIGHT)
    assert hour["served_kw"][0] == pytest.approx(4)
    assert hour["battery_dc_kw"][0] == pytest.approx(4 - hour["pv_dc_kw"][0])


@pytest.mark.parametrize(
    ("rule", "diesel_kw"),
    [
        ("load_following", [2] * 10),
        ("battery_first", [0, 0, 0, 0, 0] + [2] * 5),
        ("cycle_charging", [0, 0, 0, 0, 0, 5, 5, 5, 0, 0]),  # Rests from empty until 80% full.
    ],
)
def test_dispatch_rules(rule, diesel_kw):
    design = {"battery_kwh": 10, "inverter_kw": 5, "generators_kw": [5], "dispatch": rule}
    scenario = plain(design=design, loads=[load(2)], battery=IDEAL | {"set_point": 0.8}, **LOSSLESS)
    assert hourly(scenario)["diesel_kw"][:10] == pytest.approx(diesel_kw, abs=1e-4)


def test_without_a_generator_cycle_charging_locks_nothing():
    design = {"pv_kwp": 4, "battery_kwh": 20, "inverter_kw": 2}
    served = [
        hourly(plain(design=design | {"dispatch": rule}), sunny())["served_kw"]
        for rule in ("cycle_charging", "battery_first")
    ]
    assert 0 < served[0].mean() < 1
    assert np.array_equal(*served)


@pytest.mark.parametrize(("shedding", "served_kw"), [("by_load", [0, 2, 0]), ("by_customer", [0, 2, 2])])
def test_loads_are_shed_from_the_lowest_priority(shedding, served_kw):
    loads = [load(0.25, priority=3), load(2, priority=1), load(4, priority=2, customers=4)]
    run = accounts(plain(design={"generators_kw": [4.5]}, loads=loads, network={"shedding": shedding}))
    assert run.operation.served_kwh.sum(axis=(0, 2)) / 8760 == pytest.approx(served_kw)


def test_losses_come_on_top_of_billed_energy():
    run = accounts(plain(loads=[load(technical_losses=0.05, non_technical_losses=0.02)]))
    assert run.operation.served_kwh.sum() == pytest.approx(8760)
    assert run.operation.diesel_kwh.sum() == pytest.approx(8760 * 1.07, rel=1e-4)


def test_growth_elasticity_and_monthly_profiles_set_demand():
    priced = load(
        tariff_per_kwh=4, profile_tariff_per_kwh=1, time_of_use=[{"from_hour": 22, "to_hour": 2, "factor": 4}]
    )
    priced |= {"profile_kw": None, "monthly_profiles_kw": [[month] * 24 for month in range(1, 13)]}
    demand_kw = hourly(
        plain(years=2, loads=[priced], demand={"growth_per_year": 0.1, "price_elasticity": -0.5})
    )["demand_kw"]
    assert demand_kw[[0, 1, 2, 21, 22]] == pytest.approx([0.25, 0.25, 0.5, 0.5, 0.25])
    assert demand_kw[[31 * 24 + 12, 8760 - 12, 8760 + 12]] == pytest.approx([1, 6, 0.55])


def test_a_leap_year_of_load_loses_29_february():
    loads = [load() | {"profile_kw": None, "hourly_kw": np.repeat(np.arange(366.0), 24).tolist()}]
    assert hourly(plain(loads=loads))["demand_kw"][[58 * 24, 59 * 24, -1]].tolist() == [58, 60, 365]


def test_the_three_load_noises_act_at_their_own_scales():
    level = {"distribution": "normal", "mean": 1, "sd": 0.2}
    monthly = accounts(plain(demand={"level": level}), samples=2000).operation.demand_kwh[:, 0]
    assert monthly[0].std() / 744 == pytest.approx(0.2, rel=0.05)
    assert monthly[0] == pytest.approx(monthly[11])

    assert accounts(plain(demand={"shape_sd": 0.1}), samples=2000).operation.demand_kwh[
        0
    ].std() / 744 == pytest.approx(0.1 / 24**0.5, rel=0.05)
    days = hourly(plain(demand={"shape_sd": 0.1}))["demand_kw"].reshape(365, 24)
    assert (days == days[0]).all()

    assert hourly(plain(demand={"hourly_sd": 0.08}))["demand_kw"].std() == pytest.approx(0.08, rel=0.03)
    assert np.mean(hourly(plain(demand={"hourly_sd": 1}))["demand_kw"] == 0) == pytest.approx(
        0.159, abs=0.015
    )


def test_weather_errors_and_deterministic_mode():
    errors = {
        "irradiance_bias": 0.1,
        "irradiance_hourly_sd": 0.2,
        "max_temperature_sd_c": 3,
        "min_temperature_sd_c": 1,
    }
    weather = Weather(np.full(8760, 0.5), np.tile(20 + np.arange(24.0), 365), "steady")
    scenario = plain(weather_error=errors, demand={"hourly_sd": 0.08})
    hour = hourly(scenario, weather)
    assert (hour["irradiance_kw_per_m2"].mean(), hour["irradiance_kw_per_m2"].std()) == pytest.approx(
        (0.45, 0.09), rel=0.02
    )
    assert hour["temperature_c"].reshape(365, 24).std(axis=0)[[0, -1]] == pytest.approx([1, 3], rel=0.12)

    still = hourly(scenario, weather, deterministic=True)
    assert still["irradiance_kw_per_m2"] == pytest.approx(0.45)
    assert still["temperature_c"] == pytest.approx(weather.temperature_c)
    assert np.array_equal(still["demand_kw"], hour["demand_kw"])


def test_pv_losses_degradation_and_years_of_weather():
    two_years = Weather(np.repeat([1.0, 0.0], 8760), np.full(2 * 8760, -5.0), "one bright year and one dark")
    scenario = plain(
        years=3, design={"pv_kwp": 1, "inverter_kw": 1}, pv={"losses": 0.1, "degradation_per_year": 0.02}
    )
    first, second, third = hourly(scenario, two_years)["pv_dc_kw"][::8760]
    assert first == pytest.approx(252.5 / (30.3 * 8.27) * 0.9 * 0.98 ** (1 / 24), rel=1e-3)
    assert (second, third / first) == pytest.approx((0, 0.98**2))


def test_a_battery_ages_by_the_calendar_and_is_replaced():
    battery = {"fade_per_year": 0.02, "fade_doubles_every_c": 15, "controlled_temperature_c": 40}
    design = {"battery_kwh": 1, "inverter_kw": 1}
    run = accounts(
        plain(years=12, design=design, loads=[load(0)], battery=battery, costs={"battery_usd_per_kwh": 1})
    )
    assert run.operation.battery_wear[:12].sum() == pytest.approx(0.04 / 0.2, rel=1e-4)
    assert np.flatnonzero(run.capital_usd) == pytest.approx([0, 60, 120], abs=1)


def test_fade_shrinks_the_battery_until_it_is_replaced():
    days = Weather(np.tile(np.repeat([1.0, 0.0], 12), 365), np.full(8760, 25.0), "twelve hours of sun")
    battery = IDEAL | {"fade_per_cycle": 0.0004, "controlled_temperature_c": 25}
    design = {"pv_kwp": 50, "battery_kwh": 10, "inverter_kw": 5}
    hour = hourly(plain(years=2, design=design, loads=[load(2, customers=1000)], battery=battery), days)
    given_kwh = np.maximum(hour["battery_dc_kw"], 0).reshape(-1, 24).sum(axis=1)
    # A cycle a day: capacity is exp(−0.0004 × days), so 0.8 on day 558, in a month that ends on day 577.
    assert given_kwh[[0, 365, 576]] == pytest.approx([10, 10 * np.exp(-0.146), 8], rel=0.002)
    assert given_kwh[578] > 9.9
