"""From survey answers to who holds which appliances, saying where a rule stood in for an answer."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import fsum, isnan
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.appliances.catalogue import Catalogue
from data_contracts.appliances.model import MAX_QUANTITY, CustomerClass, Holding, Village
from data_contracts.load_settings import LoadSettings
from data_contracts.results import Floats, Ints
from data_contracts.survey.columns import COUNTED

# Fewer answers than this say too little about the neighbours who gave none.
MIN_NEIGHBOURS = 5
LIGHTS, SECURITY_LIGHT, OTHER = "lights", "security_light", "other"
_UNKNOWN_NAME = "unknown:"  # Before the name, in a village's `rule_counts`.
_NAMES_SHOWN = 6

_NOTES = {
    "neighbours": "{} gave no list of appliances, and are given those of similar customers who did.",
    "typical": "{} gave no list of appliances, and too few neighbours did: they are given the catalogue's "
    "typical ones, so their load is an assumption.",
    "lights": "{} named no lights, so typical ones are assumed. For none, set load.assume_lights = false.",
    "package": "{} plan appliances that need more power than they agreed to pay for. Those are left out.",
    "no_package": "{} plan appliances that need a package, and have no wtp_package. Those are left out.",
    "unknown": "{} name appliances that the catalogue does not know ({names}). Each is taken as `other`, "
    "something small. Add them to a catalogue, or map them to known names.",
    "format_1": "Release 0.1's appliances apply, and they put too little load in the night. To move on, copy "
    "any entries of your own into the catalogue that `example load` writes, and leave out load.defaults.",
}

Listing = Iterable[tuple[str, float | None]] | None
Listed = tuple[tuple[str, float], ...]
Rates = dict[str, tuple[float, float]]  # By appliance: the share who own it, and how many an owner has.


class _Answers(NamedTuple):
    """What sets a customer's load. Rows that agree on it form a class, so their order cannot matter."""

    kinds: tuple[str, ...]
    group: int
    answered: bool
    owned: Listed
    planned: Listed
    counted: bool = False


def group_name(group: int) -> str:
    return f"group {group + 1}"


def _kinds(answer: Iterable[str] | None) -> tuple[str, ...]:
    """A home with a business keeps the business's hours, so that comes first."""
    return tuple(sorted(answer or ("home",), key=lambda kind: (kind == "home", kind == "other", kind)))


