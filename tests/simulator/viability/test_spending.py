import numpy as np
import pytest

from simulator.viability.spending import Budgets, draw_monthly_spending_usd

NAN = np.nan


def draws(answers, groups=None, statistic="median", weights=None, count=1, samples=2001):
    answers = np.array(answers, float)
    groups = np.zeros(len(answers), int) if groups is None else np.array(groups)
    weights = np.ones(len(answers)) if weights is None else np.array(weights, float)
    rng = np.random.default_rng(0)
    return draw_monthly_spending_usd(answers, weights, groups, count, statistic, samples, rng)


def test_expenditure_comes_before_income_and_impossible_answers_are_set_aside():
    budgets = Budgets.from_answers(np.array([80, NAN, 0, NAN, NAN]), np.array([10, 50, 60, 0.1, NAN]))
    np.testing.assert_array_equal(budgets.monthly_usd, [80, 50, 60, NAN, NAN])
    assert (budgets.from_income, budgets.set_aside) == (2, 1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, 35), ({"statistic": "mean"}, 50), ({"weights": [1, 1, 1, 1, 1, 10]}, 150)],
)
def test_the_centre_is_the_surveys_own_statistic(options, expected):
    assert np.median(draws([10, 20, 30, 40, 50, 150], **options)) == pytest.approx(expected)


def test_a_group_with_few_answers_borrows_and_a_full_one_does_not():
    found = draws([50] * 20 + [300], groups=[0] * 20 + [1], statistic="mean", count=3)
    # One answer of its own and four borrowed: (300 + 4 x 50) / 5. The empty group takes everyone's mean.
    assert np.median(found, axis=0) == pytest.approx([50, 100, 1300 / 21], rel=0.02)
    assert np.log(found[:, 1]).std() > np.log(found[:, 0]).std()


def test_unusable_answers_widen_the_range_without_moving_it():
    answers = np.random.default_rng(1).lognormal(4, 0.7, 80).tolist()
    whole, holed = draws(answers), draws(answers + [NAN] * 80)
    assert np.median(holed) == pytest.approx(np.median(whole))
    assert np.log(holed).std() > 2 * np.log(whole).std()


def test_one_answer_gives_a_wide_range():
    low, high = np.quantile(draws([60]), [0.05, 0.95])
    assert high > 10 * low


def test_the_90_percent_range_holds_the_true_median_as_often_as_it_says():
    rng = np.random.default_rng(2)
    ranges = np.array([np.quantile(draws(rng.lognormal(4, 0.7, 25)), [0.05, 0.95]) for _ in range(400)])
    assert 0.86 < np.mean((ranges[:, 0] < np.exp(4)) & (np.exp(4) < ranges[:, 1])) < 0.95
