"""Giving a survey its communities' real sizes, and standing in for one where there is none."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.communities.model import Community
from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.survey.cells import objects
from data_contracts.survey.columns import COUNTED
from data_contracts.survey.frame import customers_frame
from data_contracts.survey.model import Survey
from data_contracts.tables.words import fold, listed


def main_type(types: tuple[str, ...] | None) -> str:
    """A home that also houses a business counts as that business, and an unknown type as a home."""
    return next((kind for kind in types or () if kind != "home"), "home")


def in_survey_spelling(communities: Mapping[str, Community], survey: Survey | None) -> dict[str, Community]:
    """Names that differ from the survey's only in case, accents or punctuation become the survey's."""
    surveyed = set() if survey is None else set(survey.customers["community"].unique())
    spelling = {fold(name): name for name in sorted(surveyed - communities.keys())}
    return {
        name if name in surveyed else spelling.pop(fold(name), name): community
        for name, community in communities.items()
    }


def join_communities(
    survey: Survey | None, communities: Mapping[str, Community], typical_mix: Mapping[str, float]
) -> Survey:
    """The survey weighted to each community's counts, with a row for each count that nobody surveyed.

    Names must be in the survey's spelling. `typical_mix` shares out a total that has no survey and no types.
    """
    if survey is None:
        if not communities:
            raise InputError(
                Problem("There is nothing to work on", "Give a survey, or a table of communities.")
            )
        survey = Survey(customers_frame({}, pd.RangeIndex(0)), name="A list of communities")
    if not communities:
        return survey
    survey = replace(survey, customers=survey.customers[~survey.counted_rows()])
    frame = survey.customers
    columns: dict[str, Any] = {name: cells.to_numpy(copy=True) for name, cells in frame.items()}
    weights = survey.customers_per_row() if len(frame) else np.zeros(0)
    types = objects([main_type(kinds) for kinds in columns["customer_type"]])
    rows_of, nobody = frame.groupby("community").indices, np.zeros(0, np.int64)
    counted, problems = list[tuple[str, str, float, float]](), []
    for name, community in communities.items():
        rows = rows_of.get(name, nobody)
        if not community.size:
            # A project may hold tariffs for more places than one survey has, but a list needs its sizes.
            if not len(rows) and not len(frame):
                fix = "Give its customers, or a count for each type."
                problems.append(Problem("This community has no size", fix, value=name))
            continue
        weights[rows], missing = _weigh(community, types[rows], weights[rows], typical_mix)
        total = round(weights[rows].sum() + sum(missing.values()))
        columns["weight"][rows], columns["community_customers"][rows] = weights[rows], total
        counted += [(name, kind, count, total) for kind, count in missing.items() if count > 0]
    if problems:
        raise InputError(problems)

    added = pd.DataFrame(counted, columns=["community", "customer_type", "weight", "community_customers"])
    added["customer_id"] = "all: " + added["customer_type"].astype(object)
    added["customer_type"] = objects([(kind,) for kind in added["customer_type"]])
    columns[COUNTED], added[COUNTED] = np.zeros(len(frame)), 1.0
    for key, cells in columns.items():
        blank = np.full(len(added), None if cells.dtype == object else np.nan)
        columns[key] = np.concatenate([cells, added[key].to_numpy(cells.dtype) if key in added else blank])
    _add_extras(columns, communities)
    index = frame.index.append(pd.RangeIndex(-1, -1 - len(added), -1))
    facts = "".join(name + community.model_dump_json() for name, community in sorted(communities.items()))
    warnings = list(survey.warnings)
    if (unlisted := sorted(rows_of.keys() - communities.keys())) and (
        new := sorted(communities.keys() - rows_of.keys())
    ):
        warnings.append(
            f"Only the survey has {listed(unlisted, len(unlisted))}, and only the list of communities has "
            f"{listed(new, len(new))}. If two of these are one place, spell them alike."
        )
    if unsized := sorted(name for name in communities.keys() - rows_of.keys() if not communities[name].size):
        warnings.append(
            f"With no survey rows and no size, these are left out: {listed(unsized, len(unsized))}."
        )
    return replace(
        survey,
        customers=customers_frame(columns, index),
        digest=survey.digest or hashlib.sha256(facts.encode()).hexdigest(),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _weigh(
    community: Community, types: np.ndarray, weights: Floats, typical_mix: Mapping[str, float]
) -> tuple[Floats, dict[str, float]]:
    """Each surveyed row's customers, and the counts by type that no row stands for."""
    weights, missing = weights.copy(), dict[str, float]()
    uncounted = np.ones(len(types), dtype=bool)
    for kind, count in community.counts.items():
        rows = types == kind
        uncounted &= ~rows
        if weights[rows].any():
            weights[rows] *= count / weights[rows].sum()
        else:
            missing[kind] = count
    if community.customers:  # Else those surveyed of other types are added to the counts.
        rest = community.customers - sum(community.counts.values())
        if weights[uncounted].any():
            weights[uncounted] *= rest / weights[uncounted].sum()
        else:
            mix = {kind: share for kind, share in typical_mix.items() if kind not in community.counts}
            mix = {"home": 1.0} if community.counts and "home" in mix else mix or {"other": 1.0}
            for kind, share in mix.items():
                missing[kind] = missing.get(kind, 0) + rest * share / sum(mix.values())
    return weights, missing


def _add_extras(columns: dict[str, Any], communities: Mapping[str, Community]) -> None:
    for key in {key for community in communities.values() for key in community.extras}:
        given = {name: item.extras[key] for name, item in communities.items() if key in item.extras}
        own = columns.get(key, np.full(len(columns["community"]), np.nan))
        cells = [given.get(name, cell) for name, cell in zip(columns["community"], own, strict=True)]
        if any(isinstance(cell, str) for cell in cells):
            columns[key] = objects([None if pd.isna(cell) else str(cell) for cell in cells])
        else:
            columns[key] = np.array(cells, dtype=np.float64)
