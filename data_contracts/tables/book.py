"""A file as one or more named sheets, told apart by content and not by its name."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.source import Source, SourceLike, open_source
from data_contracts.tables.delimited import read_delimited
from data_contracts.tables.dialect import Dialect
from data_contracts.tables.frames import frame_grid, is_labelled, is_parquet, read_labelled, read_parquet
from data_contracts.tables.grid import MAX_UNPACKED_BYTES, Grid
from data_contracts.tables.limits import check_memory, holding, is_limited, table_bytes
from data_contracts.tables.submissions import is_json, read_submissions
from data_contracts.tables.words import fold
from data_contracts.tables.workbook import inspect_sheets, read_sheet

TableLike: TypeAlias = SourceLike | pd.DataFrame
"""A path, a file's bytes as a `Source`, or a pandas DataFrame."""

FRAME_NAME = "DataFrame"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOKS = (".xlsx", ".xls")
_TABLES = (".csv", ".tsv", ".txt", ".dta", ".sav", ".zsav", ".parquet", *_WORKBOOKS)
Loaders = dict[str, Callable[[], Grid]]


class Book:
    """A workbook's sheets, the tables in a zip, or any other table as one sheet named "".

    Args:
        source: A path, a `Source` or a DataFrame.
        dialect: How text files were saved, where that cannot be worked out.
        known: Headers that the caller expects, which help to find the separator.
        row_bytes: The memory that the caller will spend on each row, to count against a `reading_limit`.
    """

    def __init__(
        self,
        source: TableLike,
        dialect: Dialect | None = None,
        known: Collection[str] = (),
        *,
        row_bytes: int = 0,
    ) -> None:
        self.dialect = dialect or Dialect()
        self.known = frozenset(map(fold, known))
        self._row_bytes, self._held_bytes = row_bytes, 0
        self._grids: dict[str, Grid] = {}
        self._folder = Path(source).parent if isinstance(source, str | Path) else None
        self._beside: list[Source] = []
        if isinstance(source, pd.DataFrame):
            self.source = Source(FRAME_NAME, b"")
            self._loaders: Loaders = {"": partial(frame_grid, source, FRAME_NAME)}
        else:
            self.source = open_source(source)
            with self._readable():
                self._loaders = self._open(self.source)
        self.sheets = list(self._loaders)
        if not self.sheets:
            raise self._error("The file holds no CSV file or Excel sheet", "Save the table as xlsx or CSV.")

    @property
    def digest(self) -> str:
        """The SHA-256 of the file or of the frame's cells, and of any file that was opened beside it."""
        data = self.source.data
        if not data:
            data = pd.util.hash_pandas_object(self.grid("").cells).to_numpy().tobytes()
        digest = hashlib.sha256(data)
        for other in self._beside:
            digest.update(other.data)
        return digest.hexdigest()

    def grid(self, sheet: str) -> Grid:
        """The cells of one of `sheets`, read on first use."""
        if sheet not in self._grids:
            with self._readable():
                self._grids[sheet] = grid = self._loaders[sheet]()
            self._held_bytes += table_bytes(len(grid.cells), grid.cells.size)
            self._held_bytes += int(grid.cells.memory_usage().sum())
        return self._grids[sheet]

    def sheet_named(self, wanted: str) -> str:
        """The sheet that a user means, whatever its case, folder or ending. Raises `InputError` if none."""
        if self.sheets == [""] or wanted in self.sheets:
            return wanted if wanted in self.sheets else ""
        if (sheet := self.sheet_like(wanted)) is None:
            raise self._error(f"There is no sheet named {wanted!r}", suggest(wanted, self.sheets))
        return sheet

    def further_sheet(self, wanted: str) -> str:
        """As `sheet_named`, or else a file in or under the folder of a book that was opened by its path."""
        if (sheet := wanted if wanted in self._loaders else self.sheet_like(wanted)) is not None:
            return sheet
        parts = PurePosixPath(wanted.replace("\\", "/")).parts
        # The last part may be a sheet, as in "assets.xlsx/Section 5".
        for count in (len(parts), len(parts) - 1) if self._folder and ".." not in parts else ():
            path = Path(self._folder or "", *parts[:count])
            if not Path(*parts).anchor and path.suffix.lower() in _TABLES and path.is_file():
                self._beside.append(other := open_source(path))
                with self._readable():
                    added = self._member(PurePosixPath(*parts[:count]).as_posix(), lambda: other)
                self._loaders |= added
                if (sheet := self.sheet_like(wanted)) is not None or count == len(parts):
                    return sheet or next(iter(added))
        fix = "Put it in one zip or workbook with the main table"
        fix += ", or in the same folder." if self._folder else "."
        named = [sheet for sheet in self._loaders if sheet]
        raise self._error(
            f"There is no sheet or file named {wanted!r}", f"{suggest(wanted, named)} {fix}" if named else fix
        )

    def sheet_like(self, wanted: str) -> str | None:
        """The sheet whose name is `wanted` but for case, folder or ending, if there is one."""
        for spelled in (str, lambda sheet: sheet.rpartition(".")[0], _file_name, _stem):
            for sheet in self._loaders:
                if sheet and fold(wanted) == fold(spelled(sheet)):
                    return sheet
        return None

    def _open(self, source: Source, *, is_member: bool = False) -> Loaders:
        data = source.data
        check_memory(source.name, text_bytes=len(data) // 4)
        if data.startswith(_ZIP):
            return self._open_zip(source, is_member)
        if data.startswith(_OLD_EXCEL):
            check_memory(source.name, text_bytes=len(data) * 4)
            return _open_workbook(source, ())
        if is_parquet(data):
            return {"": partial(read_parquet, source)}
        if is_labelled(data):
            return {"": partial(read_labelled, source, self.dialect.encoding)}
        if is_json(data):
            grids = read_submissions(source)
            return {sheet: partial(grids.__getitem__, sheet) for sheet in grids}
        return {"": partial(read_delimited, source, self.dialect, self.known)}

    def _open_zip(self, source: Source, is_member: bool) -> Loaders:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        names = archive.namelist()
        if not (is_workbook := "xl/workbook.xml" in names):
            names = [name for name in names if _is_table(name) and not is_member]
        members = list(map(archive.getinfo, names))
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            message = f"The file unpacks to more than {MAX_UNPACKED_BYTES // 10**6:,} MB"
            raise self._error(message, "Split it, or remove unused sheets and columns.")
        # zipfile cannot unpack the other methods a piece at a time.
        if is_limited() and any(member.compress_type > zipfile.ZIP_DEFLATED for member in members):
            raise self._error("The zip is packed in an unusual way", "Zip it again with the usual settings.")
        if is_workbook:
            return _open_workbook(source, inspect_sheets(archive, source.name))

        def unpacked(member: zipfile.ZipInfo) -> Source:
            check_memory(source.name, text_bytes=member.file_size)
            with archive.open(member) as stream:
                return Source(source.name, stream.read(member.file_size + 1))

        loaders: Loaders = {}
        for member in members:
            with holding(self._held_bytes):
                loaders |= self._member(member.filename, partial(unpacked, member))
        return loaders

    def _member(self, name: str, content: Callable[[], Source]) -> Loaders:
        """A file's sheets under its name. Only a workbook has to be opened to learn what they are."""

        def first_sheet() -> Grid:
            if not (loaders := self._open(content(), is_member=True)):
                raise self._error(f"{name} is not a table", "Save it as xlsx or CSV.")
            return next(iter(loaders.values()))()

        def named(load: Callable[[], Grid], sheet: str) -> Grid:
            return replace(load(), sheet=sheet)

        loaders: Loaders = {name: first_sheet}
        if name.lower().endswith(_WORKBOOKS):
            source = content()
            self._held_bytes += table_bytes(text_bytes=len(source.data) * 2)
            sheets = self._open(source, is_member=True)
            loaders = {name if len(sheets) == 1 else f"{name}/{sheet}": sheets[sheet] for sheet in sheets}
        return {sheet: partial(named, load, sheet) for sheet, load in loaders.items()}

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            with holding(self._held_bytes, self._row_bytes):
                yield
        except InputError:
            raise
        # zipfile raises the last three for a password, a rare compression and a bad offset.
        except (
            CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            OSError,
            RuntimeError,
            ValueError,
        ) as error:
            message = "The file is damaged, cut short or locked with a password"
            raise self._error(
                message, "Open it, and save it again as xlsx or CSV with no password."
            ) from error

    def _error(self, message: str, fix: str) -> InputError:
        return InputError(Problem(message, fix, file=self.source.name))


def _open_workbook(source: Source, warnings: tuple[str, ...]) -> Loaders:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)

    def load(name: str) -> Grid:
        return read_sheet(workbook.get_sheet_by_name(name), source.name, warnings)

    return {sheet.name: partial(load, sheet.name) for sheet in sheets}


def _is_table(name: str) -> bool:
    is_attachment = name.startswith("media/") and name.lower().endswith(_WORKBOOKS)
    is_litter = "__MACOSX" in name or _file_name(name).startswith("~$")
    return name.lower().endswith(_TABLES) and not (is_attachment or is_litter)


def _file_name(sheet: str) -> str:
    return sheet.rpartition("/")[2]


def _stem(sheet: str) -> str:
    return _file_name(sheet).rpartition(".")[0]
