"""How a survey's customers fall into wealth groups."""

import numpy as np
import pandas as pd

from data_contracts.results import Floats, Ints, Result
from data_contracts.survey.model import Survey
from training.groups import VARIABLES, WealthGroups

_MAX_SILHOUETTE_ROWS = 3_000


class Group(Result):
    group: int
    """From 1, the poorest."""
    share: float
    centre: dict[str, float]
    """Education runs from 1 (none) to 4; bank_account is a share; appliances count kinds."""


class CommunityShares(Result):
    community: str
    customers: int
    shares: list[float]
    """By group, poorest first."""


class CustomerGroup(Result):
    customer_id: str
    community: str
    group: int


class GroupSummary(Result):
    k: int
    variables: list[str]
    groups: list[Group]
    silhouette: float | None
    """From −1 to 1: near 0, the groups are slices of one cloud. See `silhouette_reason` where None."""
    silhouette_reason: str | None
    communities: list[CommunityShares]
    customers: list[CustomerGroup]
    definition: WealthGroups
    """What puts another survey into the same groups."""
    survey_digest: str
    synthetic: bool
    warnings: list[str]


def summarise_groups(
    groups: WealthGroups, survey: Survey, *, asked_k: int | None = None, synthetic: bool = False
) -> GroupSummary:
    points, labels, weight = groups.standardised(survey), groups.assign(survey), survey.customers_per_row()
    community, names = pd.factorize(survey.customers["community"], sort=True)
    table = np.bincount(community * groups.k + labels, weight, len(names) * groups.k).reshape(-1, groups.k)
    answered = ~np.isnan(points).all(axis=1)
    score = _silhouette(np.nan_to_num(points[answered]), labels[answered])

    warnings = list(survey.warnings)
    if not groups.variables:
        warnings.append(f"Everyone is in one group, since none of these differs: {', '.join(VARIABLES)}.")
    else:
        if asked_k and groups.k < asked_k:
            warnings.append(f"The answers tell only {groups.k} kinds of customer apart, not {asked_k}.")
        if lacking := [name for name in groups.variables if not survey.has(name)]:
            warnings.append(f"The survey has no answers for {', '.join(lacking)}, which the groups use.")
        if silent := int((~answered).sum()):
            warnings.append(f"Customers with none of these answers join the most average group: {silent:,}.")
    ids = survey.customers["customer_id"].tolist()
    return GroupSummary(
        k=groups.k,
        variables=list(groups.variables),
        groups=[
            Group(
                group=index + 1,
                share=table[:, index].sum() / table.sum(),
                centre=dict(zip(groups.variables, centre, strict=True)),
            )
            for index, centre in enumerate(groups.centres)
        ],
        silhouette=score,
        silhouette_reason="It needs two groups, and more customers than groups." if score is None else None,
        communities=[
            CommunityShares(community=name, customers=round(row.sum()), shares=(row / row.sum()).tolist())
            for name, row in zip(names, table, strict=True)
        ],
        customers=[
            CustomerGroup(customer_id=customer, community=name, group=label + 1)
            for customer, name, label in zip(ids, names[community].tolist(), labels.tolist(), strict=True)
        ],
        definition=groups,
        survey_digest=survey.digest,
        synthetic=synthetic,
        warnings=warnings,
    )


def _silhouette(points: Floats, labels: Ints) -> float | None:
    """On an even sample of a large survey, since its cost grows with the square of the rows."""
    rows = np.lexsort([*points.T, labels])[:: 1 + len(labels) // _MAX_SILHOUETTE_ROWS]
    if not 2 <= len(np.unique(labels[rows])) < len(rows):
        return None
    from sklearn.metrics import silhouette_score

    return float(silhouette_score(points[rows], labels[rows]))
