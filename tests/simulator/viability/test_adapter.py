from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.viability.adapter import adapt
from simulator.viability.mix import CustomerMix, whole_customers

METHODS = ("published", "exact")


def mix_of(customers, ability, cost=(440, 715, 1280), wh=(270, 650, 1250), fixed=0.0):
    names = tuple(str(index + 1) for index in range(len(customers)))
    return CustomerMix(names, np.array(customers), *(np.array(x, float) for x in (ability, cost, wh)), fixed)


@st.composite
def small_mixes(draw):
    count = draw(st.integers(1, 4))

    def column(low, high):
        return draw(st.lists(st.integers(low, high), min_size=count, max_size=count))

    fixed = draw(st.sampled_from([0, 0, 30, 150]))
    return mix_of(column(0, 6 - count), column(0, 100), column(1, 120), column(0, 50), fixed)


def brute_force(mix):
    """Try every level, or none, for every household."""
    homes = [group for group, count in enumerate(mix.customers) for _ in range(count)]
    allowed = 0.02 * mix.total_cost_usd + 1e-9
    if mix.gap_usd <= allowed:
        return len(homes), mix.customers @ mix.wh_per_day
    best = (0, 0)
    for levels in product(*([None, *range(group + 1)] for group in homes)):
        served = [(group, level) for group, level in zip(homes, levels, strict=True) if level is not None]
        if (
            mix.fixed_cost_usd + sum(mix.cost_usd[j] - mix.ability_to_pay_usd[i] for i, j in served)
            <= allowed
        ):
            best = max(best, (len(served), sum(mix.wh_per_day[level] for _, level in served)))
    someone_pays_their_way = any(mix.ability_to_pay_usd[i] >= min(mix.cost_usd[: i + 1]) for i in homes)
    return best if best[0] == len(homes) or someone_pays_their_way else (0, 0)


@settings(max_examples=150)
@given(small_mixes())
def test_exact_equals_brute_force_and_is_never_worse_than_published(mix):
    exact, published = adapt(mix, "exact"), adapt(mix, "published")
    assert (sum(exact.adapted), exact.wh_per_day) == brute_force(mix)
    assert (sum(exact.adapted), exact.wh_per_day) >= (sum(published.adapted), published.wh_per_day)
    for found in (exact, published):
        assert found.remaining_gap_usd <= 0.02 * mix.total_cost_usd + 1e-6
        assert sum(found.adapted) + found.connections_lost == mix.customers.sum()
        assert all(move.to_group is None or move.to_group < move.from_group for move in found.moves)


def test_jahada_is_served_better_by_the_exact_method():
    jahada = mix_of([24, 35, 41], [648, 732, 864])
    published, exact = adapt(jahada), adapt(jahada, "exact")
    assert (published.adapted, published.wh_per_day) == ([24, 53, 23], 69_680)
    assert (exact.adapted, exact.wh_per_day) == ([25, 51, 24], 69_900)
    assert [(move.from_group, move.to_group, move.customers) for move in published.moves] == [("3", "2", 18)]
    assert published.wh_per_day_given_up == 18 * (1250 - 650)
    assert published.subsidy_to_avoid_usd == 11_469


@pytest.mark.parametrize("method", METHODS)
def test_the_poorest_are_dropped_only_as_far_as_needed(method):
    # All at 440: a gap of 10 x 340 - 10 x 160 = 1,800 against 231 allowed. Five drops of 340 close it.
    found = adapt(mix_of([10, 10, 0], [100, 600, 0]), method)
    assert (found.adapted, found.connections_lost) == ([15, 0, 0], 5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("customers", "ability", "adapted"),
    [
        ([0, 0, 1], [0, 0, 800], [0, 1, 0]),  # One customer, who moves into an empty group.
        ([50, 30, 20], [0, 0, 0], [0, 0, 0]),
        ([50, 30, 20], [2000, 2000, 2000], [50, 30, 20]),
    ],
)
def test_extreme_communities(method, customers, ability, adapted):
    assert adapt(mix_of(customers, ability), method).adapted == adapted


@pytest.mark.parametrize("method", METHODS)
def test_a_site_that_cannot_cover_its_fixed_cost_is_not_built(method):
    found = adapt(mix_of([10, 0, 0], [500, 0, 0], fixed=5000), method)
    assert (found.connections_lost, found.remaining_gap_usd) == (10, 0)


def test_the_solver_prints_nothing_into_our_json(capfd):
    rng = np.random.default_rng(0)
    for _ in range(40):
        cost, wh = np.sort(rng.uniform(300, 1500, (2, 3)))
        adapt(mix_of(rng.integers(0, 300, 3), rng.uniform(200, 900, 3), cost, wh), "exact")
    assert capfd.readouterr().out == ""


def test_rounding_keeps_the_total():
    assert whole_customers(np.array([33.4, 33.3, 33.3])).tolist() == [34, 33, 33]
