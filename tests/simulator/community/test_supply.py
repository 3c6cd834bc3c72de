from dataclasses import replace

import numpy as np
import pytest

from data_contracts.supply import SupplySettings
from simulator.case import Designs
from simulator.community.buyers import Buyers
from simulator.community.investor import Investment
from simulator.community.ledger import yearly_books, yearly_cost_usd
from simulator.community.supply import (
    CommunityDemand,
    community_case,
    design_load_kw,
    keep_books,
    size_system,
)
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.finance.markets import draw_markets
from tests.simulator.builders import EVENING_KW, sunny

LEVELS = np.array([0.3, 1.0, 1.0, 1.7])
ANNUITY = 5.7841  # A dollar a year for 12 years at 15%, paid monthly.


def supplied(kwh_per_day=100, customers=100, tariff=0.5, years=16, key="a", month_parts=None, **changes):
    load_kw = np.tile(EVENING_KW, 365) * kwh_per_day / sum(EVENING_KW)
    demand = CommunityDemand(
        Buyers.unlimited(customers, kwh_per_day, tariff), load_kw[None], LEVELS, 0.5, 12, None
    )
    settings = SupplySettings(**changes)
    case = community_case(demand, sunny(), settings, years)
    case = replace(case, month_parts=month_parts or case.month_parts)
    design, _ = size_system(case, design_load_kw(demand, case, settings), 0)
    return case, design, keep_books(case, design, demand, seed=0, key=key, lifetime_years=min(years, 12))[0]


@pytest.fixture(scope="module")
def village():
    return supplied()


def test_a_tiny_village_gets_the_smallest_plant_that_anyone_builds():
    for kwh_per_day in (0.5, 0):
        design = supplied(kwh_per_day, 15)[1]
        assert (design.pv_kwp, design.battery_kwh, design.inverter_kw, design.generators_kw) == (6, 10, 3, ())


def test_a_longer_ledger_starts_the_same_and_prices_are_shared(village):
    (_, design, books), longer, neighbour = village, supplied(years=20), supplied(key="b")[2]
    assert longer[1] == design
    assert yearly_cost_usd(longer[2].ledger)[:, :17] == pytest.approx(yearly_cost_usd(books.ledger))
    assert np.array_equal(neighbour.detail.site_usd, books.detail.site_usd)
    assert not np.array_equal(neighbour.detail.use, books.detail.use)


def test_a_quarter_of_the_days_stands_for_them_all():
    part, whole = (supplied(month_parts=parts, enlarging={"enabled": False})[2] for parts in (4, 1))
    for name in ("bills_usd", "running_usd"):
        assert getattr(part.ledger, name).sum(axis=1) == pytest.approx(
            getattr(whole.ledger, name).sum(axis=1), rel=0.01
        )


@pytest.mark.parametrize(("years", "debt_sizing"), [(5, "share"), (12, "share"), (12, "cover")])
def test_the_yearly_ledger_gives_the_monthly_models_npv(years, debt_sizing):
    finance = {"debt_sizing": debt_sizing, "residual_share": 0.5}
    case, design, books = supplied(tariff=0.9, years=years, economy={"currency": "KES"}, finance=finance)
    draws = Draws(case, np.arange(4), site="a", values={"demand.level": LEVELS}, strata=4)
    monthly = Accounts.simulate(Designs.of([design] * 4), draws)
    if debt_sizing == "cover":  # In one future at medians, both lenders expect the same.
        monthly = Accounts.simulate(Designs.of([design]), Draws(case, np.arange(1), deterministic=True))
        figures = {name: np.asarray(values.T) for name, values in yearly_books(monthly).items()}
        books = replace(
            books,
            **{
                name: replace(part, **{key: figures[key] for key in figures.keys() & vars(part).keys()})
                for name, part in (("ledger", books.ledger), ("detail", books.detail))
            },
        )
    yearly = Investment(books.ledger, books.detail, books.ledger.bills_usd, years)
    assert yearly.lines["borrowed_usd"][0] == pytest.approx(monthly.borrowed_usd[0], rel=0.01)
    assert monthly.borrowed_usd[0].min() > 1e4
    assert yearly.npv_usd == pytest.approx(monthly.equity_npv_usd, abs=0.01 * monthly.capex_usd.min())
    cost_usd = (monthly.capital_usd + monthly.running_usd).sum(axis=0)
    assert yearly_cost_usd(books.ledger).sum(axis=1) == pytest.approx(cost_usd, rel=1e-5)


def test_the_grant_falls_to_zero_as_revenue_rises(village):
    ledger, paying = village[2].ledger, np.sign(np.arange(17)) * np.ones((4, 1))
    none, some, plenty = (Investment(ledger, None, usd * paying, 12).grant_usd for usd in (0, 3000, 1e6))
    assert none - some == pytest.approx(3000 * ANNUITY, rel=1e-3)  # No tax falls due.
    assert not plenty.any()
    with pytest.raises(ValueError, match="1 to 16 years"):
        Investment(ledger, None, paying, 17)


def test_nothing_is_lent_against_losses_and_no_year_is_short_of_cover(village):
    books = village[2]
    assert (
        not Investment(books.ledger, books.detail, 0 * books.ledger.bills_usd, 12).lines["borrowed_usd"].any()
    )
    lines = Investment(books.ledger, books.detail, books.ledger.bills_usd, 12).lines
    cash_usd = lines["revenue_usd"] - lines["running_usd"] - lines["tax_usd"]
    due = lines["debt_service_usd"][:, 0] > 0
    assert due.sum() >= 8
    assert np.median(cash_usd[due] / lines["debt_service_usd"][due], axis=1).min() >= 1.2 - 1e-6


def test_the_ledger_keeps_each_samples_exchange_rate():
    case, _, books = supplied(economy={"currency": "KES"})
    monthly = draw_markets(Draws(case, np.arange(4), site="a")).dollar_strength
    assert monthly.std() > 0.01
    assert books.ledger.dollar_strength[:, 1] == pytest.approx(monthly[1:13].mean(axis=0))
