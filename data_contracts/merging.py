"""Laying one set of settings over another."""

from collections.abc import Mapping
from typing import Any


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge key by key. A distribution is one value, so it is replaced whole."""
    result = dict(base)
    for key, value in changes.items():
        is_table = isinstance(value, dict) and "distribution" not in value and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if is_table else value
    return result
