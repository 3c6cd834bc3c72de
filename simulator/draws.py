"""The value of every uncertain input in each row of a run.

A draw is a hash of the seed, the input's name and the sample's number. So it does not depend on which rows
run together, on the horizon or on the other inputs, and rows that share a sample face the same future.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from data_contracts.compiled import kernel
from data_contracts.distributions import Distribution, median_of
from data_contracts.results import Floats, Ints
from data_contracts.streams import stream_key
from simulator.case import Case

# Risks that are not settings: they are paths or patterns, not single numbers.
FUEL_PRICE, EXCHANGE_RATE, INFLATION = "fuel_price", "exchange_rate", "inflation"
LOAD_SHAPE, TEMPERATURE = "load_shape", "temperature"

_SHARED_BY_ALL_SITES = (FUEL_PRICE, EXCHANGE_RATE, INFLATION, "costs.", "fuel.", "finance.", "economy.")


@kernel()
def _uniforms(key: np.uint64, samples: Ints, count: int) -> Floats:
    """(count, samples), by the finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    uniforms = np.empty((count, len(samples)))
    for index in range(count):
        for row in range(len(samples)):
            bits = np.uint64((samples[row] << 20) + index) * np.uint64(0x9E3779B97F4A7C15) + key
            bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            uniforms[index, row] = (
                np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5
            ) * 2.0**-52
    return uniforms


@lru_cache(maxsize=64)
def _slice_middles(value: Distribution, count: int) -> Floats:
    return value.quantile((np.arange(count) + 0.5) / count)


@lru_cache(maxsize=128)
def _stratified(value: Distribution, key: int, count: int) -> Floats:
    """A column of a Latin hypercube: the middle of each slice, in an order that the key sets."""
    return _slice_middles(value, count)[np.random.default_rng(key).permutation(count)]


@dataclass(frozen=True)
class Draws:
    case: Case
    samples: Ints
    """The sample that each row stands for."""
    seed: int = 0
    site: str = ""
    """Sites with one seed share their market risks, and no others."""
    deterministic: bool = False
    """Hold every input at its median. Only the load's hourly noise is left."""
    quantiles: Mapping[str, Floats] = field(default_factory=dict)
    """Inputs held at a quantile, row by row. NaN leaves a row alone."""
    values: Mapping[str, Floats] = field(default_factory=dict)
    """Settings that are replaced outright, row by row."""
    strata: int = 0
    """Given the number of samples, each setting is drawn once from that many equally likely slices."""

    def __len__(self) -> int:
        return len(self.samples)

    def take(self, rows: Ints) -> Self:
        return replace(
            self,
            samples=self.samples[rows],
            quantiles={name: held[rows] for name, held in self.quantiles.items()},
            values={name: given[rows] for name, given in self.values.items()},
        )

    def __getitem__(self, key: str) -> Floats:
        """A setting's value in each row. Do not write to it."""
        if (known := self._known.get(key)) is None:
            known = self._known[key] = self._draw(key)
        return known

    @cached_property
    def _known(self) -> dict[str, Floats]:
        return dict(self.values)

    def _draw(self, key: str) -> Floats:
        value, limits = self.case.uncertain[key]
        if not isinstance(value, Distribution):
            return np.full(len(self), float(value))
        if self.deterministic and key not in self.quantiles:  # A sizing search asks for these many times.
            return np.full(len(self), min(max(median_of(value), limits.low), limits.high))
        if self.strata and key not in self.quantiles:
            return np.clip(
                _stratified(value, self._key(key), self.strata)[self.samples], limits.low, limits.high
            )
        if key not in self.quantiles:
            return np.clip(value.quantile(self._uniform(key, 1)[0]), limits.low, limits.high)[
                self._distinct[1]
            ]
        held = self.held(key)
        probability, rows = np.unique(
            np.where(np.isnan(held), self._uniform(key, 1)[0, self._distinct[1]], held), return_inverse=True
        )
        return np.clip(value.quantile(probability), limits.low, limits.high)[rows]

    def of_loads(self, name: str) -> Floats:
        """A setting of every load, as (loads, rows)."""
        return np.array([self[f"loads[{n + 1}].{name}"] for n in range(len(self.case.scenario.loads))])

    def held(self, name: str) -> Floats:
        """The quantile at which each row holds an input; NaN where it is drawn."""
        usual = np.full(len(self), 0.5 if self.deterministic else np.nan)
        chosen = self.quantiles.get(name, usual)
        return np.where(np.isnan(chosen), usual, chosen)

    def normal(self, risk: str, count: int, part: str = "") -> Floats:
        """Standard normal draws, as (count, rows). They are zero in rows that hold the risk."""
        drawn = np.isnan(self.held(risk))
        if not drawn.any():
            return np.zeros((count, len(self)))
        normals: Floats = ndtri(self._uniform(risk + part, count))
        if not np.array_equal(self._distinct[0], self.samples):
            normals = normals.take(self._distinct[1], axis=1)
        return normals if drawn.all() else normals * drawn

    def noise_keys(self) -> NDArray[np.uint32]:
        """A key for the kernel's hourly noise. The map is one-to-one, so no two samples share a key."""
        keys = self.samples.astype(np.uint32) + np.uint32(stream_key(self.seed, self.site, "hourly") >> 32)
        for multiplier in (0x85EBCA6B, 0xC2B2AE35):
            keys = (keys ^ (keys >> np.uint32(16))) * np.uint32(multiplier)
        return np.asarray(keys ^ (keys >> np.uint32(16)))

    @cached_property
    def _distinct(self) -> tuple[Ints, Ints]:
        return np.unique(self.samples, return_inverse=True)

    def _key(self, name: str) -> int:
        return stream_key(self.seed, "" if name.startswith(_SHARED_BY_ALL_SITES) else self.site, name)

    def _uniform(self, name: str, count: int) -> Floats:
        return _uniforms(np.uint64(self._key(name)), self._distinct[0], count)
