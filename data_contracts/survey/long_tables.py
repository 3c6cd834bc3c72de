"""Telling when a table has several rows for a customer: one for each appliance, person or visit."""

import re
from collections.abc import Sequence

from data_contracts.survey.answers import Answers
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.drafting.hints import APPLIANCES, header_score, names_plainly
from data_contracts.survey.keys import WHOSE, area_columns, id_columns, key_of
from data_contracts.survey.phrases import OWNED, QUANTITY, mentions, question_in, without
from data_contracts.tables import Table

_NAME = f"(?:names?|surname|nom|nome|nombre|jina|of|du|de|do|del|la|head|chef|the|full|owner|{WHOSE})_"
_OF_A_CUSTOMER = ("monthly_income", "monthly_expenditure", "household_size", "latitude", "kwh_per_day")
_NO_CODE = "|n/?a|-+|0|none|unknown"
_SAMPLE_ROWS = 500


def repeating_key(table: Table, within: Sequence[str] = ()) -> list[str] | None:
    """The columns that say whose row it is, if most customers have several. Else None.

    `within` are headers known to name the community.
    """
    item, ids = item_column(table), id_columns(table)
    names = [header for header in table.headers if not without(question_in(header), _NAME)]
    names = [header for header in names if item or mentions(header, WHOSE)]
    others = _unexplained(table, item) if item and quantity_beside(table, item) else []
    for header in dict.fromkeys([*ids, *names, *others]):
        cells = table.cells[header]
        if cells.is_unique and (cells != "").all():
            if header in ids and mentions(header, WHOSE):
                return None
            continue
        key = _widened(table, header, within)
        keys = key_of(table.cells, key)
        has_code = (keys != "") & ~cells.str.lower().str.fullmatch(_NO_CODE)
        rows, customers = int(has_code.sum()), keys[has_code].nunique()
        if item and customers and header in ids and (cells == "").mean() > 0.25 and cells.iloc[0]:
            return key  # The code was typed only in each customer's first row.
        if item and customers and rows >= 1.2 * customers:
            is_listed_once = not table.cells[has_code].duplicated([*key, item]).mean() > 0.05
            is_together = (keys != keys.shift())[has_code].sum() <= 1.1 * customers
            if is_listed_once and (header in ids or (is_together and customers > 1)):
                return key
        is_shared = keys[has_code].duplicated(keep=False).sum() > len(cells) / 2
        if (
            is_shared
            and customers > 1
            and (header in ids or mentions(header, WHOSE))
            and header not in others
        ):
            # Rows that are plain copies get a warning of their own.
            return key if len(table.cells.drop_duplicates()) > customers else None
    return None


def _widened(table: Table, header: str, within: Sequence[str]) -> list[str]:
    """The header, after those of any areas in which its values start again."""
    key = [header]
    for area in dict.fromkeys([*within, *area_columns(table)]):
        wider, keys = key_of(table.cells, [area, *key]), key_of(table.cells, key)
        if wider[wider != ""].nunique() > keys[keys != ""].nunique():
            key.insert(0, area)
    return key


def item_column(table: Table) -> str | None:
    """A column in which no row names more than one appliance."""
    answers = Answers("appliances_owned")
    for header in table.headers:
        if mentions(f"{question_in(header)} {table.labels.get(header, '')}", APPLIANCES):
            texts = table.cells[header].head(_SAMPLE_ROWS).unique().tolist()
            are_single = not any(re.search("[;|:]", text) for text in texts)
            found = [answers.appliances_in(text) for text in texts if are_single and "/" not in text]
            if len(set().union(*found)) > 1 and sum(len(names) > 1 for names in found) <= len(found) / 10:
                return header
    return None


def quantity_beside(table: Table, item: str) -> str | None:
    """The column that asks only how many of the row's item there are, or whether it is owned."""
    place = table.headers.index(item)
    for header in table.headers[place + 1 : place + 4]:
        if not without(question_in(header), f"{QUANTITY}|{OWNED}|number_|do_|you_|it_"):
            return header
    return None


def _unexplained(table: Table, item: str) -> list[str]:
    """The columns before an item's that could name its customer, whatever they are called."""
    return [
        header
        for header in table.headers[: table.headers.index(item)]
        if not any(header_score(header, name) or header == name for name in COLUMNS)
        and header not in area_columns(table)
        and not mentions(header, _NAME)
    ]


def holds_different_customers(table: Table, key: Sequence[str]) -> bool:
    """Whether rows that share a key differ in answers that a customer gives once, such as the income."""
    keys = key_of(table.cells, key)
    for header in table.headers:
        if any(names_plainly(table, header, name) for name in _OF_A_CUSTOMER):
            answered = table.cells[header].str.contains(r"\d") & (keys != "")
            if (table.cells[header][answered].groupby(keys[answered]).nunique() > 1).mean() > 0.5:
                return True
    return False
