"""A community's year of hourly load, for a ranking."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.appliances.catalogue import Catalogue, complete_catalogue
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.results import Floats, Ints
from loadgen.answers import group_name, survey_village
from loadgen.generator import Generator


@dataclass(frozen=True)
class CommunityLoad:
    """Load as the appliances give it, unscaled, for 8,760 hours of local time from 1 January."""

    load_kw: Floats
    load_kw_by_group: Floats
    peak_minute_kw: float
    warnings: tuple[str, ...]


def community_load(
    customers: pd.DataFrame,
    customers_per_row: Floats,
    groups: Ints,
    group_count: int,
    settings: LoadSettings,
    *,
    seed: int,
    key: str,
    catalogue: Catalogue | None = None,
) -> CommunityLoad:
    """The load once everyone is connected and has what they plan.

    `customers` are one community's rows of `Survey.customers`, in any order, and `groups` label them
    from 0; some groups may be empty. Where a catalogue gives ownership by wealth, as release 0.1's does, rows
    with no answers take group 0 as the poorest and the last as the richest. `key` names the community's
    random streams.
    """
    weights, groups = np.asarray(customers_per_row), np.asarray(groups)
    catalogue = complete_catalogue(catalogue, defaults=settings.defaults)
    village = survey_village(customers, weights, groups, group_count, settings, catalogue)
    load = Generator(village, settings.settled(), LoadRun(by="group", realisations=1, seed=seed), key).draw()
    parts = dict(zip(load.parts, load.load_kw_by_part, strict=True))
    sets = int(groups.max(initial=0)) // group_count + 1  # Multiples of it keep billing classes apart.
    none = np.zeros(load.load_kw_by_part.shape[1])
    by_group = np.array([parts.get(group_name(group), none) for group in range(group_count * sets)])
    return CommunityLoad(load.load_kw, by_group, load.peak_minute_kw, village.warnings + load.warnings)
