"""Which columns of a roster name an appliance, count it, and say whether it is owned."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.results import Ints
from data_contracts.survey.answers import Answers
from data_contracts.survey.drafting.hints import APPLIANCES
from data_contracts.survey.flags import are_flags, code_in, distinct_texts, worded_flag
from data_contracts.survey.phrases import ANY_PERIOD, NUMBER, OWNED, PLANNED, QUANTITY, mentions, question_in
from data_contracts.tables import Table
from data_contracts.tables.words import is_unknown

SLOT = "*"
_SAMPLE_ROWS = 2_000
_LAST_NUMBER = re.compile(r"(\d{1,3})(\D*)$")
_NOT_A_COUNT = (
    f"{ANY_PERIOD}|hour|heure|hora|saa_|minute|time|watt|age_|old_|price|value|cost|people|person|position"
    "|index"
    "|serial|id_|code|line_|row_|rank|order|phone|sold|broken"
)
_NOT_OWNING = "broken|repair|sold|sell|bought|purchas|new_|used|use_|ever_|solar|batter"
_ANOTHER_LIST = "sold|sell|stolen|damage|broken|repair|lost|borrow|rent|source|fuel|cook"


@dataclass(frozen=True)
class RosterRows:
    """A sample of a roster with a row for each entry, and the customer that each belongs to."""

    table: Table
    owners: Ints

    def text(self, header: str) -> str:
        """What a column asks: its name without groups, and any label."""
        return f"{question_in(header)} {self.table.labels.get(header, '')}"

    def numbers(self, header: str) -> pd.Series:
        """A column's whole numbers; NaN for all else."""
        cells = self.table.cells[header]
        return (
            cells.map({text: code_in(text) for text in cells.unique()}).astype(float).reset_index(drop=True)
        )


def long_rows(table: Table, owners: Ints) -> RosterRows:
    """The rows of a roster's first customers."""
    kept = np.isin(owners, pd.unique(owners[:_SAMPLE_ROWS]))
    return RosterRows(Table(table.cells[kept], table.name, labels=table.labels), owners[kept])


def slots_of(table: Table, pattern: str) -> dict[int, str]:
    """The headers that a name such as "item_*" stands for, by their numbers."""
    wanted = re.compile(re.escape(pattern).replace(re.escape(SLOT), r"(\d+)", 1), re.IGNORECASE)
    found = {int(match[1]): header for header in table.headers if (match := wanted.fullmatch(header))}
    return dict(sorted(found.items()))


