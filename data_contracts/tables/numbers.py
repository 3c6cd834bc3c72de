"""Numbers as people write them: either decimal mark, grouped thousands, currency signs."""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from data_contracts.tables.dialect import DecimalMark

# Signs that name one currency. "$", "Rs" and "Sh" serve several, and name none.
CURRENCY_SIGNS = {
    "us$": "USD", "€": "EUR", "£": "GBP", "₦": "NGN", "₹": "INR", "₱": "PHP", "₵": "GHS", "gh₵": "GHS",
    "৳": "BDT", "r$": "BRL", "ksh": "KES", "kshs": "KES", "tsh": "TZS", "tshs": "TZS", "ush": "UGX",
    "ushs": "UGX", "frw": "RWF", "nrs": "NPR", "birr": "ETB", "naira": "NGN", "rp": "IDR",
} | {
    code.lower(): code
    for code in (
        "USD", "EUR", "GBP", "CHF", "KES", "TZS", "UGX", "RWF", "BIF", "ETB", "SSP", "SDG", "SOS", "NGN",
        "GHS", "XOF", "XAF", "CDF", "SLE", "SLL", "LRD", "GNF", "GMD", "ZMW", "MWK", "MZN", "AOA", "ZAR",
        "LSL", "NAD", "BWP", "MGA", "NPR", "INR", "PKR", "BDT", "LKR", "MMK", "KHR", "IDR", "PHP", "PGK",
        "HTG", "BRL", "COP", "PEN", "MXN",
    )
}  # fmt: skip
_OTHER_SIGNS = frozenset({"", "rs", "sh", "shs", "fcfa", "cfa", "fr", "mt", "ar", "/=", "/-", "=", ",-", "-"})

PLAIN = r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?"
TWO_WAYS = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_PARTS = re.compile(
    r"(?P<before>[^\d.,]*?(?:(?<=[a-z])\.)?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)"
    r"(?P<power>e[-+]?\d{1,3})?(?P<after>\D*)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?P<mark>[., '])\d{3})(?:(?P=mark)\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")


class Number(NamedTuple):
    """A cell's value if the point is the decimal mark, and if the comma is. Mostly they are equal."""

    with_point: float
    with_comma: float
    shows: DecimalMark | None = None  # The decimal mark that this spelling proves.
    currency: str | None = None


def iso_currency(text: str) -> str | None:
    """The code for what someone gave as their currency, such as "kes" or "KSh"."""
    word = "usd" if text == "$" else text.strip(". ").lower()
    return CURRENCY_SIGNS.get(word) or (word.upper() if re.fullmatch("[a-z]{3}", word) else None)


def parse_number(text: str, units: Collection[str] = ()) -> Number | None:
    """None unless the whole text is a number, with at most a currency sign or one of `units` (lower case)."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("–", "-").replace("’", "'")
    text = text.lstrip("'").removeprefix('="').removesuffix('"')  # The two ways to force text in Excel.
    sign = 1.0
    if text.startswith("(") and text.endswith(")"):
        sign, text = -1.0, text[1:-1]
    if len(text) > 60 or not (parts := _PARTS.fullmatch(text)):
        return None
    if "-" in parts["before"] or parts["after"] == "-":
        sign = -1.0
    currency = None
    for affix in (parts["before"].strip("+-. "), parts["after"].strip(". ")):
        affix = affix.replace(" ", "")
        currency = CURRENCY_SIGNS.get(affix, currency)
        is_symbol = len(affix) == 1 and unicodedata.category(affix) == "Sc"
        if not (is_symbol or affix in CURRENCY_SIGNS or affix in _OTHER_SIGNS or affix in units):
            return None
    scale = sign / 100 if parts["after"].strip() == "%" else sign
    power = parts["power"] or ""
    point, comma = (_value(parts["digits"], power, mark) for mark in ".,")
    if point is not None and comma is not None:
        return Number(point * scale, comma * scale, None, currency)
    if point is not None:
        return Number(point * scale, point * scale, ".", currency)
    return None if comma is None else Number(comma * scale, comma * scale, ",", currency)


def _value(digits: str, power: str, mark: str) -> float | None:
    whole, _, fraction = digits.partition(mark)
    if fraction and not fraction.isdecimal():
        return None
    if whole and not whole.isdecimal() and (power or not _GROUPED.fullmatch(whole)):
        return None
    value = float(f"{re.sub(r'[^0-9]', '', _ascii_digits(whole))}.{fraction or 0}{power}")
    return value if value < 1e300 else None


def _ascii_digits(text: str) -> str:
    return text if text.isascii() else "".join(str(unicodedata.decimal(letter, letter)) for letter in text)
