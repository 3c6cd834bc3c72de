"""A file as one or more named sheets, told apart by content and not by its name."""

import io
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.source import Source, SourceLike, open_source
from data_contracts.tables.delimited import read_delimited
from data_contracts.tables.dialect import Dialect
from data_contracts.tables.grid import MAX_UNPACKED_BYTES, Grid
from data_contracts.tables.words import fold
from data_contracts.tables.workbook import inspect_sheets, read_sheet

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_TEXT_TABLES = (".csv", ".tsv", ".txt")


class Book:
    """A workbook's sheets, a zip's CSV files, or a text file as one sheet named ""."""

    def __init__(
        self, source: SourceLike, dialect: Dialect | None = None, known: Collection[str] = ()
    ) -> None:
        self.source = open_source(source)
        self.dialect = dialect or Dialect()
        self.known = frozenset(map(fold, known))
        self.sheets = [""]
        self._archive: zipfile.ZipFile | None = None
        self._workbook: CalamineWorkbook | None = None
        self._warnings: tuple[str, ...] = ()
        self._grids: dict[str, Grid] = {}
        with self._readable():
            if self.source.data.startswith(_ZIP):
                self._open_zip()
            elif self.source.data.startswith(_OLD_EXCEL):
                self._open_workbook()
        if not self.sheets:
            raise self._error("The file holds no CSV file or Excel sheet", "Save the table as xlsx or CSV.")

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            with self._readable():
                self._grids[sheet] = self._read(sheet)
        return self._grids[sheet]

    def sheet_named(self, wanted: str) -> str:
        if self.sheets == [""] or wanted in self.sheets:
            return wanted if wanted in self.sheets else ""
        for sheet in self.sheets:
            if fold(wanted) in (fold(sheet), fold(sheet.rpartition(".")[0])):
                return sheet
        raise self._error(f"There is no sheet named {wanted!r}", suggest(wanted, self.sheets))

    def _read(self, sheet: str) -> Grid:
        if self._workbook:
            return read_sheet(self._workbook.get_sheet_by_name(sheet), self.source.name, self._warnings)
        if self._archive:
            member = Source(self.source.name, self._archive.read(sheet))
            return replace(read_delimited(member, self.dialect, self.known), sheet=sheet)
        return read_delimited(self.source, self.dialect, self.known)

    def _open_zip(self) -> None:
        archive = zipfile.ZipFile(io.BytesIO(self.source.data))
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            names = [name for name in names if name.lower().endswith(_TEXT_TABLES) and "__MACOSX" not in name]
        if sum(archive.getinfo(name).file_size for name in names) > MAX_UNPACKED_BYTES:
            message = f"The file unpacks to more than {MAX_UNPACKED_BYTES // 10**6:,} MB"
            raise self._error(message, "Split it, or remove unused sheets and columns.")
        if "xl/workbook.xml" in names:
            self._warnings = inspect_sheets(archive, self.source.name)
            self._open_workbook()
        else:
            self._archive, self.sheets = archive, names

    def _open_workbook(self) -> None:
        self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(self.source.data))
        sheets = [sheet for sheet in self._workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in sheets]

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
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
