"""Draw who owns what, and from when: a village becomes the copies of appliances that the kernel runs."""

from dataclasses import dataclass

import numpy as np

from data_contracts.appliances.model import Appliance, CustomerClass, Holding, Village
from data_contracts.errors import InputError, Problem
from data_contracts.load_settings import Breakdown, Growth, LoadSettings
from data_contracts.results import Floats, Ints
from loadgen.kernel import COPY, DAYS_BEFORE, NO_LIMIT
from loadgen.usage import Records

YEAR_DAYS = 365.25
# An owner's copies beyond this share switches, which bounds the work for a school with 200 lamps.
MAX_SWITCHES = 12


def part_name(members: CustomerClass, holding: Holding, by: Breakdown | None) -> str:
    if by is None:
        return "total"
    return {"customer_type": members.customer_type, "group": members.group, "appliance": holding.name}[by]


def connection_limit_w(members: CustomerClass, settings: LoadSettings) -> float | None:
    by_type = settings.connection_limit_w_by_type.get(members.customer_type)
    return members.connection_limit_w or by_type or settings.connection_limit_w


def _grown(growth: Growth, days: int) -> float:
    return 1 + growth.new_customers_per_year * days / YEAR_DAYS


def _simulated_counts(village: Village, customers: Floats, most: int) -> Ints:
    counts = np.maximum(np.rint(customers), 1)
    if counts.sum() > most:
        # Large loads make the peaks, so they keep more of their diversity.
        installed = [
            sum(h.appliance.power_w * h.quantity * h.ownership for h in members.holdings) + 1
            for members in village.classes
        ]
        need = customers * installed
        counts = np.clip(np.rint(most * need / need.sum()), 1, counts)
    return counts.astype(np.int64)


def _places(sizes: Ints) -> tuple[Ints, Ints]:
    """For blocks of these sizes laid end to end: each item's block, and its place within it."""
    block = np.repeat(np.arange(len(sizes)), sizes)
    return block, np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]


def _even_uniforms(sizes: Ints, rng: np.random.Generator) -> Floats:
    """Uniform draws, evenly spaced within each block: at a rate of 35%, 35 of 100 own it, in any draw."""
    block, place = _places(sizes)
    shuffled = place[np.lexsort((rng.random(len(block)), block))]
    return np.asarray((shuffled + rng.random(len(sizes))[block]) / sizes[block])


def _connection_days(rank: Floats, growth: Growth, days: int) -> Floats:
    """The day on which each customer connects, from their rank (0 to 1) among all who ever do."""
    rank = rank * _grown(growth, days)
    waiting = (rank - growth.initial_share) / max(1 - growth.initial_share, 1e-9) * growth.connection_years
    new = (rank - 1) / max(growth.new_customers_per_year, 1e-9)
    return np.where(rank < growth.initial_share, -DAYS_BEFORE, np.where(rank < 1, waiting, new) * YEAR_DAYS)


@dataclass(frozen=True)
class Draw:
    copies: Records
    headroom_w: Floats
    installed_kw: float


class Owners:
    """A village laid out once as arrays, from which each realisation draws."""

    def __init__(self, village: Village, settings: LoadSettings, by: Breakdown | None, days: int) -> None:
        self._growth, self._days = settings.growth, days
        customers = np.array([members.customers for members in village.classes]) * _grown(self._growth, days)
        self._counts = _simulated_counts(village, customers, settings.max_simulated_customers)
        self._stands_for = customers / self._counts * [members.scale for members in village.classes]
        self._limit_w = np.array([connection_limit_w(c, settings) or np.inf for c in village.classes])

        held = [
            (index, holding, part_name(members, holding, by))
            for index, members in enumerate(village.classes)
            for holding in members.holdings
        ]
        # Hashing an appliance is slow, and most holdings share theirs.
        distinct = {id(holding.appliance): holding for _, holding, _ in held}
        usage_of = {key: index for index, key in enumerate(distinct)}
        self.appliances: list[Appliance] = [holding.appliance for holding in distinct.values()]
        self.names = [holding.name for holding in distinct.values()]
        self.parts = list(dict.fromkeys(part for _, _, part in held)) or ["total"]
        channel_of = {part: index for index, part in enumerate(self.parts)}

        self._class = np.array([index for index, _, _ in held], dtype=np.int64)
        self._usage = np.array([usage_of[id(h.appliance)] for _, h, _ in held], dtype=np.int64)
        self._channel = np.array([channel_of[part] for _, _, part in held], dtype=np.int64)
        self._ownership = np.array([h.ownership for _, h, _ in held])
        self._planned = np.array([h.planned for _, h, _ in held], dtype=bool)
        quantity = np.array([h.quantity for _, h, _ in held])
        together = np.array([h.appliance.together for _, h, _ in held], dtype=bool)
        self._switches = np.where(together, 1, np.clip(np.rint(quantity), 1, MAX_SWITCHES)).astype(np.int64)
        self._units = quantity / self._switches

    def switches_by_usage(self) -> Floats:
        """The most copies of each appliance that a draw can hold."""
        switches = self._switches * self._counts[self._class]
        return np.bincount(self._usage, switches, len(self.appliances)).astype(np.float64)

    def limited_customers(self) -> int:
        return int(self._counts[np.isfinite(self._limit_w)].sum())

    def draw(self, rng: np.random.Generator) -> Draw:
        first_customer = np.cumsum(self._counts) - self._counts
        customer_class, _ = _places(self._counts)
        connected = _connection_days(_even_uniforms(self._counts, rng), self._growth, self._days)

        sizes = self._counts[self._class]
        holding, place = _places(sizes)
        owns = _even_uniforms(sizes, rng) < self._ownership[holding]
        customer = first_customer[self._class[holding]] + place
        wait = _even_uniforms(sizes, rng) * self._planned[holding] * self._growth.uptake_years * YEAR_DAYS
        first_day = np.where(wait > 0, np.maximum(connected[customer], 0) + wait, connected[customer])

        owner = np.repeat(np.flatnonzero(owns), self._switches[holding[owns]])
        holding, customer = holding[owner], customer[owner]
        copies = np.zeros(len(owner), COPY)
        copies["key"] = rng.integers(2**64, size=len(owner), dtype=np.uint64)
        copies["units"] = self._units[holding]
        copies["customers"] = self._stands_for[self._class[holding]]
        copies["usage"] = self._usage[holding]
        copies["channel"] = self._channel[holding]
        copies["first_day"] = np.floor(first_day[owner])

        rated_w, peak_w, standby_w, steady = (
            np.array([getattr(appliance, name) for appliance in self.appliances], float)[copies["usage"]]
            for name in ("power_w", "peak_w", "standby_w", "steady")
        )
        limit_w = self._limit_w[customer_class]
        limited = np.bincount(customer, peak_w * copies["units"], len(limit_w)) > limit_w
        headroom_w = (limit_w - np.bincount(customer, standby_w * copies["units"], len(limit_w)))[limited]
        if (headroom_w < 0).any():
            message = "Standby power alone is more than a customer's connection limit"
            raise InputError(Problem(message, "Raise the limit.", key="load.connection_limit_w"))
        copies["connection"] = np.where(limited, np.cumsum(limited) - 1, NO_LIMIT)[customer]
        installed_kw = float((rated_w * copies["units"] * copies["customers"]).sum() / 1000)
        # A connection serves what is always on, and then the smallest first. Like beside like is also faster.
        order = np.lexsort((copies["usage"], peak_w * copies["units"], -steady, copies["connection"]))
        return Draw(copies[order], headroom_w, installed_kw)
