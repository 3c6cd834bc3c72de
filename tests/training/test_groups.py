import numpy as np
import pytest
from sklearn.cluster import KMeans

from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import APPLIANCE_NAMES, EDUCATION_LEVELS
from training import fit_groups
from training.group_summary import summarise_groups


def household(education, owned, planned, bank, package, **more):
    return {
        "education": EDUCATION_LEVELS[education - 1],
        "appliances_owned": ";".join(APPLIANCE_NAMES[:owned]) or "none",
        "appliances_planned": ";".join(APPLIANCE_NAMES[:planned]) or "none",
        "bank_account": "yes" if bank else "no",
        "wtp_package": package,
        **more,
    }


# As in Table A.1 of the Nepal study, the poorest want more than the middle group.
POOR, MIDDLE, RICH = household(2, 1, 9, 0, 1), household(2, 3, 1, 0, 1), household(4, 6, 7, 1, 3)


def test_groups_are_numbered_from_the_poorest_whatever_the_seed():
    survey = survey_from_records([RICH, POOR, MIDDLE] * 10)
    for seed in range(4):
        groups = fit_groups(survey, seed=seed)
        assert groups.assign(survey)[:3].tolist() == [2, 0, 1]
    assert groups.centres[2] == pytest.approx((4, 1, 6, 7, 3))


def test_clusters_are_as_tight_as_scikit_learns_in_any_row_order():
    rng = np.random.default_rng(0)
    records = [household(*map(int, rng.integers([1, 0, 0, 0, 0], [5, 8, 8, 2, 4]))) for _ in range(300)]
    survey = survey_from_records(records)
    groups = fit_groups(survey, k=4)
    points, labels = groups.standardised(survey), groups.assign(survey)
    inertia = sum(points[labels == group].var(axis=0).sum() * (labels == group).sum() for group in range(4))
    assert inertia == pytest.approx(KMeans(4, n_init=20, random_state=0).fit(points).inertia_, rel=0.01)
    assert fit_groups(survey_from_records(records[::-1]), k=4) == groups


def test_a_new_survey_falls_into_saved_groups_on_the_answers_it_has():
    groups = fit_groups(survey_from_records([RICH, POOR, MIDDLE] * 10))
    summary = summarise_groups(groups, survey_from_records([{"education": "graduate"}] * 3))
    assert summary.communities[0].shares == [0, 0, 1]
    assert "bank_account" in summary.warnings[-1]
    assert summary.silhouette is None


def test_shares_follow_the_weights():
    records = [{**POOR, "weight": 3}, {**POOR, "weight": 3}, {**MIDDLE, "weight": 1}, {**RICH, "weight": 1}]
    survey = survey_from_records(records)
    summary = summarise_groups(fit_groups(survey), survey)
    assert summary.communities[0].shares == pytest.approx([0.75, 0.125, 0.125])
    assert summary.silhouette == pytest.approx(0.5)  # 1 for each twin, and 0 for a group of one.


@pytest.mark.parametrize(("records", "k"), [([POOR], 1), ([POOR, RICH] * 5, 2), ([{"lights": 2}] * 9, 1)])
def test_too_little_to_tell_apart_gives_fewer_groups_and_a_warning(records, k):
    survey = survey_from_records(records)
    summary = summarise_groups(fit_groups(survey), survey, asked_k=3)
    assert summary.k == k
    assert {customer.group for customer in summary.customers} == set(range(1, k + 1))
    assert "group" in summary.warnings[-1] or "not 3" in summary.warnings[-1]
