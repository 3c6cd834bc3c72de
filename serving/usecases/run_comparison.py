"""Two rankings side by side: which assumptions differ, and which communities moved."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from data_contracts.project import Project
from data_contracts.results import Estimate, Result
from simulator.ranking.results import PER_COMMUNITY, CommunityResult, Ranking

_Place = tuple[str | None, str]  # A community, or None for all, and a setting's key.


@dataclass(frozen=True)
class RankedRun:
    """A ranking with its name, its project, and any options that neither of them records."""

    name: str
    ranking: Ranking
    project: Project
    options: Mapping[str, Any] = field(default_factory=dict)


class Difference(Result):
    """An assumption that two runs do not share. Null is not set, and a table is a distribution."""

    key: str
    """As in a project file or a request."""
    community: str | None
    """Null where it holds for all."""
    before: Any
    after: Any


class Standing(Result):
    """A community in one of the runs."""

    rank: int | None
    rank_best: int | None
    rank_worst: int | None
    customers: int
    gap_per_customer_usd: Estimate | None
    grant_per_customer_usd: Estimate | None
    funded: bool | None


class RankChange(Result):
    """A community in both runs. A side is null where that run does not have it."""

    community: str
    before: Standing | None
    after: Standing | None
    places_gained: int | None
    """Above zero, it moved up. Null unless both runs ranked it."""


class RunComparison(Result):
    """What differs between two rankings."""

    before: str
    after: str
    """With `before`, the runs' names."""
    synthetic: bool
    """Whether either run is of made-up data."""
    differences: list[Difference]
    """Without the values of a community that only one run has."""
    communities: list[RankChange]
    """In the order of the later run, then those that only the earlier has."""
    warnings: list[str]


def compare_runs(before: RankedRun, after: RankedRun) -> RunComparison:
    """Set two rankings side by side.

    Args:
        before: The run to start from.
        after: The run whose changes are wanted. It may be of another survey.

    Returns:
        Every assumption that differs, and each community's place and need in both, matched by name.
    """
    old, new = _assumptions(before), _assumptions(after)
    earlier, later = (
        {item.community: _standing(item) for item in run.ranking.communities} for run in (before, after)
    )
    in_one_only = earlier.keys() ^ later.keys()
    differences = [
        Difference(community=place[0], key=place[1], before=old.get(place), after=new.get(place))
        for place in dict.fromkeys([*new, *old])
        if old.get(place) != new.get(place) and place[0] not in in_one_only
    ]
    return RunComparison(
        before=before.name,
        after=after.name,
        synthetic=before.ranking.basis.synthetic or after.ranking.basis.synthetic,
        differences=sorted(differences, key=lambda one: (one.community is not None, one.community or "")),
        communities=[_move(name, earlier.get(name), later.get(name)) for name in later | earlier],
        warnings=list(_warnings(before.ranking, after.ranking, not in_one_only)),
    )


def _standing(community: CommunityResult) -> Standing:
    return Standing(**{name: getattr(community, name) for name in Standing.model_fields})


def _move(name: str, before: Standing | None, after: Standing | None) -> RankChange:
    gained = before.rank - after.rank if before and after and before.rank and after.rank else None
    return RankChange(community=name, before=before, after=after, places_gained=gained)


def _assumptions(run: RankedRun) -> dict[_Place, Any]:
    ranking, basis = run.ranking, run.ranking.basis
    shared = {
        "survey": f"{basis.survey} ({basis.survey_digest[:8]})",
        "model": basis.model_reference,
        # As they were in that run, whatever the defaults are today.
        **{key: value for key, value in basis.whole_settings().items() if not key.startswith(PER_COMMUNITY)},
        **{f"ability_to_pay.{key}": value for key, value in ranking.ability_to_pay},
        **{f"ranking.{key}": value for key, value in ranking.ranking},
        "synthetic": basis.synthetic,  # A survey can say so too.
        "samples": basis.samples,
        "seed": basis.seed,
        "quick": basis.cost_estimator is not None,
        "product_version": basis.product_version,
        **run.options,
    }
    found: dict[_Place, Any] = {(None, key): value for key, value in shared.items()}
    # A result lists these only where they are few.
    for table in (run.project.sites, run.project.communities):
        for name, own in table.items():
            given = own.model_dump(mode="json", exclude_unset=True, exclude_none=True)
            found |= {(name, key): value for key, value in given.items()}
    return found


def _warnings(before: Ranking, after: Ranking, same_communities: bool) -> Iterator[str]:
    if before.basis.method != after.basis.method:
        yield "Different releases made these runs, so the method differs as well as the assumptions."
    if not same_communities:
        yield "The runs have different communities, so a place can change though nothing else has."
    if (before.basis.samples, before.basis.seed) != (after.basis.samples, after.basis.seed):
        yield "The runs drew different futures, so close neighbours can swap places by chance."
