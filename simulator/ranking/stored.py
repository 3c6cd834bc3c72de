"""What passes between the stages of a ranking, and its stored form: JSON and arrays, with no pickle."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Ints
from simulator.community.books import Books
from simulator.community.buyers import Buyers
from simulator.community.ledger import Detail, Ledger
from simulator.ranking.results import Basis, CommunityResult, Ranking

STUDY_FORMAT = 2
_EVEN = ":even"


@dataclass(frozen=True)
class YearlyCosts:
    """In today's USD: column 0 is the start, then each year."""

    yearly_usd: Floats
    """A row for each sample."""
    fixed_usd: Floats
    """The mean of the part that does not depend on who connects."""
    by_group_usd: Floats
    """The mean of the rest, for one customer of each group."""
    for_energy_usd: Floats
    """The mean of the whole community's cost that grows with its use."""


Income = Literal["bills", "affordable", "lesser", "as_in_0.1"]
"""What counts as revenue. Release 0.1 set the gap against what is affordable, and the grant the lesser."""


@dataclass(frozen=True)
class CommunityStudy:
    """All that is known of a community before deciding on a lifetime and on what households can spend."""

    result: CommunityResult
    customers: Ints | None = None
    kwh_per_day: Floats | None = None
    """With `customers`, by wealth group: what one customer wants."""
    monthly_spending_usd: Floats | None = None
    costs: YearlyCosts | None = None
    """Where there is no `detail` to work them out from."""
    ledger: Ledger | None = None
    detail: Detail | None = None
    buyers: Buyers | None = None
    income: Income = "as_in_0.1"

    @property
    def books(self) -> Books | None:
        return (
            Books(self.ledger, self.detail, self.buyers)
            if self.ledger and self.detail and self.buyers
            else None
        )

    def to_bytes(self) -> bytes:
        arrays = _arrays(self, ("customers", "kwh_per_day", "monthly_spending_usd", "income"))
        for part in _PARTS:
            if (value := getattr(self, part)) is not None:
                arrays |= {f"{part}.{item.name}": getattr(value, item.name) for item in fields(value)}
        return _pack(self.result, arrays)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        result, arrays = _unpack(data)
        for part, kind in _PARTS.items():
            if names := [name for name in arrays if name.startswith(f"{part}.")]:
                arrays[part] = kind(**{name.partition(".")[2]: arrays.pop(name) for name in names})
        return cls(result, **arrays)


_PARTS: dict[str, Any] = {"costs": YearlyCosts, "ledger": Ledger, "detail": Detail, "buyers": Buyers}


@dataclass(frozen=True)
class Assessment:
    """A community's result, with the samples needed to compare it with others."""

    result: CommunityResult
    gap_usd: Floats | None = None
    grant_usd: Floats | None = None

    def to_bytes(self) -> bytes:
        return _pack(self.result, _arrays(self, ("gap_usd", "grant_usd")))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        result, arrays = _unpack(data)
        return cls(result, **arrays)


@dataclass(frozen=True)
class Study:
    """A survey's simulated communities, which can be ranked again under other assumptions at once."""

    basis: Basis
    warnings: list[str]
    packed: list[bytes] = field(repr=False)
    ranking: Ranking | None = field(default=None, repr=False, compare=False)
    """Under its own project's assumptions. It is not stored with the study."""

    def communities(self) -> Iterator[CommunityStudy]:
        return map(CommunityStudy.from_bytes, self.packed)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        header = {"format_version": STUDY_FORMAT, "basis": self.basis.model_dump(), "warnings": self.warnings}
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("study.json", json.dumps(header))
            for index, data in enumerate(self.packed):
                archive.writestr(f"{index}.npz", data)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            header = json.loads(archive.read("study.json"))
            if header["format_version"] > STUDY_FORMAT:
                raise InputError(Problem("This study was stored by a newer release", "Upgrade surveyload."))
            packed = [archive.read(f"{index}.npz") for index in range(len(archive.namelist()) - 1)]
        return cls(Basis.model_validate(header["basis"]), header["warnings"], packed)


def _arrays(holder: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(holder, name)) is not None}


def _pack(result: CommunityResult, arrays: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    text = np.frombuffer(result.model_dump_json().encode(), dtype=np.uint8)
    # Many of a ledger's arrays hold one value throughout, which is kept with the shape to spread it to.
    yearly = {
        name: array for name, array in arrays.items() if np.ndim(array) == 2 and array.dtype == np.float32
    }
    even = {name: array for name, array in yearly.items() if (array == array.flat[0]).all()}
    short = {name + _EVEN: np.array([array.flat[0], *array.shape]) for name, array in even.items()}
    whole = {name: array for name, array in arrays.items() if name not in even}
    np.savez(buffer, allow_pickle=False, result=text, **whole, **short)
    return buffer.getvalue()


def _unpack(data: bytes) -> tuple[CommunityResult, dict[str, Any]]:
    with np.load(io.BytesIO(data), allow_pickle=False) as stored:
        arrays = {name: array if array.ndim else array.item() for name, array in stored.items()}
    for name in [name for name in arrays if name.endswith(_EVEN)]:
        value, *shape = arrays.pop(name)
        arrays[name.removesuffix(_EVEN)] = np.full(np.array(shape, int), value, np.float32)
    return CommunityResult.model_validate_json(arrays.pop("result").tobytes()), arrays
