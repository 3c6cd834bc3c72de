"""Putting parsed columns together as `Survey.customers`."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.internals import create_dataframe_from_blocks

from data_contracts.survey.cells import Objects, objects
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.tables.words import listed

ONE_COMMUNITY = "All customers"
BLANK_COMMUNITY = ("The community is blank here and not in other rows", "Fill it in.")
_FLOAT_KINDS = (Kind.NUMBER, Kind.MONEY, Kind.YES_NO)


def customers_frame(columns: Mapping[str, NDArray[Any]], rows: pd.Index) -> pd.DataFrame:
    """Every column of `COLUMNS`, then the extras by name, with those that may not be blank filled in."""
    names = (*COLUMNS, *sorted(name for name in columns if name not in COLUMNS))
    is_float = np.array(
        [
            COLUMNS[name].kind in _FLOAT_KINDS if name in COLUMNS else columns[name].dtype != object
            for name in names
        ]
    )
    places = np.flatnonzero(is_float), np.flatnonzero(~is_float)
    floats = np.full((len(places[0]), len(rows)), np.nan)
    texts = np.full((len(places[1]), len(rows)), None, dtype=object)
    for block, positions in zip((floats, texts), places, strict=True):
        for line, position in zip(block, positions.tolist(), strict=True):
            name = names[position]
            if name in columns:
                line[:] = columns[name]
            if name in ("customer_id", "community", "currency"):
                _fill_in(name, line)
    # Whole blocks: a frame built column by column costs more than a single forecast does.
    return create_dataframe_from_blocks([(floats, places[0]), (texts, places[1])], rows, _index(names).view())


@lru_cache(maxsize=32)
def _index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names, dtype=object)


def _fill_in(name: str, line: Objects) -> None:
    blank = np.flatnonzero(~line.astype(bool))
    if name == "customer_id":
        # By position and not by row number, so that a title above the table changes nothing.
        prefix = "" if len(blank) == len(line) else "unnamed-"
        line[blank] = [f"{prefix}{position + 1}" for position in blank.tolist()]
    else:
        line[blank] = ONE_COMMUNITY if name == "community" else "USD"


def one_spelling(communities: Objects, warnings: list[str]) -> Objects:
    """Names that differ only in letter case become the commonest of them."""
    counts = Counter(name for name in communities.tolist() if name)
    usual: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], not name.istitle(), name)):
        usual.setdefault(name.casefold(), name)
    changed = {name: usual[name.casefold()] for name in counts if usual[name.casefold()] != name}
    if not changed:
        return communities
    pairs = listed((f"{typed!r} as {name!r}" for typed, name in changed.items()), len(changed))
    warnings.append(f"Community names that differ only in letter case were joined: {pairs}.")
    return objects([changed.get(name, name) for name in communities.tolist()])
