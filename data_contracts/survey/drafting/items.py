"""Appliances that each have a column of their own, such as "Has TV" or "Number of fans"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from data_contracts.survey.answers import Answers
from data_contracts.survey.drafting.columns import DraftColumn, distinct_answers
from data_contracts.survey.drafting.hints import APPLIANCES, FILLERS, HOW_MANY
from data_contracts.survey.flags import are_flags, code_in, codes_in, worded_flag
from data_contracts.survey.phrases import OWNED, PLANNED, mentions, question_in, words_of
from data_contracts.tables import Table

_ABOUT_AN_ITEM = re.compile(
    f"(?:_(?:{OWNED}|{PLANNED}|{HOW_MANY}|{APPLIANCES}|{FILLERS}|buy_|like_|electric|working_|total_"
    "|anyone_|uma?_)"
    r"(?:(?<=_)|[^_]*_))"
)
_LONGEST_NAME = 4


class _Item(NamedTuple):
    column: str
    appliance: str
    header: str
    wording: str
    texts: list[str]


def item_columns(table: Table, headers: Iterable[str]) -> tuple[dict[str, DraftColumn], dict[str, str]]:
    """Drafts for the owned and planned appliances, and why each other column that names one is left out."""
    items = [item for header in headers if (item := _item(table, header))]
    has_zeros = any(0 in codes_in(item.texts) for item in items)
    drafts: dict[str, DraftColumn] = {}
    left_out: dict[str, str] = {}
    for item in sorted(items, key=lambda item: not mentions(item.wording, f"{OWNED}|{HOW_MANY}|{PLANNED}")):
        codes = codes_in(item.texts)
        says_count = mentions(item.wording, HOW_MANY)
        says_has = mentions(item.wording, f"{OWNED}|{PLANNED}") and not says_count
        is_two = 2 in codes and codes <= {1, 2} and not says_count
        if is_two and not says_has and (has_zeros or (table.cells[item.header] == "").mean() > 0.2):
            is_two, says_count = False, has_zeros
            if not has_zeros:
                left_out[item.header] = "its 1 and 2 could be counts, or yes and no"
                continue
        is_flag = are_flags(item.texts) and (not says_count or not codes) and (is_two or 2 not in codes)
        # Counts with no word for it show themselves by a 0, or by blanks for those who have none.
        shows_counts = not says_has or max(codes, default=0) > 2
        has_none = 0 in codes or (not says_has and (has_zeros or (table.cells[item.header] == "").any()))
        if not (is_flag or says_count or (shows_counts and has_none)):
            left_out[item.header] = "its numbers could be counts or codes"
            continue
        draft = drafts.setdefault(item.column, DraftColumn([]))
        if (draft.has if is_flag else draft.counts).setdefault(item.appliance, item.header) != item.header:
            left_out[item.header] = f"another column was taken for {item.appliance}"
        elif is_two and not draft.no:
            draft.no = [2]
            draft.checks.append("Columns that hold only 1 and 2 are read as 1 for yes and 2 for no.")
    for draft in drafts.values():
        draft.evidence = (
            f"{len(draft.has) + len(draft.counts)} of the headers each name an appliance: "
            f"{len(draft.has)} with yes or no, and {len(draft.counts)} with counts"
        )
    return drafts, left_out


def _item(table: Table, header: str) -> _Item | None:
    for wording in filter(None, (table.labels.get(header), question_in(header))):
        if appliance := _appliance(wording):
            texts = list(distinct_answers(table, header))
            # A longer number under "Phone" is one to ring, and must not be read at all.
            if texts and all(
                worded_flag(text) is not None or (len(text) < 5 and code_in(text) is not None)
                for text in texts
            ):
                planned = mentions(f"{header} {wording}", PLANNED)
                return _Item(
                    "appliances_planned" if planned else "appliances_owned", appliance, header, wording, texts
                )
        if wording == table.labels.get(header) and mentions(wording, "[a-z]{4}"):
            break  # The label says what else the column is about.
    return None


def _appliance(wording: str) -> str | None:
    """The appliance that a header names, if all its other words only ask about having it."""
    answers, words = Answers("appliances_owned"), words_of(wording).strip("_").split("_")
    if len(words) > 16:
        return None
    for length in range(_LONGEST_NAME, 0, -1):
        for start in range(len(words) - length + 1):
            found = answers.lookup("_".join(words[start : start + length]))
            if found not in (None, "none", "other"):
                rest = "_".join(["", *words[:start], *words[start + length :], ""])
                while match := _ABOUT_AN_ITEM.match(rest):
                    rest = rest[match.end() - 1 :]
                return found if rest == "_" else None
    return None
