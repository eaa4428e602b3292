"""Bytes to a grid, and a grid to a table."""

import datetime
import gzip
import io
import struct
import zipfile

import pandas as pd
import pytest

from mortlib import limits
from mortlib.errors import DataError, DataWarning
from mortlib.files.opening import Upload, one_sheet, open_sheets
from mortlib.files.opening.header import Layout

pytestmark = pytest.mark.filterwarnings("error")
FIELDS = {"age": ["x"], "deaths": ["Dx"]}


def open_grid(source, **options):
    return one_sheet(open_sheets(source, **options))


def table(text, columns=None, where=None, **options):
    layout = Layout(FIELDS, [list(FIELDS)], columns)
    sheets = open_sheets(text.encode() if isinstance(text, str) else text, **options)
    return layout.table(one_sheet(sheets, layout.fits), where).columns


def deaths(text, **options):
    return list(table(text, **options)["deaths"].texts)


def test_every_kind_of_source_gives_the_same_grid(tmp_path):
    path = tmp_path / "mine.xls"  # a name that belies the content
    path.write_bytes(content := b"a,b\n1,2\n")
    with path.open() as text, path.open("rb") as binary:
        grids = [open_grid(source) for source in (path, str(path), text, binary, Upload("mine.xls", content))]
    assert {grid.name for grid in grids} == {"mine.xls"}
    grids += [open_grid(source) for source in (content, memoryview(content), io.StringIO(content.decode()))]
    assert all(grid.cells.tolist() == [["a", "b"], ["1", "2"]] for grid in grids)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("nowhere/at/all.csv", "cannot be opened: No such file"),
        (".", "cannot be opened: (Is a directory|Permission denied)"),
        ("a\0b", "cannot be opened"),
        (3, "this is a int"),
        (b"", "is empty"),
        (b" \n,,\n", "is empty"),
        (b"<!DOCTYPE html><title>Log in</title>", "web page"),
        (gzip.compress(b"a,b", mtime=0)[:-9], "cannot be read"),
        (b"\x89PNG\x01\x02\x03\x04", "neither text nor"),
        (b"PK\x03\x04 and no more", "cannot be read as an Excel workbook"),
        ("é,b\n".encode() + "é,2".encode("cp1252"), "row 2: the text is not valid utf-8"),
        (b'a,b,c\n1,"2,3\n4,5,6\n7,8,9\n', "row 2: a cell runs on"),
    ],
)
def test_what_is_no_table_is_refused_by_name(source, words):
    with pytest.raises(DataError, match=words):
        open_grid(source)


@pytest.mark.parametrize(
    ("word", "page"),
    [
        *(
            (word, "cp1250")
            for word in ("Česká republika", "věk", "úmrtí žen", "Plzeň", "Łódź", "Győr", "odchod do důchodu")
        ),
        *(
            (word, "cp1252")
            for word in ("décès", "España", "Tromsø", "São Paulo", "Österreich", "Genève", "invalidità")
        ),
    ],
)
def test_code_pages_are_told_apart(word, page):
    for encoding in (page, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
        assert open_grid(f"name;n\n{word};1".encode(encoding)).cells[1, 0] == word


@pytest.mark.parametrize(
    ("word", "page"),
    [
        ("Москва", "cp1251"),
        ("Išėjimas", "cp1257"),
        *((word, "cp850") for word in ("Décès", "Müller", "Dödsfall", "Invalidité", "España", "Größe")),
        *((word, "cp852") for word in ("Muži", "důchod", "Česko")),
        *((word, "mac_roman") for word in ("Männer", "Québec", "Pensão")),
    ],
)
def test_a_third_code_page_is_reported_and_can_be_named(word, page):
    content = f"name;n\n{word};1".encode(page)
    with pytest.warns(DataWarning, match="encoding="):
        open_grid(content)
    assert open_grid(content, encoding=page).cells[1, 0] == word


@pytest.mark.parametrize("text", ["member’s age", "“Deaths” – men…", "„Männer“", "age×year", "20°C, § 4", "Škoda"])
def test_ordinary_punctuation_raises_no_doubt_of_the_code_page(text):
    assert open_grid(f"name;n\n{text};1".encode("cp1252")).cells[1, 0] == text


@pytest.mark.parametrize(("early", "late", "page"), [("Úmrtí", "důchod", "cp1250"), ("Invalidité", "Décès", "cp1252")])
def test_the_code_page_is_settled_by_a_letter_late_in_a_long_file(early, late, page):
    text = "cause;n\n" + f"{early};1\n" * 150_000 + f"{late};1"
    assert open_grid(text.encode(page)).cells[-1, 0] == late


def test_an_unknown_encoding_is_refused():
    with pytest.raises(DataError, match="is not known"):
        open_grid(b"a,b", encoding="klingon")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age;deaths\n0;1,5\n1;2,5", ["1,5", "2,5"]),
        ("Czechia, males, 2010\nDeaths, by age\nage;deaths\n0;1,5\n1;2,5", ["1,5", "2,5"]),
        ("age deaths\n0 1,5\n1 2,5", ["1,5", "2,5"]),
        ("age\tdeaths\n0\t1 234 567\n1\t2 345", ["1 234 567", "2 345"]),
        ("age|deaths|note\n0|1|a, b; c\n1|2|d, e; f", ["1", "2"]),
        ("age,note,deaths\n0,a;b,1\n1,c;d,2", ["1", "2"]),
        ("age,date,deaths\n0,31 Jan 2024,1\n1,3 Feb 2024,2", ["1", "2"]),
        ('age, deaths\n0, "1,234"\n1, 2', ["1,234", "2"]),
        ("sep=;\rage;deaths\r0;1\r", ["1"]),
        ('age,deaths,note\n0,1,"two\nlines"\n1,2,', ["1", "2"]),
        ("  age   deaths\n\t0      1\n    1\t\t2  ", ["1", "2"]),
    ],
)
def test_delimiters(text, expected):
    assert deaths(text) == expected


