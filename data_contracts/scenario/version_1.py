"""Files of format version 1 were written under release 0.1's defaults, which they keep."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from data_contracts.merging import merged

OLD_DEFAULTS_WARNING = (
    "This file has format_version = 1, so it keeps release 0.1's defaults, which understate the need for "
    "subsidy. Remove that line to use today's."
)


def _lognormal(median: float, log_sd: float) -> dict[str, Any]:
    return {"distribution": "lognormal", "median": median, "log_sd": log_sd}


_SHARED: dict[str, Any] = {
    "costs": {
        "balance_usd_per_kwp": 0,
        "battery_usd_per_kwh": _lognormal(314, 0.31),
        "line_usd_per_km": 0,
        "network_usd_per_customer": _lognormal(210, 0.35),
        "site_usd": 0,
        "fixed_usd_per_month": _lognormal(50, 0.5),
    },
    "site": {"legal_time": False},
    "finance": {"debt_sizing": "share"},
    "enlarging": {"enabled": False},
    "demand": {"connected_at_start": 1, "growth": "compound"},
    "sizing": {"smallest_pv_kwp": 0, "smallest_battery_kwh": 0, "smallest_inverter_kw": 1},
}
SCENARIO_DEFAULTS = merged(_SHARED, {"subsidies": {"grants_taxed": True}})
PROJECT_DEFAULTS = merged(
    _SHARED,
    {
        "demand": {"price_elasticity": 0, "shape_sd": 0.1, "shape_swing_sd": 0},
        "load": {"defaults": "0.1"},
        "builtin_model": "williams-2017",
    },
)


def is_version_1(data: object) -> bool:
    return isinstance(data, dict) and data.get("format_version") in (1, "1")


def with_defaults(data: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """`data`, with `defaults` under what it leaves out. A program may have given its tables as models."""
    tables = {
        name: value.model_dump(exclude_unset=True)
        for name, value in data.items()
        if name in defaults and isinstance(value, BaseModel)
    }
    return merged(defaults, {**data, **tables})
