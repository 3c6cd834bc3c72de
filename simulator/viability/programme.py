"""Integer programmes with several goals in order of priority."""

from collections.abc import Sequence
from threading import Lock

import numpy as np

from data_contracts.results import Floats, Ints

_SLACK = 1e-6  # A goal that is met may slip by no more than the solver's own tolerance.
_solver = Lock()  # HiGHS shares one scheduler across threads.


def maximise_in_turn(goals: Sequence[Floats], uses: Floats, limits: Floats, most: Floats) -> Ints:
    """The whole numbers 0 <= x <= most, with uses @ x <= limits, that maximise each goal @ x in turn.

    The caller ensures that there is a solution.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    constraints = [LinearConstraint(uses, ub=limits)]
    best: Floats | None = None
    for goal in goals:
        with _solver:
            found = milp(
                -goal,
                constraints=constraints,
                integrality=np.ones(len(goal)),
                bounds=Bounds(0, most),
                # A node limit bounds the work and, unlike a time limit, repeats exactly.
                options={"mip_rel_gap": 0, "node_limit": 20_000, "presolve": False},
            )
        if found.x is not None and (best is None or goal @ found.x.round() >= goal @ best):
            best = found.x.round()
        if best is None:
            raise RuntimeError(f"The integer programme was not solved: {found.message}")
        constraints.append(LinearConstraint(goal, lb=goal @ best - _SLACK))
    return np.asarray(best, dtype=np.int64)
