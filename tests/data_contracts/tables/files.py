"""Tables saved in various ways, for the tests of every reader."""

import csv
import io
import zipfile

import pytest
import xlsxwriter

from data_contracts.errors import InputError
from data_contracts.source import Source


def text_file(text, encoding="utf-8", name="table.csv"):
    return Source(name, text.encode(encoding))


def csv_text(rows, **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(rows)
    return buffer.getvalue()


def workbook(sheets, top=0, left=0, finish=None):
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd", "strings_to_formulas": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(top + number, left, row)
        if finish:
            finish(sheet)
    return Source("table.xlsx", buffer.getvalue())


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Source("export.zip", buffer.getvalue())


def problems_of(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return caught.value.problems
