import numpy as np
import pytest

from data_contracts.results import Estimate
from data_contracts.viability import RankingSettings
from simulator.ranking.comparison import compare
from simulator.ranking.results import CommunityResult
from simulator.ranking.stored import Assessment


def assessed(name, customers, gap_usd, grant_usd):
    one = Estimate.from_samples([1.0])
    figures = dict.fromkeys(("cost_usd", "revenue_usd", "kwh_per_day"), one)
    result = CommunityResult(community=name, customers=customers, surveyed=customers, **figures)
    return Assessment(result, np.array(gap_usd, float), np.full(5, float(grant_usd)))


@pytest.mark.parametrize(
    ("key", "order"),
    [
        ("gap_per_customer", "BCA"),
        ("gap", "CAB"),
        ("grant", "CBA"),
        ("grant_per_customer", "BCA"),
        ("chance_viable", "ABC"),
    ],
)
def test_each_key_gives_its_own_order(key, order):
    communities = [
        assessed("A", 10, [-1, -1, 200, 200, 200], 30),  # Viable twice, at a median of 20 a customer.
        assessed("B", 100, [-1, 300, 300, 300, 300], 20),  # Once, at 3.
        assessed("C", 10, [100] * 5, 10),  # Never, at 10.
    ]
    results, _ = compare(communities, RankingSettings(rank_by=key), "tariff")
    assert "".join(result.community for result in results) == order
