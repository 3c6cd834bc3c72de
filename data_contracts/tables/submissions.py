"""JSON records, as KoboToolbox's and ODK Central's APIs give them, laid out like Kobo's workbook."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.source import Source
from data_contracts.tables.frames import frame_grid
from data_contracts.tables.grid import Grid, check_size
from data_contracts.tables.limits import check_memory, holding, table_bytes

MAIN_SHEET = "submissions"
_START = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_LISTS = ("results", "value", "data", "records", "customers")
_COUNTED = ("appliances_owned", "appliances_planned")  # As the API takes them: names with their counts.
Record = dict[str, Any]


def is_json(data: bytes) -> bool:
    """Whether the bytes start as a JSON object, or a list of them, does."""
    return bool(_START.match(data[:400].replace(b"\x00", b"").decode("ascii", "ignore")))


def read_submissions(source: Source) -> dict[str, Grid]:
    """The submissions, and a sheet for each repeat group, joined on `_index` and `_parent_index`."""
    data = source.data
    objects = data.count(b"{") + data.count(b"[")
    check_memory(source.name, cells=6 * objects + 2 * data.count(b","), text_bytes=len(data))
    records, warnings = _records(source)
    sheets: dict[str, list[Record]] = {}
    for number, record in enumerate(records, 1):
        _add(sheets, MAIN_SHEET, record, number)
    for row in sheets[MAIN_SHEET] if len(sheets) == 1 else ():
        del row["_index"]  # There is nothing to join.
    grids, held = {}, 0
    for sheet, rows in sheets.items():
        width = len({key for row in rows for key in row})
        with holding(held):
            check_size(len(rows), width, source.name)
            grid = frame_grid(pd.DataFrame(rows, dtype=object), source.name)
        held += table_bytes(cells=len(rows) * width)
        grids[sheet] = replace(grid, sheet=sheet, warnings=warnings if sheet == MAIN_SHEET else ())
    return grids if len(grids) > 1 else {"": replace(grids[MAIN_SHEET], sheet=None)}


def _records(source: Source) -> tuple[list[Record], tuple[str, ...]]:
    text = source.text()
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        message = "This is not a table, nor whole JSON"
        raise InputError(
            Problem(message, "Download it again, or export CSV or xlsx.", source.name)
        ) from error
    page = content if isinstance(content, dict) else {"results": content}
    records = next((page[key] for key in _LISTS if isinstance(page.get(key), list)), None)
    if not records or not all(isinstance(record, dict) for record in records):
        fix = "Save or export it as CSV or xlsx, or give JSON that lists a record for each row."
        raise InputError(Problem("This is not a table", fix, source.name))
    total = page.get("count", page.get("@odata.count"))
    if page.get("next") or page.get("@odata.nextLink") or (isinstance(total, int) and total > len(records)):
        of = f" of {total:,}" if isinstance(total, int) else ""
        return records, (
            f"This is one page of a download, with {len(records):,}{of} submissions. Get the rest.",
        )
    return records, ()


def _add(sheets: dict[str, list[Record]], sheet: str, record: Record, submission: int) -> None:
    """A repeat within a repeat also hangs from its submission."""
    row: Record = {}
    sheets.setdefault(sheet, []).append(row)
    for key, value in _flat(record, ""):
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            for item in value:
                _add(sheets, key, item, submission)
        else:
            row[key] = value
    row["_index" if sheet == MAIN_SHEET else "_parent_index"] = submission


def _flat(record: Record, group: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if key == "_validation_status" and isinstance(value, dict):
            yield key, value.get("uid") or value.get("label")
        elif key == "__system" and isinstance(value, dict):
            yield "ReviewState", value.get("reviewState")
        elif key == "_geolocation" and isinstance(value, list):
            yield from zip(("_geolocation_latitude", "_geolocation_longitude"), value, strict=False)
        elif key.startswith("_") and isinstance(value, list | dict):
            continue  # Attachments, tags and notes.
        elif isinstance(value, dict) and isinstance(point := value.get("coordinates"), list):
            yield from zip((f"{group}{key}_longitude", f"{group}{key}_latitude"), point, strict=False)
        elif isinstance(value, dict) and key not in _COUNTED:
            yield from _flat(value, f"{group}{key}/")
        else:
            yield group + key, value
