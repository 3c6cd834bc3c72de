"""Growing a random forest with scikit-learn, and keeping it as arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from training.regression.forest import MAX_DEPTH, Forest

TREES = 100
MIN_CUSTOMERS_PER_LEAF = 5
_MAX_LEAVES = 256  # Bounds the size of a stored model.
_KNOT_LEVELS = np.r_[0, 0.005, 0.01, np.linspace(0.02, 0.98, 49), 0.99, 0.995, 1]


def grow_forest(predictors: Floats, log_kwh: Floats, seed: int) -> Any:
    from sklearn.ensemble import RandomForestRegressor

    return RandomForestRegressor(
        TREES,
        max_features="sqrt",
        min_samples_leaf=MIN_CUSTOMERS_PER_LEAF,
        max_depth=MAX_DEPTH,
        max_leaf_nodes=_MAX_LEAVES,
        random_state=seed,
    ).fit(predictors, log_kwh)


def flatten_forest(
    grown: Any, predictors: Floats, log_kwh: Floats, questions: Floats
) -> tuple[Forest, Floats]:
    """The forest, and each training row's prediction from the trees that did not see it."""
    trees = [estimator.tree_ for estimator in grown.estimators_]
    sizes = [tree.node_count for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])

    def joined(attribute: str) -> NDArray[Any]:
        return np.concatenate([getattr(tree, attribute) for tree in trees])

    children = np.column_stack([joined("children_left"), joined("children_right")])
    is_leaf = children[:, 0] < 0
    children = np.where(
        is_leaf[:, None], np.arange(sum(sizes))[:, None], children + np.repeat(roots, sizes)[:, None]
    )
    predictor, value = np.maximum(joined("feature"), 0), joined("value").ravel()
    leaf = np.maximum(np.cumsum(is_leaf) - 1, 0)

    effects, level = np.zeros((len(value), questions.shape[1])), roots
    while len(level := level[~is_leaf[level]]):
        for child in children[level].T:
            effects[child] = (
                effects[level] + (value[child] - value[level])[:, None] * questions[predictor[level]]
            )
        level = children[level].ravel()

    single = np.ascontiguousarray(predictors, dtype=np.float32)
    nodes = np.column_stack([tree.apply(single) for tree in trees]) + roots
    knots = np.unique(np.quantile(log_kwh, _KNOT_LEVELS))
    cells = leaf[nodes] * len(knots) + np.searchsorted(knots, log_kwh)[:, None]
    counts = np.bincount(cells.ravel(), minlength=is_leaf.sum() * len(knots)).reshape(-1, len(knots))
    forest = Forest(
        depth=max(tree.max_depth for tree in trees),
        roots=roots,
        predictor=predictor,
        threshold=joined("threshold"),
        children=children,
        leaf=leaf,
        leaf_value=value[is_leaf],
        leaf_effects=effects[is_leaf].astype(np.float32),
        leaf_cdf=(counts.cumsum(axis=1) / counts.sum(axis=1, keepdims=True)).astype(np.float32),
        knots=knots,
    )
    unseen = np.ones(nodes.shape, dtype=bool)
    for index, rows in enumerate(grown.estimators_samples_):
        unseen[rows, index] = False
    unseen[~unseen.any(axis=1)] = True
    return forest, (value[nodes] * unseen).sum(axis=1) / unseen.sum(axis=1)
