"""Pooling rare answers, filling blanks and scaling, all learnt from the training rows alone."""

from collections.abc import Sequence

import numpy as np

from data_contracts.results import Floats
from training.features.questions import Question
from training.stored import Array, ModelPart

# Fewer customers than this cannot support a coefficient of their own.
MIN_CUSTOMERS_PER_ANSWER = 5


class Preparation(ModelPart):
    """Turns features into standardised predictors, in which a blank is the training mean."""

    names: tuple[str, ...]
    members: Array
    """(features, predictors): 1 where a feature belongs to a predictor."""
    questions: Array
    """(predictors, questions): 1 where a predictor comes from a question."""
    low: Array
    high: Array
    mean: Array
    scale: Array

    def apply(self, values: Floats) -> Floats:
        """Numbers are held to the training range, since nothing is known beyond it."""
        pooled = np.clip(_pool(values, self.members), self.low, self.high)
        return np.where(np.isnan(pooled), 0.0, (pooled - self.mean) / self.scale)


def _pool(values: Floats, members: Floats) -> Floats:
    blank = np.isnan(values)
    return np.where(blank @ members > 0, np.nan, np.where(blank, 0.0, values) @ members)


def fit_preparation(values: Floats, questions: Sequence[Question]) -> Preparation:
    answered = np.isfinite(values).sum(axis=0)
    chosen = (values == 1).sum(axis=0)
    names: list[str] = []
    groups: list[list[int]] = []
    sources: list[int] = []
    start = 0
    for source, question in enumerate(questions):
        features = dict(enumerate(question.features, start))
        start += len(features)
        rare = [i for i in features if question.form == "choice" and chosen[i] < MIN_CUSTOMERS_PER_ANSWER]
        predictors = {name: [i] for i, name in features.items() if i not in rare}
        if rare:
            predictors[f"{question.column}=(rare answers)"] = rare
        for name, group in predictors.items():
            if answered[group[0]] >= MIN_CUSTOMERS_PER_ANSWER:
                names.append(name)
                groups.append(group)
                sources.append(source)
    members = np.zeros((values.shape[1], len(groups)))
    for index, group in enumerate(groups):
        members[group, index] = 1
    pooled = _pool(values, members)
    several = members.sum(axis=0) > 1
    pooled[:, several] = np.minimum(pooled[:, several], 1)

    low, high = np.fmin.reduce(pooled, axis=0), np.fmax.reduce(pooled, axis=0)
    keep = np.minimum((pooled > low).sum(axis=0), (pooled < high).sum(axis=0)) >= MIN_CUSTOMERS_PER_ANSWER
    keep &= high - low > 1e-9
    pooled = pooled[:, keep]
    mean = np.nansum(pooled, axis=0) / np.isfinite(pooled).sum(axis=0)
    return Preparation(
        names=tuple(name for name, kept in zip(names, keep, strict=True) if kept),
        members=members[:, keep],
        questions=np.eye(len(questions))[sources][keep],
        low=low[keep],
        high=high[keep],
        mean=mean,
        scale=np.sqrt(np.nansum((pooled - mean) ** 2, axis=0) / len(pooled)),
    )
