"""Drafting the currency: from the money's own words, or else from the country."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from data_contracts.remedies import Remedy
from data_contracts.survey.countries import COUNTRY_HEADERS, country_currency
from data_contracts.survey.drafting.columns import DraftColumn, distinct_answers
from data_contracts.survey.drafting.fit import median_amount
from data_contracts.survey.phrases import question_in
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import CURRENCY_SIGNS
from data_contracts.tables.words import listed

# A typical income or expenditure under this could as well be dollars as the country's money.
_LEAST_LOCAL_BUDGET = 400
_BAND = re.compile(r"\d.*[^\d.,]")


@dataclass
class DraftCurrency:
    """One code for the whole file, or a column that gives each row's, or neither."""

    note: str
    code: str | None = None
    column: DraftColumn | None = None


def draft_currency(table: Table, money: Mapping[str, str]) -> DraftCurrency:
    """`money` are our columns of money, each with its header."""
    in_headers = _named(f"{header} {table.labels.get(header, '')}" for header in money.values())
    in_cells = _named(
        text for header in money.values() for text in list(distinct_answers(table, header))[:200]
    )
    if len(in_headers) == 1:
        return _one(in_headers.pop(), "as the headers say")
    country = next((header for header in table.headers if fold(question_in(header)) in COUNTRY_HEADERS), None)
    codes = {name: country_currency(name) for name in distinct_answers(table, country)} if country else {}
    budgets = [header for name, header in money.items() if name in ("monthly_income", "monthly_expenditure")]
    is_local = not budgets or any(
        median_amount(distinct_answers(table, header)) >= _LEAST_LOCAL_BUDGET for header in budgets
    )
    if len(in_cells | in_headers) > 1 and len(set(codes.values())) < 2:
        return DraftCurrency(
            f"The amounts name {' and '.join(sorted(in_cells | in_headers))}. Give each row's currency."
        )
    if country and is_local and len(set(codes.values())) > 1 and in_cells != {"USD"}:
        column = DraftColumn([country], {name: code for name, code in codes.items() if code})
        column.evidence = f"its answers are countries with different currencies: {listed(codes, len(codes))}"
        column.checks.append("Each row's money is taken to be in its country's currency.")
        if unknown := [name for name, code in codes.items() if not code]:
            column.checks.append(f"Add the currency of {listed(unknown, len(unknown))} under answers.")
        return DraftCurrency(Remedy.SET_RATES.value, column=column)
    if len(in_cells) == 1:
        return _one(in_cells.pop(), "as the amounts say")
    if is_local and len(found := set(codes.values())) == 1 and (code := found.pop()):
        return _one(code, f"going by column {country}")
    bands = (
        text for header in table.headers[:500] for text in table.cells[header].head(50).unique().tolist()
    )
    if is_local and not codes and len(elsewhere := _named(filter(_BAND.match, bands), only_local=True)) == 1:
        return _one(elsewhere.pop(), "going by the amounts in other columns")
    return DraftCurrency(
        "The file names no currency, so money is taken to be in USD. If it is not, give its ISO code."
    )


def _one(code: str, why: str) -> DraftCurrency:
    rate = "" if code == "USD" else f" {Remedy.SET_RATE}"
    return DraftCurrency(f"Money seems to be in {code}, {why}.{rate}", code)


def _named(texts: Iterable[str], *, only_local: bool = False) -> set[str]:
    """The currencies in texts such as "Income (KSh)" and "0_200_nkes"."""
    words = {word for text in texts for word in re.findall(r"[a-z]+\$?|[^\w\s]", text.lower())}
    # Some of our codes are also words, and mean nothing away from an amount.
    words -= {"pen", "cop", "sos", "rp"} if only_local else set()
    codes = {CURRENCY_SIGNS.get(word) or CURRENCY_SIGNS.get(word.removeprefix("n")) for word in words}
    return {code for code in codes if code}
