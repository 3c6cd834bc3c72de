"""The editable table of communities. What is typed in it is kept in the project's `communities`."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from pydantic import Field

from data_contracts.communities import Community
from data_contracts.communities.joining import in_survey_spelling
from data_contracts.errors import InputError, Problem
from data_contracts.project import Project
from data_contracts.results import Floats
from data_contracts.scenario.equipment import MAX_LINE_KM
from data_contracts.settings import validate_settings
from data_contracts.survey import Survey
from data_contracts.survey.columns import MAX_COMMUNITY_CUSTOMERS
from data_contracts.tables.words import fold
from serving.http.pages.assumptions import MAX_TYPED_TARIFF_USD_PER_KWH
from serving.http.pages.forms import Fields, typed_text
from serving.usecases.communities import first_known, stated_tariffs

ROWS_A_PAGE = 25
_SITE_WORDS = {"latitude": "latitude", "longitude": "longitude", "insolation_kwh_per_m2_day": "sunshine"}


class Cells(Fields):
    customers: int | None = Field(None, ge=1, le=MAX_COMMUNITY_CUSTOMERS, title="Customers")
    latitude: float | None = Field(None, ge=-90, le=90, title="Latitude")
    longitude: float | None = Field(None, ge=-180, le=180, title="Longitude")
    line_km: float | None = Field(None, ge=0, le=MAX_LINE_KM, title="Lines, km")
    tariff_usd_per_kwh: float | None = Field(
        None, ge=0, le=MAX_TYPED_TARIFF_USD_PER_KWH, title="Tariff, USD a kWh"
    )
    insolation_kwh_per_m2_day: float | None = Field(None, ge=0.1, le=9, title="Sunshine, kWh/m² a day")


_COLUMNS = (*Cells.model_fields, "census")


@dataclass(frozen=True)
class Village:
    """One row. Its boxes are named by its number, since its name is any text."""

    number: int
    name: str
    surveyed: int
    own: Community
    inherited: Mapping[str, str]
    """What applies where a box is empty, if the survey or the project gives it."""
    notes: tuple[str, ...]
    has_own_site: bool

    def field(self, column: str) -> str:
        return f"village.{self.number}.{column}"

    def starting_texts(self) -> dict[str, str]:
        texts = {column: typed_text(getattr(self.own, column)) for column in Cells.model_fields}
        is_census = self.own.customers == self.surveyed
        return texts | ({"customers": "", "census": "on"} if is_census else {"census": ""})

    def texts(self, typed: Mapping[str, str]) -> dict[str, str]:
        """As typed. A row that was on none of the pages seen is as it started."""
        if not any(self.field(column) in typed for column in _COLUMNS):
            return self.starting_texts()
        return (
            self.starting_texts()
            | {"census": ""}
            | {
                column: typed[self.field(column)].strip()
                for column in _COLUMNS
                if self.field(column) in typed
            }
        )

    def is_edited(self, typed: Mapping[str, str]) -> bool:
        return self.texts(typed) != self.starting_texts()

    def changes(self, typed: Mapping[str, str]) -> dict[str, Any]:
        texts, starting = self.texts(typed), self.starting_texts()
        edited = {column for column in Cells.model_fields if texts[column] != starting[column]}
        for together in ({"latitude", "longitude"}, {"customers", "census"}):
            if any(texts[column] != starting[column] for column in together):
                edited |= together - {"census"}
        changes = Cells.read({column: texts[column] for column in edited}).model_dump(include=edited)
        if texts["census"] and "customers" in changes:
            if changes["customers"] not in (None, self.surveyed):
                message = f"A census has as many customers as were surveyed, which is {self.surveyed:,}"
                raise InputError(Problem(message, "Untick the census, or clear the customers."))
            changes["customers"] = self.surveyed
        counts = self.own.counts
        if changes.get("customers") and not self.surveyed and sum(counts.values()) == self.own.size > 0:
            # The counts describe everyone. Left alone, they would make every new customer another type.
            changes["counts"] = _in_proportion(counts, changes["customers"])
        validate_settings(self.own.model_dump(exclude_unset=True) | changes, Community)
        return changes


def _in_proportion(counts: Mapping[str, int], customers: int) -> dict[str, int]:
    scaled = {kind: count * customers // sum(counts.values()) for kind, count in counts.items()}
    scaled[max(counts, key=counts.__getitem__)] += customers - sum(scaled.values())
    return scaled


def villages_of(survey: Survey, project: Project, own_weather: Mapping[str, str]) -> list[Village]:
    """A row for each community of the survey or the project, in the order of their names."""
    frame = survey.customers
    is_placed = frame[["latitude", "longitude"]].notna().all(axis=1) & (
        (frame["latitude"] != 0) | (frame["longitude"] != 0)
    )
    groups = pd.DataFrame(
        {
            "surveyed": ~survey.counted_rows(),
            "customers": survey.customers_per_row(),
            "stated": frame["community_customers"].notna().to_numpy(),
            "latitude": frame["latitude"].where(is_placed).to_numpy(),
            "longitude": frame["longitude"].where(is_placed).to_numpy(),
            "tariff": _tariffs(survey),
        }
    ).groupby(frame["community"].to_numpy())
    facts = groups[["surveyed", "customers", "stated"]].sum()
    known = facts.join(groups[["latitude", "longitude", "tariff"]].median()).to_dict("index")
    listed = in_survey_spelling(project.communities, survey)
    return [
        _village(number, name, known.get(name, {}), listed.get(name, Community()), project, own_weather)
        for number, name in enumerate(sorted(known.keys() | listed.keys(), key=_natural_order))
    ]


def _natural_order(name: str) -> tuple[str, str]:
    """Site 9 comes before Site 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), fold(name)), name


