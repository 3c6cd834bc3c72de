"""The assumptions that a planner changes: a box for each, and what typing in it does to the project."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from pydantic import Field, create_model

from data_contracts.distributions import Distribution, median_of
from data_contracts.errors import InputError, Problem
from data_contracts.project import Project
from data_contracts.supply import ASSUMED_TARIFF_USD_PER_KWH
from data_contracts.viability import MAX_LIFETIME_YEARS
from serving.http.common import NO_SOURCE
from serving.http.pages.forms import Fields, typed_text
from serving.output.wording.assumptions import NAMES, scale_of

MAX_TYPED_TARIFF_USD_PER_KWH = 5  # More is cents, or local money.
_DEFAULTS = Project()
_WILLIAMS = "From Williams (2017), Table 8-5."
_NEPAL = "From Reiner Lemoine Institut (2019)."


@dataclass(frozen=True)
class Box:
    """One setting on the form."""

    key: str
    about: str = ""
    """Else the setting's own description, which gives its default's source."""
    least: float = 0
    most: float = 1e9
    whole: bool = False
    when_unset: str = ""
    """What stands in for a setting that has no default."""

    @property
    def name(self) -> str:
        return "share_percent" if self.key == "ability_to_pay.share" else self.key.rpartition(".")[2]

    @property
    def title(self) -> str:
        return ", ".join(NAMES[self.key])

    @property
    def scale(self) -> int:
        return scale_of(self.key)

    def value_in(self, project: Project) -> Any:
        return reduce(getattr, self.key.split("."), project)

    def figure(self, value: Any) -> str:
        """A setting's value as it would be typed: a distribution's median, and nothing for twelve months."""
        if value is None or isinstance(value, tuple | list):
            return ""
        if isinstance(value, dict):
            value = Distribution.model_validate(value)
        return typed_text(float(f"{median_of(value) * self.scale:.10g}"))

    def text(self, project: Project, own: Project) -> str:
        """What the box holds. It is empty where the survey's `own` project, or the default, applies."""
        value = self.value_in(project)
        is_stated = self.key in stated_keys(project) and self.key not in stated_keys(own)
        return self.figure(value) if self.when_unset or is_stated or value != self.value_in(own) else ""

    def placeholder(self, own: Project) -> str:
        return self.when_unset or self.figure(self.value_in(own)) or "By month"

    def hint(self, own: Project) -> str:
        *tables, name = self.key.split(".")
        about = self.about or type(reduce(getattr, tables, _DEFAULTS)).model_fields[name].description
        if self.when_unset:
            return str(about)
        default = self.value_in(_DEFAULTS)
        whose = (
            "" if self.value_in(own) == default else f"This survey's project has {self.placeholder(own)}. "
        )
        return f"{whose}Default {float(self.figure(default)):,g}. {about}"


