"""Which currency each row's money is in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.survey.cells import Objects
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.countries import COUNTRY_HEADERS, country_currency
from data_contracts.survey.headers import header_currency
from data_contracts.tables import Table, fold
from data_contracts.tables.words import row_list

MONEY_COLUMNS = tuple(name for name, column in COLUMNS.items() if column.kind is Kind.MONEY)


def settle_currencies(
    table: Table, columns: Mapping[str, NDArray[Any]], sources: Mapping[str, list[str]], default: str | None
) -> tuple[Objects, bool]:
    """Each row's currency, and whether it was given wherever there is money.

    It is the currency column's, else the mapping's, else that of the signs with the amounts, else USD.
    """
    stated = pd.Series(columns.get("currency"), index=table.cells.index, dtype=object)
    currency = stated.fillna(default) if default else stated
    for header in (header for name in MONEY_COLUMNS for header in sources.get(name, ())):
        if header not in table.currencies and not header_currency(header):
            continue
        cells = table.cells[header]
        signs = cells.map(table.currencies.get(header, {})).astype(object)
        signs = signs.mask(signs.isna() & (cells != ""), header_currency(header))
        currency = currency.fillna(signs)
        fix = "Give all of a row's amounts in one currency."
        table.report(signs.notna() & (signs != currency), header, "This is not in the row's currency", fix)
    signed = currency[stated.isna()].dropna().unique() if default is None else []
    if len(signed):
        table.warnings.append(f"Money is taken to be in {' and '.join(signed)}, as written in the file.")
    if len(signed) == 1:
        currency = currency.fillna(signed[0])
    amounts = [~np.isnan(columns[name]) for name in MONEY_COLUMNS if name in columns]
    unstated = currency.isna().to_numpy() & np.any(amounts, axis=0)
    if unstated.any() and (currency.dropna() != "USD").any():
        rows = row_list(table.cells.index[unstated])
        table.warnings.append(f"No currency is given, so money is read as USD, unlike in other rows: {rows}.")
    if amounts and "currency" not in columns and not len(signed):
        _warn_of_countries(table, default or "USD")
    return np.asarray(currency.fillna("USD").to_numpy(dtype=object)), not unstated.any()


def _warn_of_countries(table: Table, currency: str) -> None:
    for header in (header for header in table.headers if fold(header) in COUNTRY_HEADERS):
        codes = {country_currency(name) for name in table.cells[header].unique()[:300].tolist()} - {None}
        if len(codes) > 1:
            table.warnings.append(
                f"All money was read as {currency}, though column {header} names countries with different "
                "currencies. A mapping file can give each its own under [columns.currency]."
            )
