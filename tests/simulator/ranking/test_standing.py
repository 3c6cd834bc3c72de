from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.ranking.standing import choose_within_budget, rank_spread


def test_ties_look_like_ties_and_a_clear_last_does_not():
    need = np.random.default_rng(0).normal([[0], [0], [50]], 1, (3, 2000))
    spread = rank_spread(need, need, top=1)
    assert (spread.best.tolist(), spread.worst.tolist()) == ([1, 1, 3], [2, 2, 3])
    assert spread.chance_in_top == pytest.approx([0.5, 0.5, 0], abs=0.03)


def test_equal_needs_fall_to_the_tie_break_and_then_share_a_rank():
    spread = rank_spread(np.zeros((3, 1)), np.array([[5.0], [1.0], [1.0]]), top=1)
    assert spread.best.tolist() == [3, 1, 1]


@given(
    st.lists(st.tuples(st.integers(1, 200), st.integers(0, 900)), min_size=1, max_size=7),
    st.integers(0, 2000),
)
def test_the_budget_connects_as_many_as_any_set_and_spends_least(communities, budget):
    table = np.array(communities)
    totals = [np.array(pick) @ table for pick in product((0, 1), repeat=len(table))]
    best = max((customers, -cost) for customers, cost in totals if cost <= budget)
    chosen = table[choose_within_budget(table[:, 0], table[:, 1].astype(float), budget)].sum(axis=0)
    assert (chosen[0], -chosen[1]) == best
