"""Lists of a bounded length."""

from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema


@dataclass(frozen=True)
class Items:
    """pydantic's `min_length` counts only a tuple's valid items, and so adds a false error to a true one."""

    fewest: int
    most: int

    def _check(self, value: object) -> object:
        if isinstance(value, str | int | float | dict):
            raise ValueError(
                "This is not a list. Put it in [square brackets], or head a table [[like_this]]."
            )
        if isinstance(value, list | tuple) and not self.fewest <= len(value) <= self.most:
            wanted = (
                f"{self.most:,}" if self.fewest == self.most else f"from {self.fewest:,} to {self.most:,}"
            )
            raise ValueError(f"The list's length is {len(value):,}. It must be {wanted}.")
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_before_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(schema) | {"minItems": self.fewest, "maxItems": self.most}
