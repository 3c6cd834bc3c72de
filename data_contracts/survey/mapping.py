"""The mapping file: how a user's own columns, answers and units become the survey's."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from data_contracts.errors import suggest
from data_contracts.settings import Settings, SettingsFile, read_settings
from data_contracts.source import SourceLike
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.tables import Dialect, fold
from data_contracts.tables.numbers import iso_currency
from data_contracts.tables.words import yes_or_no

Period = Literal["day", "week", "month", "quarter", "year"]
DAYS: dict[Period, float] = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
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
    """Your answers and what each means: one of ours, a number, a band [low, high], or "" to ignore it."""
    per: Period | None = None
    """The span of time that your amounts cover, if it is not that of our column."""
    scale: float = Field(1.0, gt=0, le=1e9)
    """Multiplies your numbers: 0.001 turns Wh into kWh."""
    missing: Texts = ()
    """Codes that mean no answer in this column."""
    has: dict[str, str] = {}
    """For a list: our answer, and your yes-or-no column for it, such as tv = "Owns a TV?"."""
    counts: dict[str, str] = {}
    """For appliances: our name, and your column that counts it."""
    value: bool | float | str | None = None
    """One answer for every row, where the file has no such column."""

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


class Roster(Settings):
    """A repeat group of a Kobo or ODK export, with a row for each appliance."""

    sheet: str
    """Its sheet, or its file in the zip."""
    name: str
    """The column that names the appliance."""
    count: str | None = None
    """The column that says how many."""
    into: Literal["appliances_owned", "appliances_planned"] = "appliances_owned"
    """Which of our columns it fills. That column's `answers` apply."""


class SurveyMapping(SettingsFile):
    """Columns that already have our names are read without being listed."""

    currency: str | None = None
    """The ISO code of the money in rows that state none. Without it, USD."""
    missing: Texts = ()
    """Codes that mean no answer in any column but the customer's and the community's names."""
    keep_rejected: bool = False
    """Also read the submissions that were rejected in Kobo or ODK."""
    file: Dialect = Dialect()
    """How the file was saved, where that cannot be worked out."""
    columns: dict[str, ColumnMapping] = {}
    """Our column names, or any that start with extra_, and where each comes from."""
    filters: tuple[RowFilter, ...] = ()
    """A row is read only if it passes them all."""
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
        "per": period_of(name) is not None,
        "scale": is_number,
        "has": is_list,
        "counts": kind is Kind.APPLIANCES,
        "value": not (mapping.header or mapping.has or mapping.counts),
    }
    given = mapping.model_dump(exclude_defaults=True)
    faults = [f"{name}.{key} does not apply here. Remove it." for key in given if not allowed.get(key, True)]
    if len(mapping.header) > 1 and not (is_number or is_list or kind is Kind.TEXT):
        faults.append(f"{name} can come from only one column. Name one header.")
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
    return suggest(ours, choices) if choices and fold(ours) not in choices else None


def read_mapping(mapping: SourceLike | SurveyMapping | None) -> SurveyMapping:
    if isinstance(mapping, SurveyMapping):
        return mapping
    return SurveyMapping() if mapping is None else read_settings(mapping, SurveyMapping)
