"""The appliance catalogue: built in, or a user's own laid over it."""

from functools import cache
from importlib.resources import files
from typing import Annotated, Any, TypeVar

import tomli_w
from pydantic import BeforeValidator, Field

from data_contracts.appliances.model import Appliance
from data_contracts.errors import InputError, Problem, suggest
from data_contracts.load_settings import LoadDefaults
from data_contracts.settings import Settings, SettingsFile, read_settings
from data_contracts.source import Source, SourceLike, open_source
from data_contracts.survey.columns import CUSTOMER_TYPES

MAX_ENTRIES = 500

EntryT = TypeVar("EntryT")

Rates = Annotated[
    tuple[Annotated[float, Field(ge=0, le=1)], ...],
    BeforeValidator(lambda value: (value,) if isinstance(value, int | float) else value),
    Field(min_length=1, max_length=10),
]


class CustomerType(Settings):
    """What one type of customer has, and how its use differs from a home's."""

    ownership: dict[str, Rates] = {}
    """The share who own each appliance, where the survey cannot say. A list runs from poorest to richest."""
    all_night_share: float = Field(0.0, ge=0, le=1)
    """The share of lights that burn all night, as `security_light`, where nothing names that appliance."""
    uses: dict[str, str] = {}
    """The entry to use in place of an appliance's own, such as lights = "shop_lights"."""
    source: str = Field("", max_length=2000)
    """Where the values come from, and which are assumptions."""


class Catalogue(SettingsFile):
    """Appliances and types of customer. An entry replaces the built-in one of that name; the rest stay."""

    format_version: int = Field(2, ge=1)
    """The version of this file format. A file of version 1 is completed from release 0.1's entries."""
    day_to_day: float = Field(0.1, ge=0, le=1)
    """The standard deviation of a daily factor on use that the whole village shares."""
    appliances: dict[str, Appliance] = Field({}, max_length=MAX_ENTRIES)
    """Appliances by name."""
    customers: dict[str, CustomerType] = {}
    """Types of customer by name."""

    def entry(self, name: str, customer_type: str) -> str:
        """The name of the entry for this appliance in this type of customer's hands."""
        return self.customers[customer_type].uses.get(name, name)


def built_in_source() -> Source:
    return Source("catalogue.toml", (files(__package__) / "catalogue.toml").read_bytes())


@cache
def _built_in() -> Catalogue:
    return read_settings(built_in_source(), Catalogue)


@cache
def _built_in_0_1() -> Catalogue:
    name = "catalogue-0.1.toml"
    old = read_settings(Source(name, (files(__package__) / name).read_bytes()), Catalogue)
    return old.model_copy(update={"appliances": _built_in().appliances | old.appliances})


def read_catalogue(source: SourceLike | None = None, *, defaults: LoadDefaults = "measured") -> Catalogue:
    """Read an appliance catalogue, and complete it from the built-in one.

    Parameters
    ----------
    source
        A TOML file, as `surveyload example load` or `calibrate` writes it. Without one, the result is the
        built-in catalogue.
    defaults
        Which built-in entries fill the rest: a project's `load.defaults`. A file of format 1 always takes
        release 0.1's.

    Returns
    -------
    Catalogue
        Every appliance and type of customer, by name.

    Raises
    ------
    InputError
        With each value that cannot be used and each name that is unknown.

    Examples
    --------
    >>> from data_contracts import read_catalogue
    >>> "fridge" in read_catalogue().appliances
    True
    """
    if source is None:
        return complete_catalogue(None, defaults=defaults)
    source = open_source(source)
    return complete_catalogue(read_settings(source, Catalogue), source.name, defaults=defaults)


def _edited(entries: dict[str, EntryT], built_in: dict[str, EntryT]) -> dict[str, EntryT]:
    return {name: entry for name, entry in entries.items() if entry != built_in.get(name)}


def complete_catalogue(
    own: Catalogue | None, file: str | None = None, *, defaults: LoadDefaults = "measured"
) -> Catalogue:
    """Add the built-in entries that `own` lacks, and check the names that it refers to."""
    base = _built_in_0_1() if defaults == "0.1" or (own and own.format_version == 1) else _built_in()
    if own is None:
        return base
    if own.format_version > base.format_version:  # It may have been completed from today's entries already.
        own = Catalogue(
            format_version=base.format_version,
            day_to_day=own.day_to_day,
            appliances=_edited(own.appliances, _built_in().appliances),
            customers=_edited(own.customers, _built_in().customers),
        )
    appliances = base.appliances | own.appliances
    problems = []
    for kind, customer in own.customers.items():
        if kind not in CUSTOMER_TYPES:
            fix = suggest(kind, CUSTOMER_TYPES)
            problems.append(Problem("Unknown type of customer", fix, file=file, key=f"customers.{kind}"))
        problems += [
            Problem("Unknown appliance", suggest(name, appliances), file, key=f"customers.{kind}", value=name)
            for name in (*customer.ownership, *customer.uses, *customer.uses.values())
            if name not in appliances
        ]
    if problems:
        raise InputError(problems)
    customers = base.customers | own.customers
    return own.model_copy(update={"appliances": appliances, "customers": customers})


def catalogue_toml(catalogue: Catalogue) -> str:
    """The file that `read_catalogue` reads back as this catalogue."""
    head: dict[str, Any] = {"format_version": catalogue.format_version, "day_to_day": catalogue.day_to_day}
    return tomli_w.dumps(head | catalogue.model_dump(mode="json", exclude_defaults=True))
