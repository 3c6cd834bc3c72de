"""Telling sunshine and temperature by their headers."""

import re
from typing import Literal

from data_contracts.results import Floats
from data_contracts.tables import Table, fold
from data_contracts.weather.cells import GAP_CODES
from data_contracts.weather.units import names_unit

Quantity = Literal["ghi", "dni", "dhi", "plane", "temperature_c", "lowest_c", "highest_c"]

_AIR = r"(air_?)?temp(erature|eratura)?|t_?(2m|air|amb|dry|a|max|min|mean|avg)|dry_?bulb|ambient_temp\w*"
# The first pattern that some of a header's words fit decides. None is something else that sounds alike.
_PATTERNS: list[tuple[Quantity | None, str]] = [
    (None, r"clear(_?sky)?|clrsky|cs|toa|extra\w*|etr|terrestrial|long_?wave|lw|uv\w*|par|net|reflected|up"),
    (
        None,
        r"flag|source|uncert\w*|qc|std|units?|index|kt|duration|dew\w*|wet\w*|soil|module|cell|panel|apparent",
    ),
    ("plane", r"poa|gti|tilted|inclined|plane|globinc|[gh]_i"),
    ("dni", r"dni|direct_normal|beam_normal|dn|gb_n"),
    ("dhi", r"dhi|dif|diff|diffuse?|diffhor|df|gd_h"),
    (None, r"direct|beam|bhi|normal"),
    ("ghi", r"ghi|gh|[gh]_h|globhor|global_horiz\w*|allsky_sfc_sw_dwn|swgdn|short_?wave|glob(al|ale)"),
    (
        "ghi",
        r"irradiance|irradiation|irradiancia|insolation|radiation|radiacion|rayonnement|ensoleillement|srad|solar_?rad",
    ),
    ("temperature_c", _AIR),
]
_COMPILED = [
    (quantity, re.compile(rf"(?<![a-z0-9])({pattern})(?![a-z0-9])")) for quantity, pattern in _PATTERNS
]
_SURELY_LEVEL = re.compile(r"ghi|horiz|globhor|allsky|short_?wave|swgdn|^gh(_|$)|^[gh]_h")


def quantity_of(header: str) -> Quantity | None:
    name = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header))
    quantity = next((quantity for quantity, pattern in _COMPILED if pattern.search(name)), None)
    lowest, highest = (re.search(rf"(^|_|t){end}(imum)?(_|$)", name) for end in ("min", "max"))
    if quantity == "temperature_c":
        return "lowest_c" if lowest else "highest_c" if highest else quantity
    return None if lowest or highest else quantity


def is_surely_level(header: str) -> bool:
    return bool(_SURELY_LEVEL.search(fold(header)))


def find_columns(table: Table) -> dict[Quantity, str]:
    """Where two columns could be the sunshine, the user must choose."""
    found: dict[Quantity, list[str]] = {}
    for header in table.headers:
        if quantity := quantity_of(header):
            found.setdefault(quantity, []).append(header)
    if level := found.get("ghi"):
        for is_better in (is_surely_level, names_unit, lambda header: "instant" not in header.lower()):
            level = list(filter(is_better, level)) or level
        if len(level) > 1:
            fix = "Keep one of them, or head the level irradiance alone GHI."
            table.refuse("Several columns could be the sunshine", fix, value=", ".join(level))
        found["ghi"] = level
    return {quantity: headers[0] for quantity, headers in found.items()}


def temperature_c(table: Table, column: str) -> Floats:
    """From degrees Celsius, or the Fahrenheit or kelvin that the header names."""
    words = fold(column.replace("°", " ").replace("º", " ")).split("_")[1:]
    zero, per_c = (32, 1.8) if {"f", "degf", "fahrenheit"} & set(words) else (0.0, 1.0)
    zero = 273.15 if {"k", "kelvin"} & set(words) else zero
    values = table.numbers(column, minimum=zero - 80 * per_c, maximum=zero + 65 * per_c, missing=GAP_CODES)
    return (values - zero) / per_c