def test_rows_keep_their_numbers_below_titles_and_above_notes():
    found = table(
        "sep=,\nTitle\n\nAGE (years),D_x\n(years),(number)\n60,1\n\n61,2\n,\nSource: CZSO, 2024\n* provisional"
    )
    assert list(found["age"].rows + 1) == [6, 8]
    assert found["deaths"].where(1) == 'the upload, row 8, column B ("D_x")'


@pytest.mark.parametrize(
    "text", ["age,deaths\n0,1\n1,2\nlost,n/a", "age,deaths\nlost,n/a\n0,1\n1,2", "age,deaths\n0,1\n1,2\nTotal,3"]
)
def test_a_row_that_might_be_data_is_not_left_out_in_silence(text):
    with pytest.warns(DataWarning, match="row [24].*left out"):
        assert deaths(text) == ["1", "2"]


@pytest.mark.parametrize("last", ["6O,2", "100 and over,"])
def test_a_damaged_last_row_stays_for_the_reader_to_refuse(last):
    assert len(deaths(f"age,deaths\n0,1\n{last}")) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,deaths\n0,1,5\n1,2", "row 2 has 3 cells"),
        ("age,deaths,note\n0,1,\n1,2,5,", "row 3 has 4 cells"),
        ("age deaths n\n0 1 5\n1 5\n2 3 4", "row 3 has 2 cells"),
        ("age,deaths,Dx\n0,1,2", 'B .* and C .* could both be deaths.*columns={"deaths": "B"}'),
        ("age,dead\n0,1", 'no column for deaths. Row 1 .* "age", "dead"'),
        ("age,deaths (thousands)\n0,1", "no column for deaths"),
        ("age,deaths\n,(thousands)\n0,1", "is a scale"),
        ("age,deaths\n,per 1000\n0,1", "is a scale"),
        ("age,deaths\n", "no rows of data"),
    ],
)
def test_tables_that_would_be_misread_are_refused(text, words):
    with pytest.raises(DataError, match=words):
        table(text)


def test_an_explicit_mapping_outranks_the_aliases():
    text = "X,age,deaths,Men,Men\n1,60,9,4,5"
    assert list(table(text)["age"].texts) == ["60"]
    assert deaths(text, columns={"deaths": "E"}) == ["5"]
    assert deaths("age,deaths,Mine\n0,1,2", columns={"deaths": "mine"}) == ["2"]
    for columns, words in (({"death": "Men"}, "has the key"), ({"deaths": "age"}, "no column for age"), (["a"], "map")):
        with pytest.raises(DataError, match=words):
            table("age,deaths\n0,1", columns=columns)