def wide_rosters(table: Table, answers: Answers) -> Iterator[tuple[str, RosterRows]]:
    """Each run of numbered columns that names appliances, with the runs beside it as one long roster."""
    runs: dict[str, dict[int, str]] = {}
    for header in table.headers:
        if (match := _LAST_NUMBER.search(header)) and SLOT not in header:
            runs.setdefault(header[: match.start()] + SLOT + match[2], {})[int(match[1])] = header
    cells = table.cells.head(_SAMPLE_ROWS)
    for pattern, slots in runs.items():
        if len(slots) < 2 or min(slots) > 1 or mentions(pattern, _ANOTHER_LIST):
            continue
        # Questions are numbered too, so a run with no telling name needs its counts beside it.
        is_named = mentions(pattern, f"{APPLIANCES}|{OWNED}|{PLANNED}")
        if not is_named and not any(
            mentions(other, QUANTITY) and runs[other].keys() == slots.keys() for other in runs
        ):
            continue
        answered = [cells[header] for header in slots.values() if (cells[header] != "").any()]
        if not answered or not _names_appliances(pd.concat(answered), answers, is_likely=is_named):
            continue
        beside = {other: run for other, run in runs.items() if run.keys() == slots.keys()}
        # Of two rosters with as many slots, each has the columns that lie among its own.
        first, last = (table.headers.index(slots[number]) for number in (min(slots), max(slots)))
        reach = max(len(slots), (last - first) // (len(slots) - 1) - 1)
        beside = {
            other: run
            for other, run in beside.items()
            if first - reach <= table.headers.index(run[min(slots)]) <= last + reach
            and (other == pattern or not mentions(other, PLANNED) or mentions(pattern, PLANNED))
        }
        order = sorted(beside, key=lambda other: table.headers.index(beside[other][min(slots)]) < first)
        stacked = pd.DataFrame(
            {
                other: cells[[beside[other][number] for number in sorted(slots)]].to_numpy().ravel()
                for other in order
            },
            dtype="str",
        )
        named = (stacked[pattern] != "").to_numpy()
        owners = np.repeat(np.arange(len(cells)), len(slots))
        yield pattern, RosterRows(Table(stacked[named], table.name), owners[named])


def name_column(rows: RosterRows, answers: Answers, sheet: str) -> str | None:
    """The column in which most rows name one appliance."""
    shares = {
        header: share
        for header in rows.table.headers
        if not header.startswith("_")
        and not mentions(rows.text(header), _ANOTHER_LIST)
        and (
            share := _names_appliances(
                rows.table.cells[header],
                answers,
                is_likely=mentions(f"{rows.text(header)} {sheet}", APPLIANCES),
            )
        )
    }
    return max(shares, key=lambda header: shares[header], default=None)


def _names_appliances(cells: pd.Series, answers: Answers, *, is_likely: bool) -> float:
    """The share of answers that are appliances, or 0 if they are too few. An asset list holds beds too."""
    counts = cells[cells != ""].value_counts().head(200)
    counts = counts[[not is_unknown(text) for text in counts.index.tolist()]]
    known = {text: answers.appliances_in(text) for text in counts.index.tolist()}
    share = sum(rows for text, rows in counts.items() if known[text]) / max(counts.sum(), 1)
    kinds = len(set().union(*known.values()))
    return float(share) if share >= 0.5 or (share and is_likely) or (kinds > 2 and share >= 0.15) else 0.0


def is_checklist(names: pd.Series, owners: Ints) -> bool:
    """Whether nearly every customer has a row for each item, owned or not."""
    pairs = pd.DataFrame({"name": names.to_numpy(), "owner": owners})[
        (names != "").to_numpy()
    ].drop_duplicates()
    customers, items = pairs["owner"].nunique(), pairs["name"].nunique()
    return bool(customers > 1 and items > 1 and len(pairs) >= 0.9 * customers * items)


def count_column(rows: RosterRows, name: str, *, planned: bool = False) -> str | None:
    """The column that says how many. One that numbers the rows, or the kinds of item, is not it."""
    found: list[tuple[bool, bool, int, str]] = []
    for header in rows.table.headers:
        text = rows.text(header)
        if header == name or header.startswith("_") or not mentions(text, f"{QUANTITY}|{NUMBER}"):
            continue
        if mentions(text, _NOT_A_COUNT) or (mentions(text, PLANNED) and not planned):
            continue
        numbers, texts = rows.numbers(header), distinct_texts(rows.table, header)
        is_numeric = sum(code_in(text) is not None for text in texts) >= len(texts) / 2
        is_plain = mentions(text, QUANTITY) and not mentions(text, "(?<!^_)count_")
        if not texts or not is_numeric or numbers.median() > 50:
            continue
        if is_plain or not _is_no_quantity(rows, header, name):
            found.append(
                (mentions(text, PLANNED) != planned, not mentions(text, QUANTITY), len(text), header)
            )
    return min(found, key=lambda entry: entry[:3])[-1] if found else None


def is_position(rows: RosterRows, header: str) -> bool:
    """Whether a column counts up through each customer's rows, or through the whole roster."""
    numbers = rows.numbers(header)
    steps = numbers.groupby(rows.owners).diff().dropna()
    return bool((len(steps) and (steps == 1).all()) or (len(numbers) > 2 and (numbers.diff()[1:] == 1).all()))


def _is_no_quantity(rows: RosterRows, header: str, name: str) -> bool:
    """Whether a column holds each row's place, each item's code, or each customer's code or total of rows."""
    numbers, names = rows.numbers(header), rows.table.cells[name].to_numpy()
    by_owner, kinds = numbers.groupby(rows.owners), len(set(names))
    is_constant = (by_owner.nunique() == 1).all() and by_owner.size().max() > 1 and numbers.max() > 1
    if is_constant and (by_owner.first() == by_owner.size()).all():
        return True
    if mentions(rows.text(header), QUANTITY):
        return False
    is_code = 1 < kinds == numbers.nunique() and (numbers.groupby(names).nunique() == 1).all()
    # Where no item comes twice, only a name such as "item_no" shows a code.
    if is_code and (len(numbers) > kinds or mentions(rows.text(header), APPLIANCES)):
        return True
    return is_position(rows, header) or bool(is_constant and by_owner.first().is_unique)


def flag_columns(rows: RosterRows, *taken: str | None) -> list[str]:
    """The yes-or-no columns that differ among one customer's rows."""
    cells = rows.table.cells
    return [
        header
        for header in rows.table.headers
        if header not in taken
        and not header.startswith("_")
        and are_flags(distinct_texts(rows.table, header))
        and (cells[header].groupby(rows.owners).nunique().max() > 1 or mentions(rows.text(header), OWNED))
    ]


def owned_column(rows: RosterRows, name: str, count: str | None, *, planned: bool = False) -> str | None:
    """The yes-or-no column that says whether the row's item is owned, or with `planned` is wanted."""
    flags = sorted(flag_columns(rows, name, count), key=lambda header: len(rows.text(header)))
    for header in flags:
        text = rows.text(header)
        asks_it = mentions(text, PLANNED) == planned and (planned or mentions(text, OWNED))
        if asks_it and not mentions(text, f"{QUANTITY}|{_NOT_OWNING}"):
            return header
    # Whatever its name, a question after which the count is skipped is the one.
    for header in flags if count and not planned else ():
        said_yes = rows.table.cells[header].map(lambda text: bool(worded_flag(text)) or code_in(text) == 1)
        said_yes, has_some = said_yes.to_numpy(dtype=bool), (rows.numbers(str(count)) > 0).to_numpy()
        if np.mean(said_yes == has_some) >= 0.95 and not has_some.all() and not is_position(rows, header):
            return header
    return None
