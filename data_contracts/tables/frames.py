"""Tables whose columns have names and types of their own: DataFrames, Parquet, Stata and SPSS."""

import io
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.source import Source
from data_contracts.tables.grid import PADDING, Grid, check_size
from data_contracts.tables.limits import check_memory
from data_contracts.tables.numbers import TWO_WAYS
from data_contracts.tables.words import is_unknown

_OLD_STATA = re.compile(rb"[\x68-\x73][\x01\x02]\x01.{7}", re.DOTALL)
_LARGEST_WHOLE = 1e18


def is_parquet(data: bytes) -> bool:
    """Whether the bytes start and end as a Parquet file does."""
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\x00" in data[:200])


def is_labelled(data: bytes) -> bool:
    """Whether the bytes start as a Stata or an SPSS file does."""
    return data.startswith((b"<stata_dta>", b"$FL2", b"$FL3")) or bool(_OLD_STATA.match(data))


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """A frame as it would be saved: its names in row 1. An index of times or with a name is a column."""
    if any(level is not None for level in frame.index.names) or isinstance(frame.index, pd.DatetimeIndex):
        levels = frame.index.set_names([level or "time" for level in frame.index.names]).to_frame(index=False)
        levels = levels.loc[:, ~levels.columns.isin(frame.columns)]
        frame = pd.concat([levels, frame.reset_index(drop=True)], axis=1)
    check_size(len(frame), frame.shape[1], name)
    columns, exact = {}, set()
    for position, (header, values) in enumerate(frame.items()):
        header = "/".join(map(str, filter(None, header))) if isinstance(header, tuple) else str(header)
        texts, numbers = _as_text(values)
        exact.update(numbers)
        columns[position] = pd.concat([pd.Series([header.strip()], dtype="str"), texts], ignore_index=True)
    cells = pd.DataFrame(columns, copy=False)
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    widths = np.full(len(cells), len(columns))
    return Grid(cells, widths, name, exact_numbers=frozenset(exact), starts_with_header=True)


def _as_text(values: pd.Series) -> tuple[pd.Series, list[str]]:
    """The cells, and those true numbers among them that could be taken for thousands."""
    if values.dtype == object and not all(isinstance(value, str) for value in values.dropna()):
        codes = np.arange(len(values))
        texts = pd.Series([cell_text(value) for value in values], dtype="str")
        numbers = texts[np.array([isinstance(value, float) for value in values], dtype=bool)]
    else:
        codes, distinct = pd.factorize(values)
        distinct = distinct.astype(distinct.categories.dtype) if distinct.dtype == "category" else distinct
        texts = pd.Series(distinct).astype("str")
        numbers = texts[:0]
        if pd.api.types.is_float_dtype(distinct):
            texts = numbers = texts.str.removesuffix(".0")
    texts = pd.concat([texts.str.strip(PADDING), pd.Series([""], dtype="str")])  # A blank's code is -1.
    return pd.Series(texts.array.take(codes)), numbers[numbers.str.fullmatch(TWO_WAYS)].tolist()


def cell_text(value: Any) -> str:
    """A Python value as a person would type it. A collection becomes a list such as "lights:4;tv"."""
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        entries = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return ";".join(map(_entry_text, entries)) or "none"
    if value is None or pd.isna(value):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_WHOLE:
        return str(int(value))
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.encode(errors="replace").decode()


def _entry_text(entry: Any) -> str:
    if isinstance(entry, list | tuple) and len(entry) == 2:
        name, count = entry
        counted = "" if count is True else "0" if count is False else cell_text(count)
        return f"{name}:{counted}" if counted else str(name)
    return cell_text(entry)


def read_parquet(source: Source) -> Grid:
    """A Parquet file, once its footer and its dictionaries show that it fits in memory."""
    import pyarrow as pa  # type: ignore[import-untyped, unused-ignore]
    from pyarrow import compute, parquet

    about = parquet.read_metadata(io.BytesIO(source.data))
    groups = [about.row_group(number) for number in range(about.num_row_groups)]
    chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
    cells = sum(chunk.num_values for chunk in chunks)
    text_bytes = sum(chunk.total_uncompressed_size for chunk in chunks)
    check_size(about.num_rows, about.num_columns, source.name)
    check_memory(source.name, rows=about.num_rows, cells=cells, text_bytes=text_bytes)
    # A long text is stored once however many rows hold it, so it is measured before it is repeated.
    texts = sorted({chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"})
    table = parquet.ParquetFile(io.BytesIO(source.data), read_dictionary=texts).read(use_threads=False)
    arrays = [array for column in table.columns for array in column.chunks]
    while arrays:
        array = arrays.pop()
        if pa.types.is_struct(array.type):
            arrays += array.flatten()
        elif pa.types.is_nested(array.type):
            arrays.append(array.values)
        elif pa.types.is_dictionary(array.type) and not pa.types.is_primitive(array.type.value_type):
            text_bytes += compute.binary_length(array.dictionary).take(array.indices).sum().as_py() or 0
    check_memory(source.name, rows=about.num_rows, cells=cells, text_bytes=text_bytes)
    return frame_grid(table.to_pandas(integer_object_nulls=True, use_threads=False), source.name)


def read_labelled(source: Source, encoding: str | None) -> Grid:
    """A Stata or SPSS file. A code with a value label becomes that label, and a missing one blank."""
    import pyreadstat

    reader: Any = pyreadstat.read_sav if source.data.startswith(b"$FL") else pyreadstat.read_dta

    def read(**options: Any) -> Any:
        for page in (encoding,) if encoding else (None, "cp1252"):
            try:
                return reader(io.BytesIO(source.data), encoding=page, **options)
            except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
                failure = error
        raise ValueError(str(failure))

    _, about = read(metadataonly=True)
    # A compressed SPSS file may not state its rows. No cell takes less than a byte, or than 1/1000 zipped.
    most_cells = len(source.data) * (1_000 if source.data.startswith(b"$FL3") else 1)
    rows = about.number_rows if (about.number_rows or 0) > 0 else most_cells // max(about.number_columns, 1)
    cells, row_width = rows * about.number_columns, sum(about.variable_storage_width.values())
    check_size(rows, about.number_columns, source.name)
    check_memory(source.name, rows=rows, cells=cells, text_bytes=rows * row_width // 4)
    frame, about = read()
    text_bytes = 0
    for header, labels in about.variable_value_labels.items():
        frame[header] = _labelled(frame[header], labels)
        text_bytes += rows * max(map(len, labels.values()), default=0) // 2
    check_memory(source.name, rows=rows, cells=cells, text_bytes=text_bytes)
    questions = {header: label for header, label in about.column_names_to_labels.items() if label}
    return replace(frame_grid(frame, source.name), labels=questions)


def _labelled(values: pd.Series, labels: Mapping[Any, str]) -> pd.Series:
    # Labels often repeat their code, as in "2. No".
    plain = {
        code: re.sub(rf"^[\[(]?0*{re.escape(cell_text(code))}(?:[.)\]:=]| -) ?(?=[^\d\s])", "", label).strip()
        for code, label in labels.items()
    }
    # Two villages of one name must stay two.
    uses = Counter(plain[code] for code in values.dropna().unique().tolist() if code in plain)
    plain = {
        code: f"{label} [{cell_text(code)}]" if uses[label] > 1 and not is_unknown(label) else label
        for code, label in plain.items()
        if label
    }
    return values.astype(object).map(lambda code: plain.get(code, code))