class _Reader:
    def __init__(self, catalogue: Catalogue, settings: LoadSettings) -> None:
        self.catalogue, self.settings = catalogue, settings
        self.notes: Counter[str] = Counter()
        self._holdings: dict[tuple[str, str, float, float, bool], Holding] = {}  # Most customers' are alike.

    def holding(
        self, name: str, kind: str, quantity: float, share: float = 1, planned: bool = False
    ) -> Holding:
        if (key := (name, kind, quantity, share, planned)) not in self._holdings:
            entry = self.catalogue.entry(name, kind)
            appliance = self.catalogue.appliances[entry]
            self._holdings[key] = Holding(name, entry, appliance, quantity, share, planned)
        return self._holdings[key]

    def quantity(self, name: str, kind: str, count: float | None = None) -> float:
        usual = self.catalogue.appliances[self.catalogue.entry(name, kind)].quantity
        return float(usual if count is None else min(count, MAX_QUANTITY))

    def known(self, items: Listing, kind: str, unknown: set[str]) -> dict[str, float | None]:
        """Counts by name. What the catalogue lacks is counted as `other`, and its name put in `unknown`."""
        counts = dict(items or ())
        for name in [name for name in counts if name not in self.catalogue.appliances]:
            if quantity := self.quantity(OTHER, kind, counts.pop(name)):
                counts[OTHER] = quantity + self.quantity(OTHER, kind, counts.get(OTHER, 0))
                unknown.add(name)
        return counts

    def with_security_lights(self, holdings: Sequence[Holding], kind: str) -> tuple[Holding, ...]:
        """Leave the catalogue's share of the lights on all night: meters show them, and answers do not."""
        share = self.catalogue.customers[kind].all_night_share
        if not share or any(one.name == SECURITY_LIGHT for one in holdings):
            return tuple(holdings)
        split = []
        for one in holdings:
            if one.name == LIGHTS:
                split.append(
                    self.holding(SECURITY_LIGHT, kind, one.quantity * share, one.ownership, one.planned)
                )
            split.append(replace(one, quantity=one.quantity * (1 - share)) if one.name == LIGHTS else one)
        return tuple(split)

    def read(
        self, kinds: tuple[str, ...], group: int, owned: Listing, planned: Listing, bulbs: float,
        package: float,
    ) -> _Answers:  # fmt: skip
        unknown: set[str] = set()
        listed = self.known(owned, kinds[0], unknown)
        wanted = self.known(planned if self.settings.count_planned else None, kinds[0], unknown)
        if unknown:
            self.notes.update(["unknown", *(_UNKNOWN_NAME + name for name in unknown)])
        counts = {name: count for name, count in listed.items() if count != 0}
        if bulbs > 0 and counts.get(LIGHTS) is None:
            counts[LIGHTS] = bulbs
        has = {name: self.quantity(name, kinds[0], count) for name, count in counts.items()}
        plans, refused = {}, False
        for name, count in wanted.items():
            quantity = self.quantity(name, kinds[0], count)
            needed = self.holding(name, kinds[0], quantity).appliance.package
            if not quantity or (count is None and name in has):
                continue
            if needed == 0 or package >= needed:
                plans[name] = quantity
            else:
                refused = True
        if refused:
            self.notes["no_package" if isnan(package) else "package"] += 1
        if LIGHTS not in has and LIGHTS in plans:  # The first lights come with the connection.
            has[LIGHTS] = plans.pop(LIGHTS)
        if LIGHTS not in has and owned is not None and self.settings.assume_lights:
            has[LIGHTS] = self.quantity(LIGHTS, kinds[0])
            self.notes["lights"] += 1
        return _Answers(
            kinds, group, owned is not None, tuple(sorted(has.items())), tuple(sorted(plans.items()))
        )

    def typical(self, kinds: tuple[str, ...], group: int, group_count: int) -> Rates:
        rates: Rates = {}
        for kind in kinds:
            for name, by_wealth in self.catalogue.customers[kind].ownership.items():
                share = float(np.mean(by_wealth))
                if group_count > 1:
                    places = np.linspace(0, group_count - 1, len(by_wealth))
                    share = float(np.interp(group, places, by_wealth))
                rates[name] = max(rates.get(name, (0, 0)), (share, self.quantity(name, kinds[0])))
        return rates


def _rates(neighbours: Mapping[_Answers, list[float]]) -> Rates:
    owners: dict[str, float] = defaultdict(float)
    units: dict[str, float] = defaultdict(float)
    for answers, weights in neighbours.items():
        for name, quantity in answers.owned:
            owners[name] += fsum(weights)
            units[name] += fsum(weights) * quantity
    total = fsum(map(fsum, neighbours.values()))
    return {name: (min(count / total, 1), units[name] / count) for name, count in owners.items()}


def _neighbour_rates(
    rows: Mapping[_Answers, list[float]], kinds: tuple[str, ...], group: int
) -> Rates | None:
    """Ownership among the same type of customer: in the wealth group, or else in the community."""
    alike = {
        answers: weights for answers, weights in rows.items() if answers.answered and answers.kinds == kinds
    }
    for pool in ({answers: weights for answers, weights in alike.items() if answers.group == group}, alike):
        if sum(map(len, pool.values())) >= MIN_NEIGHBOURS:
            return _rates(pool)
    return None


