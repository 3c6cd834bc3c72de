import numpy as np
import pytest

from simulator.community.lines import estimate_line

KM_PER_DEGREE = 111.195


def line(points_km, customers=None, origin=(0.5, 35.0)):
    north, east = np.array(points_km, dtype=float).T / KM_PER_DEGREE
    longitude = (origin[1] + east / np.cos(np.radians(origin[0])) + 180) % 360 - 180
    return estimate_line(origin[0] + north, longitude, customers or len(north))


def grid(side, step_km=0.02, east_km=0):
    return [(step_km * row, east_km + step_km * column) for row in range(side) for column in range(side)]


@pytest.mark.parametrize("origin", [(0.5, 35), (-60, 10), (-17, 179.9995)])
def test_a_square_grid_needs_one_step_for_each_home_but_the_first(origin):
    assert line(grid(10), origin=origin).km == pytest.approx(99 * 0.02, rel=1e-3)


def test_homes_along_one_straight_road():
    assert line([(0, 0.05 * step) for step in range(21)]).km == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("strays", [[(2, 0)], [(400, 30)], [(1, 1), (1.01, 1), (-3, 0)], grid(4, 0.005, 40)])
def test_stray_fixes_add_no_line_of_their_own(strays):
    found = line(grid(10) + strays, customers=100)
    assert (found.km, found.stray_fixes) == (pytest.approx(1.98, rel=1e-3), len(strays))


def test_a_hamlet_is_joined():
    assert line(grid(10) + grid(5, east_km=1.18)).km == pytest.approx(1.98 + 0.48 + 1, rel=1e-3)


def test_a_sample_is_scaled_to_about_the_whole_villages_tree():
    homes = np.random.default_rng(0).uniform(0, 0.5, (400, 2))
    assert line(homes[:80], customers=400).km == pytest.approx(line(homes).km, rel=0.12)


def test_one_place_for_everyone_or_failed_fixes_give_no_length():
    assert line([(0, 0)] * 50) is None
    assert line(grid(3, 1.1) * 20) is None  # Rounded to two decimals.
    assert estimate_line(np.array([0.0, np.nan] * 9), np.zeros(18), 18) is None
