from itertools import product

import numpy as np
import pytest

from data_contracts.scenario import Design, Scenario
from simulator.analyses.comparison import compare_designs
from simulator.analyses.sizing import DesignObjective
from simulator.case import Designs
from simulator.runner import Runner
from tests.simulator.builders import EVENING_KW, futures, sunny


def village(sizing=None, **tables):
    loads = [{"profile_kw": EVENING_KW, "customers": 100, "tariff_per_kwh": 1.5}]
    return Scenario(years=1, loads=loads, sizing=sizing or {}, **tables)


def sized(scenario, samples=1):
    return compare_designs(futures(scenario, sunny(), samples, deterministic=samples == 1), Runner())


def test_the_search_beats_a_coarse_grid():
    scenario = village({"max_generators": 1, "dispatch": ["battery_first"]}, fuel={"usd_per_litre": 0.8})
    grid = product(range(30, 80, 5), range(60, 200, 10), range(10, 22, 2), [(), (5,), (7,), (10,), (14,)])
    designs = [Design(pv_kwp=p, battery_kwh=b, inverter_kw=i, generators_kw=g) for p, b, i, g in grid]
    figures = DesignObjective(futures(scenario, sunny(), deterministic=True), Runner(), with_npv=False)(
        Designs.of(designs)
    )
    best = sized(scenario).designs[0]
    assert best.unmet_share <= 0.02
    assert best.yearly_cost_usd <= figures["yearly_usd"][figures["unmet_share"] <= 0.02].min()


def test_dear_diesel_is_designed_out_and_cheap_diesel_in():
    cheap, dear = (sized(village(fuel={"usd_per_litre": price})).designs[0] for price in (0.05, 100))
    assert cheap.diesel_share > 0.5
    assert dear.diesel_share < 0.001


def test_limits_are_met_at_a_cost():
    fuel = {"usd_per_litre": 0.05}
    free = sized(village(fuel=fuel)).designs[0]
    bound = sized(village({"min_renewable_share": 0.9, "max_unmet_share": 0.001}, fuel=fuel)).designs[0]
    assert 0.09 < bound.diesel_share <= 0.1
    assert bound.unmet_share <= 0.001
    assert bound.yearly_cost_usd > free.yearly_cost_usd


def test_with_many_samples_the_limit_holds_on_all_of_them():
    scenario = village({"max_generators": 0})
    result = sized(scenario, samples=40)
    again = DesignObjective(futures(scenario, sunny(), 40), Runner())(Designs.of([result.design]))
    assert result.design.generators_kw == ()
    assert 0.018 < again["unmet_share"][0] <= 0.02
    assert again["median_npv"][0] == pytest.approx(result.designs[0].median_npv_usd)


def test_each_objective_picks_its_own_best_of_the_listed_designs():
    listed = {
        "pv_kwp": [10, 30, 60],
        "battery_kwh": [0, 40, 140],
        "inverter_kw": [20],
        "generators_kw": [[30]],
        "dispatch": ["battery_first"],
    }
    results = {
        name: sized(village(listed | {"objective": name}), 50).designs
        for name in ("cost", "median_npv", "downside_npv")
    }
    assert {len(designs) for designs in results.values()} == {9}
    assert np.all(np.diff([row.yearly_cost_usd for row in results["cost"]]) >= 0)
    assert np.all(np.diff([row.median_npv_usd for row in results["median_npv"]]) <= 0)
    assert np.all(np.diff([row.downside_npv_usd for row in results["downside_npv"]]) <= 0)
    assert results["cost"][0].design != results["median_npv"][0].design  # One year repays no array.


def test_listed_sizes_bind_a_search_and_the_scenarios_design_is_compared():
    result = sized(
        village({"battery_kwh": [64.8, 129.6], "generators_kw": [[9, 20]]}, design={"generators_kw": [30]})
    )
    assert result.design.battery_kwh in (64.8, 129.6)
    assert result.design.generators_kw == (20, 9)
    assert [row.design.generators_kw for row in result.designs if row.is_scenarios_own] == [(30,)]


def test_limits_that_cannot_be_met_are_reported():
    result = sized(village({"max_generators": 0, "battery_kwh": [0]}))
    assert not result.designs[0].meets_limits
    assert "No design" in result.warnings[0]