def survey_village(
    customers: pd.DataFrame,
    customers_per_row: Floats,
    groups: Ints,
    group_count: int,
    settings: LoadSettings,
    catalogue: Catalogue,
) -> Village:
    """One community's rows of a survey as classes of customers. Counted rows get their type's appliances.

    A row's wealth is its group modulo `group_count`, so that further groups can set other things apart.
    """
    reader = _Reader(catalogue, settings)
    columns = ("customer_type", "appliances_owned", "appliances_planned", "lights", "wtp_package")
    rows: dict[_Answers, list[float]] = defaultdict(list)
    counted = (customers[COUNTED] == 1).tolist() if COUNTED in customers else [False] * len(customers)
    for weight, group, is_counted, kinds, owned, planned, bulbs, package in zip(
        customers_per_row.tolist(),
        groups.tolist(),
        counted,
        *(customers[name].tolist() for name in columns),
        strict=True,
    ):
        if weight > 0 and is_counted:
            rows[_Answers(_kinds(kinds), group, False, (), (), counted=True)].append(weight)
        elif weight > 0:
            rows[reader.read(_kinds(kinds), group, owned, planned, bulbs, package)].append(weight)
    rows = dict(sorted(rows.items()))

    unanswered = {(answers.kinds, answers.group) for answers in rows if not answers.answered}
    neighbours = {alike: _neighbour_rates(rows, *alike) for alike in unanswered}
    classes = []
    for answers, weights in rows.items():
        kind = answers.kinds[0]
        holdings = [reader.holding(name, kind, quantity) for name, quantity in answers.owned]
        holdings += [reader.holding(name, kind, quantity, planned=True) for name, quantity in answers.planned]
        if not answers.answered:
            rates = neighbours[answers.kinds, answers.group]
            if answers.counted:  # A count says nothing of wealth.
                rates = reader.typical(answers.kinds, 0, 1)
            else:
                reader.notes["typical" if rates is None else "neighbours"] += len(weights)
            if rates is None:
                rates = reader.typical(answers.kinds, answers.group % group_count, group_count)
            named = {holding.name for holding in holdings}
            holdings += [
                reader.holding(name, kind, quantity, share)
                for name, (share, quantity) in rates.items()
                if share and name not in named
            ]
        as_listed = answers.answered and not settings.assume_lights
        held = tuple(holdings) if as_listed else reader.with_security_lights(holdings, kind)
        classes.append(CustomerClass(fsum(weights), held, group_name(answers.group), kind))
    outdated = catalogue.format_version == 1 and settings.defaults != "0.1"
    counts = reader.notes + Counter(rows=counted.count(False), format_1=outdated)
    return Village(tuple(classes), catalogue.day_to_day, rule_warnings(counts), rule_counts=counts)


def rule_warnings(counts: Counter[str]) -> tuple[str, ...]:
    """From a village's `rule_counts`, or the sum of several."""
    names = sorted(key.removeprefix(_UNKNOWN_NAME) for key in counts if key.startswith(_UNKNOWN_NAME))
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    shown = ", ".join(name[:40] for name in names[:_NAMES_SHOWN]) + more
    return tuple(
        text.format(f"{counts[note]:,} of {counts['rows']:,} customers", names=shown)
        for note, text in _NOTES.items()
        if counts[note]
    )


def typical_village(customers_by_type: Mapping[str, float], catalogue: Catalogue) -> Village:
    """Customers of whom only the type is known."""
    reader = _Reader(catalogue, LoadSettings())
    classes = []
    for kind, count in sorted(customers_by_type.items()):
        rates = reader.typical((kind,), 0, 1).items()
        holdings = [reader.holding(name, kind, quantity, share) for name, (share, quantity) in rates]
        classes.append(CustomerClass(count, reader.with_security_lights(holdings, kind), kind, kind))
    warnings = ["Customers are given the catalogue's typical appliances, so their load is an assumption."]
    if catalogue.format_version == 1:
        warnings.append(_NOTES["format_1"])
    return Village(tuple(classes), catalogue.day_to_day, tuple(warnings) if classes else ())
