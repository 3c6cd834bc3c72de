"""Wealth groups by k-means, after section 2.2 of the Reiner Lemoine Institut's Nepal study (2019)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal, Self, get_args

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Ints, first_paragraph_only
from data_contracts.settings import SettingsFile
from data_contracts.streams import random_stream
from data_contracts.survey.columns import EDUCATION_LEVELS
from data_contracts.survey.model import Survey

Variable = Literal["education", "bank_account", "appliances_owned", "appliances_planned", "wtp_package"]
VARIABLES: tuple[Variable, ...] = get_args(Variable)
MAX_GROUPS = 20
_RESTARTS = 20
_MAX_ROWS_FITTED = 10_000


class WealthGroups(SettingsFile):
    """Group centres, poorest first. Education runs from 1 (none) to 4; appliances count kinds, not copies.

    `fit_groups` finds them, and a trained model keeps its own. Only `k` and `assign` are public.

    Examples
    --------
    >>> from data_contracts import survey_from_records
    >>> from training import fit_groups
    >>> survey = survey_from_records([{"bank_account": "yes"}, {"bank_account": "no"}])
    >>> fit_groups(survey, k=2).assign(survey).tolist()
    [1, 0]
    """

    model_config = ConfigDict(json_schema_extra=first_paragraph_only)

    variables: tuple[Variable, ...]
    """The answers that the groups rest on."""
    mean: tuple[float, ...]
    """Each variable's mean in the survey that the groups came from."""
    scale: tuple[float, ...]
    """Each variable's standard deviation there."""
    centres: tuple[tuple[float, ...], ...] = Field(min_length=1, max_length=MAX_GROUPS)
    """For each group, its value of each variable."""

    @model_validator(mode="after")
    def _one_value_a_variable(self) -> Self:
        lengths = {len(row) for row in (self.mean, self.scale, *self.centres)}
        if lengths != {len(self.variables)} or min(self.scale, default=1) <= 0:
            raise ValueError("The centres and scales do not match the variables. Save the groups again.")
        return self

    @property
    def k(self) -> int:
        """How many groups there are."""
        return len(self.centres)

    def standardised(self, survey: Survey) -> Floats:
        """(rows, variables), NaN where unknown."""
        return np.asarray((_values(survey, self.variables) - np.array(self.mean)) / np.array(self.scale))

    def assign(self, survey: Survey) -> Ints:
        """Each row's group, from 0 for the poorest: the nearest centre on the answers that it gave.

        Parameters
        ----------
        survey
            Any survey. A row with none of the answers goes to the group nearest the average.
        """
        points = self.standardised(survey)
        points[np.isnan(points).all(axis=1)] = 0
        centres = (np.array(self.centres) - np.array(self.mean)) / np.array(self.scale)
        distances = np.stack([np.nansum((points - centre) ** 2, axis=1) for centre in centres], axis=1)
        return np.asarray(distances.argmin(axis=1), dtype=np.int64)


def fit_groups(survey: Survey, k: int = 3, seed: int = 0) -> WealthGroups:
    """Sort customers into wealth groups by k-means.

    It uses whichever of these vary: education, a bank account, appliances owned, appliances planned and the
    package that a customer would pay for.

    Parameters
    ----------
    survey
        As `read_survey` gives it.
    k
        How many groups, from 1 to 20. Too few distinct customers give fewer.
    seed
        The same survey and seed give the same groups, in any order of rows.

    Returns
    -------
    WealthGroups
        Poorest first.

    Examples
    --------
    >>> from data_contracts import survey_from_records
    >>> from training import fit_groups
    >>> survey = survey_from_records([{"bank_account": "yes"}, {"bank_account": "no"}])
    >>> fit_groups(survey, k=3).k
    2
    """
    if not 1 <= k <= MAX_GROUPS:
        raise InputError(Problem("Unusable number of groups", f"Choose 1 to {MAX_GROUPS}.", value=str(k)))
    values = _values(survey, VARIABLES)
    varies = np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
    variables = tuple(name for name, kept in zip(VARIABLES, varies, strict=True) if kept)
    if not variables:
        return WealthGroups(variables=(), mean=(), scale=(), centres=((),))
    values = values[:, varies]
    values = values[np.lexsort(values.T)]  # The file's order must not matter.
    mean, scale = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    points = np.nan_to_num((values[~np.isnan(values).all(axis=1)] - mean) / scale)
    centres = _k_means(points[:: 1 + (len(points) - 1) // _MAX_ROWS_FITTED], k, seed)
    # Wishes are not wealth: the study's poorest group wants more than its middle one. They only break ties.
    wealth = centres[:, [name != "appliances_planned" for name in variables]].sum(axis=1)
    centres = centres[np.lexsort((centres.sum(axis=1), wealth.round(9)))]
    return WealthGroups(
        variables=variables,
        mean=mean.tolist(),
        scale=scale.tolist(),
        centres=(centres * scale + mean).round(12).tolist(),
    )


def _k_means(points: Floats, k: int, seed: int) -> Floats:
    # SciPy's, because importing scikit-learn's would add seconds to every ranking.
    from scipy.cluster.vq import ClusterError, kmeans2, vq

    k = min(k, len(np.unique(points, axis=0)))
    if k == 1:
        return np.asarray(points.mean(axis=0, keepdims=True))
    rng = random_stream(seed, "wealth groups")
    starts = []
    for _ in range(_RESTARTS):
        with suppress(ClusterError):  # A start that leaves a cluster empty simply loses.
            starts.append(
                kmeans2(points, k, 30, minit="++", missing="raise", check_finite=False, seed=rng)[0]
            )
    # One step can leave none empty, since each centre starts on a customer of its own.
    starts = starts or [kmeans2(points, k, iter=1, minit="++", seed=rng)[0]]
    return np.asarray(min(starts, key=lambda centres: float(np.sum(vq(points, centres)[1] ** 2))))


def _values(survey: Survey, variables: Sequence[str]) -> Floats:
    values = np.empty((len(survey.customers), len(variables)))
    levels = {name: level for level, name in enumerate(EDUCATION_LEVELS, 1)}
    for index, variable in enumerate(variables):
        cells: Any = survey.cells(variable)
        if variable == "education":
            cells = [levels.get(cell, np.nan) for cell in cells]
        elif variable.startswith("appliances"):
            cells = [np.nan if cell is None else sum(count != 0 for _, count in cell) for cell in cells]
        values[:, index] = cells
    return values
