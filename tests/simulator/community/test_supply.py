import io
from dataclasses import replace

import numpy as np
import pytest

from data_contracts.supply import SupplySettings
from simulator.case import Designs
from simulator.community.ledger import Ledger, break_even_grant_usd, equity_cash_flow_usd, yearly_cost_usd
from simulator.community.supply import community_case, supply_community
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.finance.markets import draw_markets
from tests.simulator.builders import EVENING_KW, sunny

SCALE = np.array([0.3, 1.0, 1.0, 4.0])


def load_kw(kwh_per_day):
    return np.tile(EVENING_KW, 365) * kwh_per_day / sum(EVENING_KW)


def supply(kwh_per_day=100, customers=100, years=16, key="a", **settings):
    return supply_community(
        load_kw(kwh_per_day),
        customers,
        SCALE,
        sunny(),
        SupplySettings(**settings),
        years=years,
        seed=0,
        key=key,
    )


@pytest.fixture(scope="module")
def village():
    return supply()


def test_default_costs_are_near_the_sectors_benchmarks():
    """AMDA (2020) gives 733 USD a connection, and ESMAP (2022) 0.38 USD a kWh."""
    town = supply(500, 500)
    assert town.capex_usd / 500 == pytest.approx(733, rel=0.25)
    case = community_case(load_kw(500), 500, sunny(), SupplySettings(), 16)
    typical = Accounts.simulate(Designs.of([town.design]), Draws(case, np.arange(1), deterministic=True))
    assert typical.lcoe_usd_per_kwh == pytest.approx(0.38, rel=0.25)
    assert typical.capex_usd == pytest.approx(town.capex_usd)


def test_a_tiny_village_gets_no_generator_and_a_real_inverter():
    design = supply(0.5, 15).design
    assert (design.generators_kw, design.inverter_kw) == ((), 1)
    assert 0.1 < design.pv_kwp < 0.3


def test_no_load_costs_the_site_and_its_connections():
    costs = [yearly_cost_usd(supply(0, customers).ledger) for customers in (1, 2, 5)]
    assert costs[2] == pytest.approx(costs[0] + 4 * (costs[1] - costs[0]), rel=1e-5)
    empty = supply(0, 1)
    assert (empty.capex_usd, empty.design.inverter_kw, empty.unmet_share.max()) == (250, 0, 0)


def test_demand_that_outruns_the_design_goes_unmet_and_is_reported(village):
    assert village.unmet_share[0] < 0.001
    assert village.unmet_share[1] == pytest.approx(0.02, abs=0.02)
    assert village.unmet_share[3] > 0.3
    assert "unmet" in village.warnings[0]


def test_a_longer_ledger_starts_the_same_and_prices_are_shared(village):
    longer, neighbour = supply(years=20), supply(key="b")
    assert longer.design == village.design
    assert yearly_cost_usd(longer.ledger)[:, :17] == pytest.approx(yearly_cost_usd(village.ledger))
    assert np.array_equal(neighbour.ledger.capital_usd[:, 0], village.ledger.capital_usd[:, 0])
    assert not np.array_equal(neighbour.unmet_share, village.unmet_share)


@pytest.mark.parametrize("years", [5, 10, 12])
def test_the_yearly_ledger_gives_the_monthly_models_npv(years):
    settings = {"tariff_usd_per_kwh": 0.35, "economy": {"currency": "KES"}}
    found = supply(**settings)
    draws = Draws(
        community_case(load_kw(100), 100, sunny(), SupplySettings(**settings), years), np.arange(4), site="a"
    )
    monthly = Accounts.simulate(
        Designs.of([found.design] * 4), replace(draws, values={"demand.level": SCALE})
    )
    rich, near_usd = np.full(4, 1e9), 0.01 * found.capex_usd
    assert monthly.equity_npv_usd.min() < 0
    assert break_even_grant_usd(found.ledger, rich, years) == pytest.approx(
        np.maximum(-monthly.equity_npv_usd, 0), abs=near_usd
    )
    assert equity_cash_flow_usd(found.ledger, rich, years).sum(axis=1) == pytest.approx(
        monthly.equity_usd.sum(axis=0), abs=near_usd
    )
    cost_usd = (monthly.capital_usd + monthly.running_usd).sum(axis=0)
    assert yearly_cost_usd(found.ledger)[:, : years + 1].sum(axis=1) == pytest.approx(cost_usd, rel=1e-5)


def test_the_grant_falls_to_zero_as_households_afford_more(village):
    file = io.BytesIO()
    np.savez(file, **vars(village.ledger))
    stored = Ledger(**np.load(io.BytesIO(file.getvalue())))
    none, some, plenty = (break_even_grant_usd(stored, np.full(4, usd), 12) for usd in (0, 3000, 1e6))
    # Below the tax threshold, each dollar a year is worth a 12-year annuity at 15%, paid monthly.
    assert none - some == pytest.approx(3000 * 5.7841, rel=1e-3)
    assert not plenty.any()
    with pytest.raises(ValueError, match="1 to 16 years"):
        break_even_grant_usd(stored, np.zeros(4), 17)


def test_a_stronger_dollar_shrinks_what_local_incomes_are_worth(village):
    weak = replace(village.ledger, dollar_strength=2 * village.ledger.dollar_strength)
    today, later = (break_even_grant_usd(ledger, np.full(4, 3000), 12) for ledger in (village.ledger, weak))
    assert later - today == pytest.approx(1500 * 5.7841, rel=1e-3)  # A 12-year annuity at 15%, paid monthly.


def test_the_ledger_keeps_each_samples_exchange_rate():
    settings = {"economy": {"currency": "KES"}}
    case = community_case(load_kw(100), 100, sunny(), SupplySettings(**settings), 16)
    monthly = draw_markets(Draws(case, np.arange(4), site="a")).dollar_strength
    assert monthly.std() > 0.01
    assert supply(**settings).ledger.dollar_strength[:, 1] == pytest.approx(monthly[1:13].mean(axis=0))
