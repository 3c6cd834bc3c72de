"""Assessing a viability table."""

from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from data_contracts.results import Progress
from data_contracts.viability import AbilityToPay, AdapterMethod
from data_contracts.viability_table import GroupRow
from serving.jobs.kinds.base import Context, JobRequest
from serving.jobs.queue import JobOutcome
from serving.usecases.viability import Viability, assess_table

# Jahada, from Reiner Lemoine Institut (2019), Tables 2, 5, 6 and 7.
_EXAMPLE: list[Any] = [
    dict(zip(GroupRow.model_fields, ("Jahada", *values), strict=True))
    for values in (("1", 24, 648, 440, 270), ("2", 35, 732, 715, 650), ("3", 41, 864, 1280, 1250))
]


class ViabilityRequest(JobRequest):
    """Find gaps, and customer mixes that need no subsidy, where costs and ability to pay are known."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"rows": _EXAMPLE}]})
    kind = "viability"
    result = Viability

    rows: list[GroupRow] = Field(min_length=1, max_length=100_000)
    adapter: AdapterMethod = "published"
    """How a mix that needs no subsidy is sought."""
    ability_to_pay: AbilityToPay = AbilityToPay()
    """The lifetime and share that the rows' figures rest on."""

    def check(self, context: Context) -> str:
        others = len({row.community for row in self.rows}) - 1
        return self.rows[0].community + (f" and {others:,} more" if others else "")

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        return JobOutcome(
            assess_table(self.rows, self.adapter, self.ability_to_pay, progress).model_dump_json()
        )
