import csv
import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_contracts.source import Source
from data_contracts.tables import Dialect, book, grid, read_grid, read_table
from tests.data_contracts.tables.files import csv_text, problems_of, text_file, workbook, zipped

ROWS = [
    ["name", "place", "amount"],
    ["007", "Kédougou", "12.5"],
    ["b", "São João", "3"],
    ["c", "Año; 2", "40"],
]


def content(table):
    return [table.headers, *table.cells.to_numpy().tolist()]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"],
)
def test_encodings_and_separators(encoding, separator):
    table = read_table(text_file(csv_text(ROWS, delimiter=separator), encoding))
    assert content(table) == ROWS
    assert bool(table.warnings) == (not encoding.startswith("utf")), "a guessed code page is announced"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Новосёловка", "Красная Поляна", "Верхние Озерки"]),
        ("cp1256", ["الخرطوم بحري", "وادي حلفا", "القرية الجديدة"]),
    ],
)
def test_code_pages_of_other_scripts(encoding, names):
    source = text_file(csv_text([["place", "n"], *([name, 1] for name in names)]), encoding)
    assert read_table(source).cells["place"].tolist() == names


def test_the_encoding_can_be_set():
    source = text_file("place,n\nŞırnak,1\n", "cp1254")
    assert read_table(source, dialect=Dialect(encoding="cp1254")).cells["place"].tolist() == ["Şırnak"]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_line_endings_keep_row_numbers(ending):
    table = read_table(text_file(csv_text(ROWS, lineterminator=ending)))
    assert content(table) == ROWS
    assert table.cells.index.tolist() == [2, 3, 4]


def test_title_gaps_totals_and_notes_are_left_out_and_named():
    rows = [["Survey, round 2"], [], *([row[0], "", *row[1:]] for row in ROWS), ["Total", "", "", "55.5"]]
    rows.insert(4, ["", "", "", ""])
    rows += [[], ["Source: field office"]]
    for source in (text_file(csv_text(rows)), workbook({"Data": rows})):
        table = read_table(source)
        assert content(table) == ROWS
        assert table.cells.index.tolist() == [4, 6, 7]
        assert [warning.rpartition(": ")[2] for warning in table.warnings] == ["row 1.", "row 10.", "row 8."]


def test_a_last_row_of_bare_sums_is_a_total():
    assert content(read_table(text_file(csv_text([*ROWS, ["", "", "55.5"]])))) == ROWS
    assert len(read_table(text_file(csv_text([*ROWS, ["", "", "56.5"]]))).cells) == 4


def test_places_named_like_totals_stay():
    text = "place,n\nJumla,1\nTotal Petrol Station,2\nA,3\nB,4\nJumla,5\n"
    assert len(read_table(text_file(text)).cells) == 5
    assert len(read_table(text_file("place,n\nA,1\nJumla,5\n"), dialect=Dialect(keep_totals=True)).cells) == 2


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("Sèmè,".encode() + "café".encode("cp1252"), ["Sèmè", "café"]),
        ("CAFÉ’S,thé".encode("cp1252"), ["CAFÉ’S", "thé"]),  # É’ happens to be valid UTF-8.
    ],
)
def test_a_stray_byte_leaves_the_rest_of_its_line_alone(line, cells):
    table = read_table(Source("survey.csv", "place,trade\nSèmè,mill\n".encode() + line))
    assert content(table) == [["place", "trade"], ["Sèmè", "mill"], cells]


def test_joined_files_lose_their_second_header():
    assert content(read_table(text_file(csv_text([*ROWS[:2], ROWS[0], *ROWS[2:]])))) == ROWS


def test_excels_separator_line():
    assert content(read_table(text_file("sep=;\n" + csv_text(ROWS, delimiter=";")))) == ROWS


def test_an_answer_that_equals_a_known_header_is_not_the_header():
    text = "Who,Has,Job\n" + "2,lights;tv;lights;radio,education\n" * 3 + "1,lights,education\n"
    table = read_table(text_file(text), known=["lights", "education"])
    assert table.headers == ["Who", "Has", "Job"]


@pytest.mark.parametrize("text", ["1.5\n2.25\n0.3\n", "1,5\n2,25\n0,3\n", "kW\n1,5\n2,25\n0,3\n"])
def test_one_column_with_or_without_a_header(text):
    table = read_table(text_file(text), header_optional=True)
    assert table.numbers(table.headers[0]).tolist() == [1.5, 2.25, 0.3]


def test_a_workbook_away_from_its_corner_with_typed_cells():
    rows = [
        ["id", "amount", "day", "paid"],
        ["007", 1.234, dt.date(2024, 2, 1), True],
        [8, 0.1 + 0.2, None, False],
    ]
    table = read_table(workbook({"Notes": [["Read me first"]], "Data": rows}, top=3, left=2))
    assert content(table)[1:] == [["007", "1.234", "2024-02-01", "True"], ["8", "0.3", "", "False"]]
    assert table.cells.index.tolist() == [5, 6]
    assert table.sheet == "Data"


def test_a_name_merged_down_belongs_to_each_row():
    source = workbook(
        {"S": [["place", "n"], [None, 1], [None, 2]]}, finish=lambda s: s.merge_range("A2:A3", "Top")
    )
    assert read_table(source).cells["place"].tolist() == ["Top", "Top"]


