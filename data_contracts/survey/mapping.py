"""The mapping file: how a user's own columns, answers and units become the survey's."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from data_contracts.errors import suggest
from data_contracts.settings import Settings, SettingsFile, read_settings
from data_contracts.source import SourceLike
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.phrases import Period as Period
from data_contracts.tables import Dialect, fold
from data_contracts.tables.numbers import iso_currency
from data_contracts.tables.words import yes_or_no

Days = Annotated[float, Field(gt=0, le=36_525)]
Answer = bool | float | str | tuple[float, float]


def _as_texts(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int | float) else item for item in items]


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]


def period_of(column: str) -> Period | None:
    """The span of time that one of our columns covers."""
    if column.endswith("_per_day"):
        return "day"
    return "month" if column.startswith("monthly_") else "year" if column.startswith("annual_") else None


class ColumnMapping(Settings):
    """Where one of our columns comes from. A bare string stands for `header`."""

    header: Texts = ()
    """Your column's name. Several are added up, or joined if they are lists; [] leaves our column empty."""
    answers: dict[str, Answer] = {}
    """Your answers and what each means: one of ours, a number, a band [low, high], or "" to ignore it.

    In a list, one answer may mean several, as in "tv;radio".
    """
    per: Period | None = None
    """The span of time that your amounts cover, if it is not that of our column."""
    days: Days | None = None
    """The same as a number of days, such as 14."""
    per_part: dict[str, Period | Days] = {}
    """For a sum: those of your columns that cover another span, each with its period or its days."""
    per_header: str | None = None
    """Your column that gives each row's period, such as "weekly". `per` then serves its blanks."""
    per_answers: dict[str, Period | Days] = {}
    """The codes in `per_header`, each with its period or its days."""
    days_header: str | None = None
    """Your column that gives each row's span in days, such as the days between two meter readings."""
    blank_is_zero: bool = False
    """For a sum: count a blank part as 0 where another part is answered. Else the sum is unknown."""
    scale: float = Field(1.0, gt=0, le=1e9)
    """Multiplies your numbers: 0.001 turns Wh into kWh."""
    missing: Texts = ()
    """Codes that mean no answer in this column."""
    yes: Texts = ()
    """Your codes for yes in this column, its tick boxes or its roster, in place of the mapping's."""
    no: Texts = ()
    """Your codes for no, likewise."""
    has: dict[str, str] = {}
    """For a list: our answer, and your yes-or-no column for it, such as tv = "Owns a TV?"."""
    counts: dict[str, str] = {}
    """For appliances: our name, and your column that counts it."""
    value: bool | float | str | None = None
    """One answer for every row, where the file has no such column."""

    @property
    def states_period(self) -> bool:
        """Whether it says what span of time the amounts cover."""
        return bool(self.per or self.days or self.per_part or self.per_header or self.days_header)

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, data: Any) -> Any:
        return {"header": data} if isinstance(data, str | list | tuple) else data


class RowFilter(Settings):
    """Which rows to read, by their answer in one of your columns."""

    header: str
    """Your column's name."""
    keep: Texts = ()
    """Read only the rows with one of these answers."""
    drop: Texts = ()
    """Leave out the rows with one of these answers; "" is a blank."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not self.keep and not self.drop:
            raise ValueError('The filter names no answers. Add keep = ["..."] or drop = ["..."].')
        return self


class _Tied(Settings):
    key: Texts = ()
    """Its column, or columns, that say whose row it is. A Kobo or ODK export needs none."""
    main_key: Texts = ()
    """The main table's columns with the same values, if their names differ."""

    @model_validator(mode="after")
    def _keys_pair_up(self) -> Self:
        if self.key and self.main_key and len(self.key) != len(self.main_key):
            raise ValueError("key and main_key name different numbers of columns. Give them in pairs.")
        return self


class Join(_Tied):
    """A further table with a row for each customer, or for each community."""

    sheet: str = Field(min_length=1)
    """Its sheet, its file in the zip, or a file in the survey's folder."""
    add: Texts = ()
    """Where a customer has several rows: the columns to add up. No others are then joined."""
    count_as: str | None = None
    """Where a customer has several rows: a name for a new column that counts them, such as "members"."""
    blank_is_zero: bool = False
    """Count a blank as 0 when adding up. Else the total is unknown."""


class Roster(_Tied):
    """A list with a row, or a numbered group of columns, for each of a customer's appliances."""

    sheet: str
    """Its sheet, its file in the zip, or a file in the survey's folder; "" for the main table."""
    name: str
    """The column that names the appliance. In numbered columns, * stands for the number: "item_*"."""
    count: str | None = None
    """The column that says how many; "" if there is none. Else it is looked for."""
    owned: str | None = None
    """The yes-or-no column that says whether the row's item counts; "" if all do. Else it is looked for."""
    into: Literal["appliances_owned", "appliances_planned"] = "appliances_owned"
    """Which of our columns it fills. That column's `answers` apply."""


