"""The columns that say whose row it is, within a table and between two."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from data_contracts.results import Ints
from data_contracts.survey.drafting.hints import names_plainly
from data_contracts.survey.phrases import mentions, question_in, without
from data_contracts.tables import Table, fold

_JOINT = " / "
WHOSE = "hh|household|customer|client|respondent|meter|interview|menage|hogar|agregado|famil|kaya|mteja|case"
_AREA = "cluster|ea_|psu|grappe|conglomerad|district|region|county|ward_|zone|state_|lga_|kebele|woreda"


def key_of(cells: pd.DataFrame, headers: Sequence[str]) -> pd.Series:
    """Each row's key as one text, which is blank if any part is."""
    key = cells[headers[0]]
    for header in headers[1:]:
        key = (key + _JOINT + cells[header]).mask((key == "") | (cells[header] == ""), "")
    return key


def places_in(keys: pd.Series, sought: pd.Series) -> Ints:
    """Where each of `sought` first comes among `keys`, or -1.

    Letter case and leading zeros count only where they are all that tells two keys apart.
    """
    if keys.nunique() == (loose := _loosened(keys)).nunique():
        keys, sought = loose, _loosened(sought)
    first = np.flatnonzero(~keys.duplicated().to_numpy() & (keys != "").to_numpy())
    return np.asarray(np.append(first, -1)[pd.Index(keys.iloc[first]).get_indexer(sought)], dtype=np.int64)


def _loosened(keys: pd.Series) -> pd.Series:
    return keys.str.lower().str.replace(r"(^| )0*(\d+)(?:\.0)?( |$)", r"\1\2\3", regex=True)


def id_columns(table: Table) -> list[str]:
    """The headers that could hold a customer's code. Those that say whose code it is come first."""
    found = [header for header in table.headers if names_plainly(table, header, "customer_id")]
    return sorted(found, key=lambda header: not says_whose(table, header))


def says_whose(table: Table, header: str) -> bool:
    """Whether a header is like "household_id", and not a bare "id" that any table may have."""
    return mentions(f"{question_in(header)} {table.labels.get(header, '')}", WHOSE)


def area_columns(table: Table) -> list[str]:
    """The headers of areas within which customers may be numbered from 1 again."""
    named = [
        header
        for header in table.headers
        if names_plainly(table, header, "community")
        or (mentions(header, _AREA) and not without(question_in(header), f"{_AREA}|id_|code|name|n[ou]"))
    ]
    return [
        header for header in named if not set(table.cells[header].unique()[:9]) <= {"", "0", "1", "yes", "no"}
    ]


def find_key(main: Table, other: Table) -> tuple[list[str], list[str]] | None:
    """The columns of `main` that tell its rows apart, and those of `other` that hold the same keys."""
    theirs = {fold(header): header for header in other.headers}
    areas = [header for header in area_columns(main) if fold(header) in theirs]
    own_ids = id_columns(main)
    for their_id in id_columns(other):
        if not says_whose(other, their_id) and _counts_rows(other.cells[their_id]):
            continue
        for own_id in sorted(own_ids, key=lambda header: fold(header) != fold(their_id)):
            for within in ([], *([area] for area in areas), areas):
                own, their = [*within, own_id], [*(theirs[fold(area)] for area in within), their_id]
                keys = key_of(main.cells, own)
                if keys[keys != ""].is_unique:
                    matched_share = np.mean(places_in(keys, key_of(other.cells, their)) >= 0)
                    if matched_share >= (0.5 if fold(own_id) == fold(their_id) else 0.9):
                        return own, their
    return None


def _counts_rows(cells: pd.Series) -> bool:
    return bool(cells.tolist() == [str(number) for number in range(1, len(cells) + 1)])