def test_error_cells_are_announced():
    source = workbook({"S": ROWS}, finish=lambda sheet: sheet.write_formula("C2", "=1/0", None, "#DIV/0!"))
    assert "#DIV/0!" in read_table(source).warnings[0]


def test_a_sheet_can_be_chosen():
    source = workbook({"First": [["a", "b"], [1, 2]], "Second": ROWS})
    assert content(read_table(source, sheet="second")) == ROWS
    assert content(read_table(source, known=["name", "amount"])) == ROWS
    assert "Second" in problems_of(read_table, source, sheet="Secnd")[0].fix


def test_raw_rows_keep_blank_lines():
    assert read_grid(text_file("a,b\n\n1,2,3\n")).rows() == [["a", "b"], [], ["1", "2", "3"]]


def test_a_quote_left_open_does_not_swallow_rows():
    for text in ('a,b\n1,2\n3,"x\n4,y\n', 'a,b\n1,2\n3,"x\n4,"y"\n5,z\n'):
        assert problems_of(read_table, text_file(text))[0].row == 3


def test_quotes_inside_a_cell_and_cells_of_several_lines():
    table = read_table(text_file('a,b\n"x" ,32" tv\n"two\nlines",2\nlast,3\n'))
    assert content(table)[1:] == [["x", '32" tv'], ["two\nlines", "2"], ["last", "3"]]
    assert table.cells.index.tolist() == [2, 3, 4]


def test_a_row_with_too_many_cells_is_a_problem():
    table = read_table(text_file("a,b,c\nx,y,1\nx,y,1,200\nx,y,3\n"))
    assert [problem.row for problem in problems_of(table.raise_problems)] == [3]


def test_two_columns_of_one_name_matter_only_if_used():
    table = read_table(text_file("a,b,B\n1,2,3\n"))
    assert (table.find("A"), table.problems) == ("a", [])
    table.find("b")
    assert "Two columns" in table.problems[0].message


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"a,b\n", "no rows"),
        (b"%PDF-1.7\n", "not a table"),
        (b"<html><table>", "not a table"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (workbook({"S": ROWS}).data[:900], "damaged"),
        (zipped({"photo.jpg": "x"}).data, "no CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_table(data, message):
    (problem,) = problems_of(read_table, Source("upload", data))
    assert message in problem.message
    assert problem.file == "upload"


def test_two_thousand_columns_and_several_blocks(monkeypatch):
    monkeypatch.setattr(grid, "_BLOCK_CELLS", 6_000)
    rows = [[f"r{row}c{column}" for column in range(2_000)] for row in range(5)]
    assert content(read_table(text_file(csv_text([["Title"], [], *rows])))) == rows


def test_limits(monkeypatch):
    assert grid.MAX_ROWS >= 1_000_000
    assert "columns" in problems_of(read_table, text_file("a," * 20_000))[0].message
    far_corner = workbook({"S": ROWS}, finish=lambda sheet: sheet.write("XFD1048576", "stray"))
    assert "cells" in problems_of(read_table, far_corner)[0].message
    sparse = workbook({"S": ROWS}, finish=lambda sheet: sheet.write("AZ1000000", "stray"))
    assert "nearly all blank" in problems_of(read_table, sparse)[0].message
    monkeypatch.setattr(grid, "MAX_ROWS", 3)
    assert "rows" in problems_of(read_table, text_file(csv_text(ROWS)))[0].message
    monkeypatch.setattr(book, "MAX_UNPACKED_BYTES", 1_000)
    for source in (zipped({"a.csv": "1\n" * 1_000}), workbook({"S": ROWS})):
        assert "unpacks" in problems_of(read_table, source)[0].message


NAMES = st.text("abcÉéñç ,;\"'-=|", min_size=1, max_size=8).map(lambda text: f"n{text}x")


@given(
    records=st.lists(st.tuples(NAMES, st.integers(-(10**9), 10**9), NAMES), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")]),
    sign=st.sampled_from(["{}", "${}", "{} €", "KSh {}/="]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], [["Survey 2024"]], [["Survey; round 1, final"], []]]),
    margin=st.integers(0, 2),
    totals=st.booleans(),
    as_workbook=st.booleans(),
)
def test_a_table_in_a_random_dialect_reads_back(
    records, separator, encoding, marks, sign, quoting, title, margin, totals, as_workbook
):
    def money(cents):
        return sign.format(f"{cents / 100:,.2f}".translate(str.maketrans({".": marks[0], ",": marks[1]})))

    rows = [[" Name", "AMOUNT ", "Place"], *([name, money(cents), place] for name, cents, place in records)]
    rows += [["Total", money(sum(record[1] for record in records)), ""]] * totals
    rows = [*title, *([""] * margin + row for row in rows)]
    text = csv_text(rows, delimiter=separator, quoting=quoting)
    table = read_table(workbook({"S": rows}) if as_workbook else text_file(text, encoding))
    amounts = table.numbers(table.find("amount"))
    table.raise_problems()
    read = zip(
        table.cells[table.find("name")],
        (amounts * 100).round(),
        table.cells[table.find("place")],
        strict=True,
    )
    assert list(read) == records
    assert table.cells.index[0] == len(title) + 2
