"""What a browser sends: text in every field, and "" for one that was left empty."""

from collections.abc import AsyncIterator, Mapping
from typing import Annotated, Any, Self

from fastapi import Depends, Request
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.datastructures import FormData

from data_contracts.errors import InputError, Problem
from data_contracts.project import CurrencyCode
from data_contracts.source import Source
from data_contracts.viability import MAX_LIFETIME_YEARS
from serving.http.service import TheService
from serving.http.uploads import optional_source

_MAX_FIELDS = 10_000  # Seven for each community that was edited.


async def _posted(request: Request, service: TheService) -> AsyncIterator[FormData]:
    # The heavy turn is taken after the body has arrived, so that a slow link holds up nobody else.
    async with request.form(max_fields=_MAX_FIELDS) as form, service.heavy_turns:
        yield form


Posted = Annotated[FormData, Depends(_posted, scope="function")]


def texts_of(form: Mapping[str, Any]) -> dict[str, str]:
    return {name: value for name, value in form.items() if isinstance(value, str)}


def typed_text(value: object) -> str:
    """A value as someone would type it into a form."""
    if isinstance(value, list | tuple):
        return ", ".join(map(typed_text, value))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def file_in(form: FormData, name: str) -> Source | None:
    return optional_source(form.get(name), name)


class Fields(BaseModel):
    """A form's fields. Each one's title is its label, which is also how an error names it."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    @classmethod
    def read(cls, form: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate({name: text for name, text in texts_of(form).items() if text.strip()})
        except ValidationError as error:
            raise InputError(
                Problem("This is needed", "Fill it in.", key=label)
                if item["type"] == "missing"
                else Problem(item["msg"], "Change it.", key=label, value=str(item["input"]))
                for item in error.errors()
                for label in [cls.model_fields[str(item["loc"][0])].title]
            ) from error


class Affordability(Fields):
    """What can change without simulating again."""

    share_percent: float = Field(ge=0, le=100, title="Ability to pay, %")
    lifetime_years: int = Field(ge=1, le=MAX_LIFETIME_YEARS, title="Project life, years")
    budget_usd: float | None = Field(None, ge=0, le=1e12, title="Subsidy budget, USD")

    @property
    def ability_to_pay(self) -> dict[str, Any]:
        # Rounded, so that 7% is 0.07 exactly as a project file would have it.
        return {"share": round(self.share_percent / 100, 12), "lifetime_years": self.lifetime_years}


class Money(Fields):
    currency: CurrencyCode | None = Field(None, title="The survey's currency")
    rate: float | None = Field(None, gt=0, title="Exchange rate")

    def units_per_usd(self) -> dict[str, float]:
        if self.currency in (None, "USD"):
            if self.rate not in (None, 1):
                fix = "Name the currency that the survey's money is in, or clear the rate."
                raise InputError(Problem("A rate was given, but the currency is USD", fix))
            return {}
        return {self.currency: self.rate} if self.rate else {}
