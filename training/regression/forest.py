"""A fitted random forest as flat arrays, with the conditional distributions of Meinshausen (2006)."""

from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from data_contracts.results import Floats, Ints
from training.stored import Array, ModelPart

MAX_DEPTH = 12
_ROWS_PER_BLOCK = 256  # Keeps a block's (rows, trees) arrays in cache.


class Forest(ModelPart):
    """Log kWh of the whole day. The nodes of all trees are numbered together, and a leaf is its own child."""

    kind: Literal["forest"] = "forest"
    depth: int = Field(ge=0, le=64)
    roots: Array
    predictor: Array
    threshold: Array
    children: Array
    """(nodes, 2): at or under the threshold, then over it."""
    leaf: Array
    """(nodes,): a leaf's row in the three tables below."""
    leaf_value: Array
    leaf_effects: Array
    """(leaves, questions): the changes of value on the way down, credited to the questions asked."""
    leaf_cdf: Array
    """(leaves, knots): the share of a leaf's training customers at or under each knot."""
    knots: Array

    @model_validator(mode="after")
    def _links_hold(self) -> Self:
        nodes, leaves = len(self.predictor), len(self.leaf_value)
        links = ((self.roots, nodes), (self.children, nodes), (self.leaf, leaves))
        if (
            any(link.dtype.kind != "i" or link.min() < 0 or link.max() >= size for link, size in links)
            or {len(self.threshold), len(self.children), len(self.leaf)} != {nodes}
            or {len(self.leaf_effects), len(self.leaf_cdf)} != {leaves}
        ):
            raise ValueError("the forest's arrays do not fit together")
        return self

    def leaves(self, predictors: Floats) -> Ints:
        """(rows, trees)"""
        found = np.empty((len(predictors), len(self.roots)), dtype=np.int64)
        children = self.children.ravel()
        for start in range(0, len(predictors), _ROWS_PER_BLOCK):
            # scikit-learn chose the thresholds between values of single precision.
            block = predictors[start : start + _ROWS_PER_BLOCK].astype(np.float32)
            row_starts = np.arange(len(block))[:, None] * block.shape[1]
            node = np.broadcast_to(self.roots, (len(block), len(self.roots)))
            for _ in range(self.depth):
                over = block.take(row_starts + self.predictor.take(node)) > self.threshold.take(node)
                node = children.take(2 * node + over)
            found[start : start + _ROWS_PER_BLOCK] = self.leaf.take(node)
        return found

    def predict(self, predictors: Floats) -> Floats:
        """(rows, 1)"""
        return over_trees(self.leaf_value, self.leaves(predictors))[:, None]

    def whole_day(self, periods: Floats) -> Floats:
        return periods[:, 0]

    def effects(self, predictors: Floats, questions: Floats) -> Floats:
        """(rows, questions, 1)"""
        return over_trees(self.leaf_effects, self.leaves(predictors))[:, :, None]


def over_trees(table: NDArray[np.floating], leaves: Ints) -> Floats:
    """Each row's mean, over the trees, of a table with a line for each leaf."""
    starts = range(0, len(leaves), _ROWS_PER_BLOCK)
    blocks = [table.take(leaves[start : start + _ROWS_PER_BLOCK].T, axis=0).mean(axis=0) for start in starts]
    return np.concatenate(blocks, dtype=np.float64)
