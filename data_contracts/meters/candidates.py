"""The steps that narrow a table's columns down to what customers used."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NoReturn

import numpy as np

from data_contracts.meters.labels import VERSION_WORDS, Label, labels_of, says_register, without_unit
from data_contracts.meters.model import KILO_PER_UNIT, POWER_UNITS, UNITS, MeterSettings
from data_contracts.meters.totals import SAME_SHARE, mismatch, unnamed_totals
from data_contracts.results import Floats
from data_contracts.tables import Table
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import listed

_ROWS_SAMPLED = 400
_MOST_PLANT_COLUMNS = 60  # A wider table is a sheet of customers.
_MAINS = ((49, 51), (59, 61), (108, 130), (205, 255), (375, 420))  # Hertz and volts.
_MOST_NAMED_SINGLY = 3


class Candidates:
    """The columns still in the running, and why each of the others is not."""

    def __init__(self, table: Table, headers: list[str], settings: MeterSettings) -> None:
        self.table, self.settings, self.headers = table, settings, headers
        self.labels = labels_of(headers)
        self.has_other_quantities = False
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._sample = table.cells.iloc[
            np.linspace(0, len(table.cells) - 1, min(len(table.cells), _ROWS_SAMPLED)).astype(int)
        ]
        self._values: dict[str, Floats] = {}

    def values(self, label: Label) -> Floats:
        """A sample of the column, in kW or kWh where its unit is known."""
        if label.header not in self._values:
            cells = Table(self._sample, "", dialect=self.table.dialect, separator=self.table.separator)
            self._values[label.header] = cells.numbers(label.header, units=UNITS) * KILO_PER_UNIT.get(
                str(label.unit), 1
            )
        return self._values[label.header]

    def leave_out(self, is_unwanted: Callable[[Label], object], why: str) -> None:
        unwanted = {one.header for one in self.labels if is_unwanted(one)}
        self._left_out[why] += [one.header for one in self.labels if one.header in unwanted]
        self.labels = [one for one in self.labels if one.header not in unwanted]

    def prefer(self, is_better: Callable[[Label], object], why: str) -> None:
        if any(map(is_better, self.labels)):
            self.leave_out(lambda one: not is_better(one), why)

    def ask(self, message: str, among: Sequence[str] = ()) -> NoReturn:
        names = among or [one.header for one in self.labels] or self.headers
        fix = "Keep only the power or energy that customers used" + self.table.setting("columns", "NAME")
        self.table.refuse(f"{message}: {listed(names, len(names))}" if names else message, fix)
        self.table.raise_problems()
        raise AssertionError

    def done(self) -> list[str]:
        for why, headers in self._left_out.items():
            if len(headers) > _MOST_NAMED_SINGLY:
                self.table.warnings.append(
                    f"Each of these columns was left out, since {why}: {listed(headers, len(headers), 20)}."
                )
            else:
                self.table.warnings += [f"Column {header} was left out, since {why}." for header in headers]
        return [one.header for one in self.labels]

    def keep_what_customers_used(self) -> None:
        if len(self.labels) > 1:
            self.leave_out(self._is_text, "it is not one meter's readings")
        for why in dict.fromkeys(one.unusable for one in self.labels if one.unusable):
            self.leave_out(lambda one: one.unusable == why, why)  # noqa: B023
        if any(one.names_load or one.unit for one in self.labels):
            # One of a series of names stays, even if it looks like a symbol or has lost its unit.
            families = {one.family for one in self.labels if one.subject and not one.is_symbol}
            self.leave_out(
                lambda one: one.is_symbol and one.family not in families and not one.names_load,
                "it is not power or energy",
            )
            if any(one.unit for one in self.labels):
                families = {one.family for one in self.labels if one.unit}
                self.leave_out(
                    lambda one: (
                        not one.unit and one.family not in families and not self._may_be_the_load(one)
                    ),
                    "it names no unit of power or energy",
                )
        if 1 < len(self.labels) <= _MOST_PLANT_COLUMNS:
            # One of a series of meters may draw a steady 50 or 230.
            series = {one.family for one in self.labels if "#" in one.family and not self._is_mains(one)}
            self.prefer(
                lambda one: (
                    one.unit
                    or one.names_load
                    or (one.family in series and not one.is_symbol)
                    or not self._is_mains(one)
                ),
                "its readings look like volts or hertz",
            )
        self.has_other_quantities = any(
            headers for why, headers in self._left_out.items() if "not power" in why or "volts" in why
        )
        self.prefer(lambda one: not one.is_extreme, "it is not the mean of its interval")
        if not self.labels:
            self.ask("No column is named as power or energy that customers used")

    def keep_one_measure_of_each(self) -> None:
        """Of one thing's energy, power and register, the first that is there; or else the unit given."""
        ranks = {one.header: self._rank(one) for one in self.labels} if not self.are_alike() else {}
        best: dict[tuple[str, ...], int] = {}
        for one in self.labels if ranks else ():
            best[one.subject] = min(ranks[one.header], best.get(one.subject, ranks[one.header]))
        self.leave_out(
            lambda one: ranks and ranks[one.header] > best[one.subject],
            "another column measures the same use",
        )

    def are_alike(self) -> bool:
        """Whether all are power or all energy, and none is the register of another."""
        if len({unit in POWER_UNITS for one in self.labels if (unit := one.unit or self.settings.unit)}) > 1:
            return False
        subjects = Counter(one.subject for one in self.labels)
        return len({self.is_register(one) for one in self.labels if subjects[one.subject] > 1}) < 2

    def is_register(self, label: Label) -> bool:
        if label.unit in POWER_UNITS:
            return False
        changes = np.diff(self.values(label))
        return says_register(label.header) or bool((changes > 0).sum() > 10 * (1 + (changes < 0).sum()))

    def settle_totals(self, to_add_up: bool) -> None:
        """Keep a total or its parts. Customers' own columns say more than their total; phases do not."""
        wholes = [one for one in self.labels if one.may_be_whole]
        if (
            not to_add_up
            and len(wholes) == 1
            and len(self.labels) - 1 == sum(one.is_phase for one in self.labels) <= 3
        ):
            self.leave_out(lambda one: one.is_phase, "its total is read")
        totals = [one for one in self.labels if one.is_total]
        totals = totals if 0 < len(totals) < len(self.labels) else wholes
        parts = [one for one in self.labels if one not in totals]
        if totals and parts:
            self._settle_named_totals(totals, parts, to_add_up)
        if len(self.labels) > 2 and (suspects := self._suspects()):
            columns = np.column_stack([self.values(one) for one in self.labels])
            sure, likely = unnamed_totals(columns, suspects)
            if likely and to_add_up and self.settings.columns_are is None:
                self.ask(
                    "This may be the total of other columns, with losses",
                    [self.labels[i].header for i in likely],
                )
            found = [self.labels[i] for i in sure]
            self.leave_out(lambda one: one in found, "it is the sum of other columns")

    def refuse_named_total(self) -> None:
        columns = np.column_stack([self.values(one) for one in self.labels])
        if sure := unnamed_totals(columns, self._suspects())[0]:
            self.ask(
                "This is the sum of other columns that were chosen", [self.labels[i].header for i in sure]
            )

    def refuse_doubtful_sum(self, is_plant_log: bool) -> None:
        """Only meters of one kind, each of something else, are added without asking."""
        subjects = Counter(one.subject for one in self.labels)
        is_series = len({one.family for one in self.labels}) == 1
        if not self.are_alike():
            self.ask("These mix power and energy, so they may measure the same use twice")
        if len({without_unit(one.header) for one in self.labels if one.may_be_whole}) > 1:
            self.ask("These may measure the same use twice")
        if (
            any(VERSION_WORDS.intersection(one.subject) for one in self.labels)
            or {("low",), ("high",)} <= subjects.keys()
        ):
            self.ask("These seem to be versions of one load, and not its parts")
        if self.table.header_row is None:
            self.ask("The columns have no names, so it is not clear which are load")
        if is_plant_log and not is_series and not all(one.unit or one.is_phase for one in self.labels):
            self.ask("Beside other quantities, it is not clear which of these are power or energy")

    def _settle_named_totals(self, totals: list[Label], parts: list[Label], to_add_up: bool) -> None:
        whole = np.nansum([self.values(one) for one in parts], axis=0)
        largest = max(totals, key=lambda one: np.nansum(self.values(one)))
        summed = np.nansum([self.values(one) for one in totals], axis=0)
        agrees = min(mismatch(self.values(largest), whole), mismatch(summed, whole)) < SAME_SHARE
        are_phases = all(one.is_phase for one in parts)
        if not to_add_up or (agrees and not are_phases):
            self.leave_out(
                lambda one: one in totals and (one.is_total or agrees),
                "it is a total, and its parts are read",
            )
        elif (
            (are_phases and largest.may_be_whole)
            or agrees
            or (largest.is_total and largest.may_be_whole and np.nansum(self.values(largest)) >= whole.sum())
        ):
            self.leave_out(lambda one: one != largest, f"{largest.header} is read as the total")
        elif self.settings.columns_are is None:
            self.ask(f"{largest.header} is not the sum of the other columns, but may include them")

    def _suspects(self) -> list[int]:
        """One of a numbered series is no total, whatever its readings."""
        families = Counter(one.family for one in self.labels)
        is_bare = self.table.header_row is None
        alone = [i for i, one in enumerate(self.labels) if families[one.family] == 1 or is_bare]
        return alone if len(self.labels) <= 10 * _MOST_PLANT_COLUMNS else alone[:5] + alone[-5:]

    def _rank(self, label: Label) -> int:
        return (
            0
            if label.unit and label.unit == self.settings.unit
            else 3
            if self.is_register(label)
            else 2
            if label.unit in POWER_UNITS
            else 1
        )

    def _may_be_the_load(self, label: Label) -> bool:
        """A column named as the load is not passed over for one that only has a unit."""
        return not label.subject and label.names_load and all(one.subject for one in self.labels if one.unit)

    def _is_text(self, label: Label) -> bool:
        texts = [text for text in self.table.cells[label.header].unique()[:_ROWS_SAMPLED].tolist() if text]
        return bool(texts) and not any(parse_number(text, UNITS) for text in texts)

    def _is_mains(self, label: Label) -> bool:
        live = (values := self.values(label))[values > 0]
        return len(live) > len(values) / 2 and any(
            ((live >= low) & (live <= high)).mean() > 0.9 for low, high in _MAINS
        )