GROUPS: dict[str, tuple[Box, ...]] = {
    "Tariff and subsidy": (
        Box(
            "tariff_usd_per_kwh",
            f"Blank takes the survey's own, or else {ASSUMED_TARIFF_USD_PER_KWH:.2f}. Most of Renewvia's "
            "Kenyan sites charged 0.5 to 0.6. People buy less as it rises.",
            most=MAX_TYPED_TARIFF_USD_PER_KWH, when_unset="Not set",
        ),
        Box("billing.monthly_charge_usd", most=1e6),
        Box("billing.connection_fee_usd", most=1e6),
        Box("billing.collection_rate", "That is for prepaid meters.", most=100),
        Box(
            "ability_to_pay.share",
            f"The most of its spending that a household gives to electricity. {_NEPAL}", most=100,
        ),
        Box(
            "ranking.budget_usd",
            "Picks the communities that connect the most customers.", most=1e12, when_unset="None",
        ),
    ),
    "Costs": (
        Box("costs.pv_usd_per_kwp"),
        Box("costs.balance_usd_per_kwp"),
        Box("costs.battery_usd_per_kwh"),
        Box("costs.inverter_usd_per_kw"),
        Box("costs.generator_usd_per_kw"),
        Box("costs.development_usd_per_kwp"),
        Box("costs.line_usd_per_km"),
        Box("costs.network_usd_per_customer"),
        Box("costs.site_usd"),
        Box("costs.fixed_usd_per_month"),
        Box("costs.customer_usd_per_month"),
        Box("fuel.usd_per_litre", most=20),
    ),
    "Finance": (
        Box(
            "finance.debt_share",
            f"The most that is borrowed; less if earnings cannot serve it. {_WILLIAMS}", most=100,
        ),
        Box("finance.interest_rate", f"Above inflation. {_WILLIAMS}", most=50),
        Box("finance.loan_years", _WILLIAMS, least=1, most=40, whole=True),
        Box(
            "finance.cost_of_equity",
            f"The investor's, above inflation. It sets the grant. {_WILLIAMS}", most=100,
        ),
        Box("finance.tax_rate", _WILLIAMS, most=100),
        Box(
            "ability_to_pay.lifetime_years", _NEPAL,
            least=1, most=MAX_LIFETIME_YEARS, whole=True,
        ),
    ),
    "Place and weather": (
        Box(
            "site.latitude", "For communities with no place of their own.",
            least=-90, most=90, when_unset="Not set",
        ),
        Box(
            "site.longitude", "West and south are negative.",
            least=-180, most=180, when_unset="Not set",
        ),
        Box(
            "site.insolation_kwh_per_m2_day",
            "An assumption: cloudy coasts have 4. A weather file replaces it.", least=0.1, most=9,
        ),
    ),
    "Meters": (
        Box(
            "demand.forecast_tariff_usd_per_kwh",
            "Where the survey states none. With it, another tariff moves demand from what the meters showed.",
            least=0.01, most=MAX_TYPED_TARIFF_USD_PER_KWH, when_unset="Not set",
        ),
    ),
}  # fmt: skip
BOXES = {box.key: box for boxes in GROUPS.values() for box in boxes}

_figures: dict[str, Any] = {
    box.name: ((int if box.whole else float) | None, Field(None, ge=box.least, le=box.most, title=box.title))
    for box in BOXES.values()
}
_Figures = create_model("_Figures", __base__=Fields, __cls_kwargs__=NO_SOURCE, **_figures)


def stated_keys(project: Project) -> set[str]:
    """The dotted keys that a project sets."""

    def keys(table: Mapping[str, Any], prefix: str) -> Iterator[str]:
        for name, value in table.items():
            if isinstance(value, dict) and "distribution" not in value:
                yield from keys(value, f"{prefix}{name}.")
            elif value is not None:
                yield prefix + name

    return set(keys(project.model_dump(exclude_unset=True, exclude={"sites", "communities"}), ""))


def apply_boxes(changes: dict[str, Any], typed: Mapping[str, str], shown: Project, own: Project) -> None:
    """Put what was typed into `changes`, which are laid over the survey's `own` project.

    A box that still holds what it was given from `shown` changes nothing.
    """
    edited = [
        box for box in BOXES.values() if box.name in typed and typed[box.name].strip() != box.text(shown, own)
    ]
    figures = _Figures.read({box.name: typed[box.name] for box in edited})
    for box in edited:
        *tables, name = box.key.split(".")
        table = reduce(lambda outer, key: outer.setdefault(key, {}), tables, changes)
        if (figure := getattr(figures, box.name)) is not None:
            table[name] = _setting(box, figure, box.value_in(shown))
        elif box.when_unset:
            table[name] = None
        else:
            table.pop(name, None)


def _setting(box: Box, figure: float, current: Any) -> Any:
    if box.whole:
        return figure
    if box.scale > 1 and 0 < figure <= float(box.figure(box.value_in(_DEFAULTS))) / 25:
        fix = f"Write {typed_text(100 * figure)} for {typed_text(100 * figure)}%."
        raise InputError(Problem("This looks like a fraction", fix, key=box.title, value=typed_text(figure)))
    value = round(figure / box.scale, 12)  # So that 7% is 0.07 exactly as a project file would have it.
    if not (isinstance(current, Distribution) and value > 0 and median_of(current) > 0):
        return value
    # A quoted price is no more certain than the default was, so the spread stays, around the new median.
    given = current.model_dump(exclude_none=True)
    if current.distribution == "beta":
        given = {"min": 0.0, "max": 1.0} | given
    ratio = value / median_of(current)
    return {
        key: item if key in ("distribution", "log_sd", "alpha", "beta") else float(f"{item * ratio:.12g}")
        for key, item in given.items()
    }