class SurveyMapping(SettingsFile):
    """Columns that already have our names are read without being listed."""

    format_version: int = Field(2, ge=1)
    """The version of this file format. Version 1 has fewer keys, and is read in the same way."""
    currency: str | None = None
    """The ISO code of the money in rows that state none. Without it, USD."""
    missing: Texts = ()
    """Codes that mean no answer in any column but the customer's and the community's names."""
    yes: Texts = ()
    """Your codes for yes in any yes-or-no column."""
    no: Texts = ()
    """Your codes for no, such as 2."""
    customer_key: Texts | None = None
    """Your columns whose values are the same in all of one customer's rows. [] makes each row a customer."""
    keep_rejected: bool = False
    """Also read the submissions that were rejected in Kobo or ODK."""
    file: Dialect = Dialect()
    """How the file was saved, where that cannot be worked out."""
    columns: dict[str, ColumnMapping] = {}
    """Our column names, or any that start with extra_, and where each comes from."""
    filters: tuple[RowFilter, ...] = ()
    """A row is read only if it passes them all."""
    joins: tuple[Join, ...] = ()
    """Further tables, whose columns can then be named like the main table's."""
    rosters: tuple[Roster, ...] = ()
    """Appliance rosters, where they are not found unaided."""

    @field_validator("currency")
    @classmethod
    def _iso_code(cls, currency: str | None) -> str | None:
        if currency is not None and (currency := iso_currency(currency)) is None:
            raise ValueError("This is not a currency code. Write its three ISO letters, such as KES.")
        return currency

    @field_validator("columns")
    @classmethod
    def _fit_our_columns(cls, columns: dict[str, ColumnMapping]) -> dict[str, ColumnMapping]:
        columns = {fold(name): column for name, column in columns.items()}
        if faults := [fault for name, column in columns.items() for fault in _faults(name, column)]:
            raise ValueError(" ".join(faults))
        return columns


def _faults(name: str, mapping: ColumnMapping) -> list[str]:
    column = COLUMNS.get(name)
    if column is None and not name.startswith(EXTRA_PREFIX):
        return [f'{name} is not a survey column. Write ours = "yours". {suggest(name, COLUMNS)}']
    kind = column.kind if column else Kind.NUMBER
    is_number, is_list = kind in (Kind.NUMBER, Kind.MONEY), kind in (Kind.CHOICES, Kind.APPLIANCES)
    allowed = {
        **dict.fromkeys(("per", "per_part", "per_header"), period_of(name) is not None),
        "days": period_of(name) is not None and not mapping.per,
        "days_header": period_of(name) is not None and not mapping.per_header,
        "per_answers": bool(mapping.per_header),
        "blank_is_zero": is_number and len(mapping.header) > 1,
        **dict.fromkeys(("yes", "no"), is_list or kind is Kind.YES_NO),
        "scale": is_number,
        "has": is_list,
        "counts": kind is Kind.APPLIANCES,
        "value": not (mapping.header or mapping.has or mapping.counts),
    }
    given = mapping.model_dump(exclude_defaults=True)
    faults = [f"{name}.{key} does not apply here. Remove it." for key in given if not allowed.get(key, True)]
    if len(mapping.header) > 1 and not (is_number or is_list or kind is Kind.TEXT):
        faults.append(f"{name} can come from only one column. Name one header.")
    faults += [
        f"{name}.per_part names {part}, which is not under header. Add it there, or remove it."
        for part in mapping.per_part
        if fold(part) not in map(fold, mapping.header)
    ]
    choices = column.choices if column and kind in (Kind.CHOICE, Kind.CHOICES) else None
    faults += [
        f"{name}.has names {item}, which is not one of our answers. {suggest(item, choices)}"
        for item in mapping.has
        if choices and fold(item) not in choices
    ]
    for theirs, ours in mapping.answers.items():
        if ours != "" and column and (fix := _answer_fix(kind, choices, ours)):
            faults.append(f"{name} cannot take {ours!r} for the answer {theirs!r}. {fix}")
    return faults


def _answer_fix(kind: Kind, choices: tuple[str, ...] | None, ours: Answer) -> str | None:
    if kind in (Kind.NUMBER, Kind.MONEY):
        fits = isinstance(ours, float) or (isinstance(ours, tuple) and ours[0] <= ours[1])
        return None if fits else "Give a number, or a band as [low, high]."
    if kind is Kind.YES_NO:
        return None if yes_or_no(str(ours)) is not None else "Give true or false."
    if not isinstance(ours, str):
        return "Give text in quotes."
    entries = ours.split(";") if kind is Kind.CHOICES else [ours]
    return next(
        (suggest(entry, choices) for entry in entries if choices and fold(entry) not in choices), None
    )


def read_mapping(mapping: SourceLike | SurveyMapping | None) -> SurveyMapping:
    """A mapping from its TOML file. One that is already read passes through, and None gives the empty one."""
    if isinstance(mapping, SurveyMapping):
        return mapping
    return SurveyMapping() if mapping is None else read_settings(mapping, SurveyMapping)
