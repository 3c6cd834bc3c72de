"""A drafted mapping as a TOML file whose comments give the evidence, and say what to confirm."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import tomli_w

from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.drafting.columns import DraftColumn
from data_contracts.survey.drafting.money import DraftCurrency
from data_contracts.survey.mapping import Join, Roster, SurveyMapping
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


@dataclass
class Layout:
    """How a file's tables fit together. A guess comes with the sentence that explains it."""

    dialect: Dialect
    sheet: str | None = None  # The main table, where there are several.
    decimal: tuple[str, str] | None = None  # The mark, and a number that needs it.
    customer_key: tuple[list[str], str] | None = None
    joins: list[Join] = field(default_factory=list)
    rosters: list[tuple[Roster, str]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


@dataclass
class _Text:
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def check(self, note: str, about: str = "") -> None:
        self.notes.append(about + note)
        self.lines += _comment(f"CHECK: {note}")

    def table(self, title: str, settings: Mapping[str, Any]) -> None:
        self.lines += [title, *(_setting(key, value) for key, value in settings.items())]


def mapping_toml(
    layout: Layout,
    drafts: Mapping[str, DraftColumn],
    currency: DraftCurrency | None,
    left_out: Mapping[str, str],
    not_read: list[str],
) -> tuple[str, list[str]]:
    """The file's text, and the notes that are marked CHECK in it."""
    text = _Text([_INTRODUCTION, f"format_version = {SurveyMapping.current_version()}"])
    if currency and currency.note and currency.code != "USD":
        text.check(currency.note)
    if currency and not currency.column:
        # Written out, "USD" would pass for the user's own word that the money is dollars.
        text.lines.append(_setting("currency", currency.code) if currency.code else '# currency = "KES"')
    text.lines.append(
        "# missing = [999]  # Your codes for no answer. Negative ones such as -99 need no listing."
    )
    _write_layout(text, layout)
    for name, draft in drafts.items():
        text.lines += [
            "",
            *_comment(f"{COLUMNS[name].meaning}." if name in COLUMNS else "A further predictor."),
        ]
        text.lines += _comment(f"Evidence: {draft.evidence}.") if draft.evidence else []
        if draft.others:
            text.check(f"It could also be {listed(draft.others, len(draft.others))}.", f"{name}: ")
        for note in draft.checks:
            text.check(note, f"{name}: ")
        text.lines += _column(name, draft)
    if absent := [name for name in _MOST_WANTED if name not in drafts]:
        text.lines += [
            "",
            *_comment(f"Not found, and worth adding if the file has them: {', '.join(absent)}."),
        ]
    if left_out:
        text.lines += ["", "# Left out, though they came near:"]
        text.lines += [line for header, why in left_out.items() for line in _comment(f"- {header}: {why}.")]
    if not_read:
        text.lines += [
            "",
            *_names(["Not read:", *(f"{name}," for name in not_read[:-1]), f"{not_read[-1]}."]),
            _EXTRAS,
        ]
    return "\n".join(text.lines) + "\n", text.notes


def _write_layout(text: _Text, layout: Layout) -> None:
    if layout.customer_key:
        text.check(layout.customer_key[1])
        text.lines.append(_setting("customer_key", layout.customer_key[0]))
    if (settings := layout.dialect.model_dump(exclude_defaults=True)) or layout.decimal or layout.sheet:
        text.lines.append("")
        text.table("[file]", ({"sheet": layout.sheet} if layout.sheet else {}) | settings)
    if layout.decimal:
        mark, example = layout.decimal
        text.check(f"{example} could be thousands or a decimal. The decimal mark is set to {mark!r}.")
        text.lines.append(_setting("decimal", mark))
    for join in layout.joins:
        text.lines.append("")
        text.check(
            f"Sheet {join.sheet} is joined on {' and '.join(join.key)}, whose values the main table has too."
        )
        text.table("[[joins]]", {"sheet": join.sheet} | join.model_dump(mode="json", exclude_defaults=True))
    for roster, note in layout.rosters:
        text.lines.append("")
        text.check(note)
        text.table(
            "[[rosters]]", {"sheet": roster.sheet} | roster.model_dump(mode="json", exclude_defaults=True)
        )
    for note in layout.doubts:
        text.check(note)


def _column(name: str, draft: DraftColumn) -> list[str]:
    table = f"columns.{_setting(name, 0).removesuffix(' = 0')}"
    lines = [f"[{table}]"]
    if draft.header or (draft.header is not None and not (draft.has or draft.counts)):
        lines.append(_setting("header", draft.header[0] if draft.header else []))
    settings = {"per": draft.per, "days": draft.days, "per_header": draft.per_header, "no": draft.no}
    lines += [_setting(key, value) for key, value in settings.items() if value]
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
    if name == "currency":
        return "Each is an ISO code."
    if column.choices:
        return f"Ours are: {', '.join(column.choices)}."
    if column.kind is Kind.YES_NO:
        return "Each is true or false."
    return "A band [low, high] counts as its middle. An open band is set to its lower end."


def _setting(key: str, value: Any) -> str:
    if isinstance(value, tuple):  # tomli-w would give each end a line.
        return f"{_setting(key, 0).removesuffix('0')}[{value[0]:.15g}, {value[1]:.15g}]"
    if isinstance(value, list):
        entries = (_setting("a", entry).removeprefix("a = ") for entry in value)
        return f"{_setting(key, 0).removesuffix('0')}[{', '.join(entries)}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    line = tomli_w.dumps({key: value}).rstrip("\n")
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08X}" for letter in line)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_printable(text), 100, initial_indent="# ", subsequent_indent="# ")


def _names(names: list[str]) -> list[str]:
    """Comment lines that break between names only, so that each can be searched for and copied."""
    lines = ["#"]
    for name in map(_printable, names):
        if len(lines[-1]) + len(name) >= 100 and lines[-1] != "#":
            lines.append("#")
        lines[-1] += f" {name}"
    return lines


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
