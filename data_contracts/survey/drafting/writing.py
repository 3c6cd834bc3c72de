"""A drafted mapping as a TOML file whose comments say what to confirm."""

import textwrap
from collections.abc import Mapping
from typing import Any

import tomli_w

from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.drafting.columns import DraftColumn
from data_contracts.survey.mapping import SurveyMapping
from data_contracts.tables import Dialect
from data_contracts.tables.words import listed

_INTRODUCTION = """\
# A draft mapping, guessed from the file's headers and values. Confirm the lines marked CHECK, then add
# --mapping THIS_FILE to any command that reads the survey. Each [columns.NAME] is one of our columns.
"""
_EXTRAS = """\
# To use one as a further predictor, or to read only some rows:
#   [columns.extra_roof]
#   header = "Type of roof"
#   [[filters]]
#   header = "Consent"
#   keep = ["yes"]"""
_MOST_WANTED = ("community", "appliances_owned", "appliances_planned", "monthly_expenditure")


def mapping_toml(
    drafts: Mapping[str, DraftColumn],
    *,
    currency: str | None,
    ask_currency: bool,
    dialect: Dialect,
    decimal: tuple[str, str] | None,
    unused: list[str],
) -> tuple[str, list[str]]:
    """The file's text, and the notes that are marked CHECK in it."""
    lines, notes = [_INTRODUCTION, f"format_version = {SurveyMapping.current_version()}"], []

    def check(note: str, about: str = "") -> None:
        notes.append(about + note)
        lines.extend(_comment(f"CHECK: {note}"))

    if ask_currency and currency and currency != "USD":
        check(f"Money seems to be in {currency}. The project file needs its rate under [units_per_usd].")
    elif ask_currency and not currency:
        check("The file names no currency, so money is taken to be in USD. If it is not, give its ISO code.")
    if currency or ask_currency:
        lines.append(_setting("currency", currency or "USD"))
    lines.append("# missing = [999]  # Your codes for no answer. Negative ones such as -99 need no listing.")
    if (settings := dialect.model_dump(exclude_defaults=True)) or decimal:
        lines += ["", "[file]", *(_setting(key, value) for key, value in settings.items())]
    if decimal:
        check(f"{decimal[1]} could be thousands or a decimal. The decimal mark is set to {decimal[0]!r}.")
        lines.append(_setting("decimal", decimal[0]))
    for name, draft in drafts.items():
        lines += ["", *_comment(f"{COLUMNS[name].meaning}." if name in COLUMNS else "A further predictor.")]
        if draft.others:
            check(f"It could also be {listed(draft.others, len(draft.others))}.", f"{name}: ")
        for note in draft.checks:
            check(note, f"{name}: ")
        lines += _column(name, draft)
    if absent := [name for name in _MOST_WANTED if name not in drafts]:
        lines += ["", *_comment(f"Not found, and worth adding if the file has them: {', '.join(absent)}.")]
    if unused:
        lines += ["", *_comment(f"Not read: {listed(unused, len(unused), 100)}."), _EXTRAS]
    return "\n".join(lines) + "\n", notes


def _column(name: str, draft: DraftColumn) -> list[str]:
    table = f"columns.{_setting(name, 0).removesuffix(' = 0')}"
    lines = [f"[{table}]"]
    if draft.header or not (draft.has or draft.counts):
        lines.append(_setting("header", draft.header[0] if draft.header else []))
    if draft.per:
        lines.append(_setting("per", draft.per))
    if draft.scale != 1:
        lines.append(_setting("scale", draft.scale))
    for key, entries in (("has", draft.has), ("counts", draft.counts), ("answers", draft.answers)):
        if entries:
            lines += ["", f"[{table}.{key}]"]
            lines += _comment(_answer_help(name)) if key == "answers" else []
            lines += [_setting(theirs, ours) for theirs, ours in entries.items()]
    return lines


def _answer_help(name: str) -> str:
    column = COLUMNS[name]
    if column.choices:
        return f"Ours are: {', '.join(column.choices)}."
    if column.kind is Kind.YES_NO:
        return "Each is true or false."
    return "A band [low, high] counts as its middle. An open band is set to its lower end."


def _setting(key: str, value: Any) -> str:
    if isinstance(value, tuple):  # tomli-w would give each end a line.
        return f"{_setting(key, 0).removesuffix('0')}[{value[0]:.15g}, {value[1]:.15g}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    line = tomli_w.dumps({key: value}).rstrip("\n")
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08X}" for letter in line)


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, 100, initial_indent="# ", subsequent_indent="# ")