def _tariffs(survey: Survey) -> Floats:
    try:
        return stated_tariffs(survey)
    except InputError:  # The exchange rate is still to be typed.
        return first_known(survey.cells("tariff_usd_per_kwh"))


def _village(
    number: int,
    name: str,
    facts: Mapping[str, float],
    own: Community,
    project: Project,
    own_weather: Mapping[str, str],
) -> Village:
    facts = {key: value for key, value in facts.items() if pd.notna(value)}
    inherited: dict[str, str] = {
        key: f"{facts[key]:.4f}" for key in ("latitude", "longitude") if key in facts
    }
    inherited["customers"] = f"{sum(own.counts.values()) or facts.get('customers', 0):.0f}"
    if own.counts and facts.get("surveyed"):
        inherited["customers"] = "By counts"  # Those surveyed of other types are added to them.
    notes = []
    if facts.get("stated") and facts["surveyed"] and not own.size:
        notes.append("Size from the survey.")
    if own.counts:
        notes.append(
            "Counted: " + ", ".join(f"{kind.replace('_', ' ')} {n:,}" for kind, n in own.counts.items())
        )
    if "tariff" in facts:
        notes.append(f"The survey's tariff, {facts['tariff']:.2f}, applies if you give none.")
    if name in project.sites:
        site = project.sites[name].model_dump(exclude_unset=True, exclude_none=True)
        numbers = {key: value for key, value in site.items() if isinstance(value, float)}
        inherited |= {key: typed_text(value) for key, value in numbers.items() if key in Cells.model_fields}
        given = [
            _SITE_WORDS[key] if key in _SITE_WORDS and key in numbers else f"{key} ({typed_text(value)[:80]})"
            for key, value in site.items()
        ]
        notes.append(f"The project file sets its {', '.join(given)}.")
    if name in own_weather:
        notes.append("It has its own weather file.")
    has_own_site = name in project.sites or name in own_weather
    return Village(number, name, int(facts.get("surveyed", 0)), own, inherited, tuple(notes), has_own_site)


def apply_villages(
    changes: dict[str, Any], villages: list[Village], typed: Mapping[str, str], shown: Project
) -> None:
    """Put the edited rows into a project's `changes`. Every slip is reported, under its community's name."""
    problems: list[Problem] = []
    spelled = {id(own): name for name, own in shown.communities.items()}  # It may differ from the survey's.
    for village in villages:
        if not village.is_edited(typed):
            continue
        try:
            own = changes.setdefault("communities", {})
            own.setdefault(spelled.get(id(village.own), village.name), {}).update(village.changes(typed))
        except InputError as error:
            problems += [
                replace(problem, key=", ".join(filter(None, [village.name, problem.key])))
                for problem in error.problems
            ]
    if problems:
        raise InputError(problems)


@dataclass(frozen=True)
class VillagePage:
    """The rows in view. Edits to the others travel with the form, unseen."""

    rows: list[Village]
    first: int
    found: int
    total: int
    with_own_values: int
    unseen_edits: dict[str, str]


def page_of(villages: list[Village], typed: Mapping[str, str], edited_before: Collection[str]) -> VillagePage:
    def has_own_values(village: Village) -> bool:
        own = village.own
        overrides = (own.line_km, own.tariff_usd_per_kwh, own.insolation_kwh_per_m2_day)
        is_edited = village.is_edited(typed) or village.name in edited_before
        return is_edited or village.has_own_site or any(value is not None for value in overrides)

    word, only_own = typed.get("find", "").strip().casefold(), "only_own" in typed
    found = [one for one in villages if word in one.name.casefold() and (not only_own or has_own_values(one))]
    asked = typed.get("show", typed.get("shown", ""))
    first = int(asked) if asked.isdecimal() and len(asked) < 9 and int(asked) < len(found) else 0
    rows = found[first : first + ROWS_A_PAGE]
    in_view = {village.number for village in rows}

    def unseen_edits() -> Iterator[tuple[str, str]]:
        for village in villages:
            if village.number not in in_view and village.is_edited(typed):
                yield from ((village.field(column), text) for column, text in village.texts(typed).items())

    return VillagePage(
        rows, first, len(found), len(villages), sum(map(has_own_values, villages)), dict(unseen_edits())
    )