def test_sheets(workbook):
    rows = [["age", "deaths"], [0, 1.234], [1, datetime.date(1950, 4, 3)]]
    assert deaths(workbook(Notes=[["Read me"]], Data=rows)) == ["1.234", "1950-04-03"]
    both = workbook(Men=rows, Women=[["age", "deaths"], [0, 7]])
    assert deaths(both, sheet="Women") == ["7"]
    for sheet in (None, "Children"):
        with pytest.raises(DataError, match='sheet= one of "Men", "Women"'):
            table(both, sheet=sheet)


def test_a_formula_with_no_result_is_not_taken_for_a_blank(workbook):
    assert deaths(workbook(Data=[["age", "deaths"], [0, "=1+1"], [1, None]])) == ["=1+1", ""]


def test_an_old_workbook_is_read():
    """Excel 2.1 records: the start, a label, a number and the end."""
    records = [
        (9, b"\0\0\x10\0"),
        (4, bytes(7) + b"\3age"),
        (3, b"\1" + bytes(6) + struct.pack("<d", 1.234)),
        (10, b""),
    ]
    grid = open_grid(b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in records))
    assert grid.cells.tolist() == [["age"], ["1.234"]]
    assert grid.stored.tolist() == [[False], [True]]


@pytest.mark.parametrize(
    ("limit", "words"), [("FILE_BYTES", "bytes"), ("ROWS", "rows"), ("COLUMNS", "columns"), ("CELLS", "cells")]
)
def test_limits(limit, words, monkeypatch, workbook):
    rows = [[1] * 12] * 12
    sources = (b"1,1,1,1,1,1,1,1,1,1,1,1\n" * 12, workbook(Data=rows))
    monkeypatch.setattr(limits, limit, 10)
    for source in sources:
        with pytest.raises(DataError, match=f"{words} in .* limit of 10"):
            open_grid(source)


def test_a_workbook_is_measured_as_unpacked(monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 100_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(DataError, match="100,000 bytes in the upload, unpacked"):
        open_grid(packed.getvalue())
    understated = packed.getvalue().replace(struct.pack("<I", 100_000), struct.pack("<I", 100))
    with pytest.raises(DataError, match="BadZipFile"):
        open_grid(understated)


def test_gzip_is_unpacked_within_the_limit(monkeypatch):
    assert deaths(Upload("mine.csv.gz", gzip.compress(b"age,deaths\n0,1"))) == ["1"]
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(DataError, match="limit of 10,000"):
        open_grid(gzip.compress(b"1,2\n" * 10_000))


@pytest.mark.parametrize(
    "text", ['"age" "deaths"\n"7" 60 4\n"9" 61 5\n', "age\tdeaths\n1\t60\t4\n2\t61\t5", "age,deaths\n1,4,\n2,5,"]
)
def test_row_names_as_r_writes_them_but_not_a_closing_delimiter(text):
    assert deaths(text) == ["4", "5"]


def test_a_dataframe_is_read_as_a_sheet():
    frame = pd.DataFrame({"age": [60, 61], "Dx": [1.234, None], "day": pd.to_datetime(["1950-04-03", None])})
    for same in (frame, frame.set_axis([7, 3]), frame.set_index("age"), frame.convert_dtypes()):
        grid = open_grid(same)
        assert grid.cells.tolist() == [["age", "Dx", "day"], ["60", "1.234", "1950-04-03"], ["61", "", ""]]
        assert grid.stored[1].all()


def test_where_picks_rows():
    text = "Region,Year,age,deaths\nNorth East,2019,0,1\nNorth,2019,0,2\nNorth,2020,0,3\nSouth,2020,0,4"
    assert deaths(text, where={"region": "north"}) == ["2", "3"]
    assert deaths(text, where={"A": ["North", "South"], "Year": 2020}) == ["3", "4"]
    for where, words in (
        ({"Region": "Nort"}, 'no row with .Nort.* one of "North East", "North", "South"'),
        ({"Region": ["North", "West"]}, "no row with 'West'"),
        ({"Region": []}, "no row with"),
        ({"Area": "North"}, "no columns headed 'Area'"),
        ("North", "must map"),
    ):
        with pytest.raises(DataError, match=words):
            table(text, where=where)
