"""Saving tables."""

import datetime
import tempfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mortlib as ml
from mortlib.files import writing
from mortlib.files.opening import open_sheets

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1+1"]


@settings(max_examples=20)
@given(
    st.lists(st.tuples(st.integers(0, 2000), st.integers(2_001_000, 10**8)), min_size=1, max_size=6),
    st.sampled_from(".,"),
)
def test_what_is_written_reads_back(rows, decimal):
    table = pd.DataFrame(rows, columns=["deaths", "exposure"]).rename_axis("age") / [1, 1000]
    with tempfile.TemporaryDirectory() as folder:
        for path in ml.write_tables({"mine": table}, folder, decimal=decimal):
            data = ml.read_mortality(path)
            assert np.c_[data.deaths, data.exposures].tolist() == table.to_numpy().tolist()


def test_text_stays_text(tmp_path):
    table = pd.DataFrame({"=head": FORMULAS, "n": -1.5}, index=pd.Index(["#N/A", "b", "c", "d", "é\x07"], name="@i"))
    text, book = ml.write_tables({"t": table}, tmp_path)
    assert text.read_text("utf-8-sig").splitlines()[:3] == ["'@i,'=head,n", "#N/A,'=1+1,-1.5", "b,'+A1,-1.5"]
    assert [[cell.data_type for cell in row] for row in openpyxl.load_workbook(book).active][1:] == [
        ["s", "s", "n"]
    ] * 5
    for path in (text, book):
        assert list(open_sheets(path)[0].cells[:, 1]) == ["=head", *map(str.strip, FORMULAS)]


def test_another_delimiter_cannot_cut_a_formula_out_of_a_text(tmp_path):
    text, _ = ml.write_tables({"t": pd.DataFrame({"cause": ["a;=1+1", "b\t=2"], "n": 1})}, tmp_path)
    assert text.read_text("utf-8-sig").splitlines()[1:] == ["a;'=1+1,1", "b\t'=2,1"]
    assert list(open_sheets(text)[0].cells[1:, 0]) == ["a;=1+1", "b\t=2"]


def test_labels_and_odd_values(tmp_path):
    index = pd.MultiIndex.from_tuples([(60, "a"), (61, "b")], names=["age", "cause"])
    table = pd.DataFrame({("q", 1): [np.nan, np.inf], ("on", 2): [datetime.datetime(1889, 4, 7), pd.NaT]}, index)
    for path in ml.write_tables({"t": table}, tmp_path):
        assert open_sheets(path)[0].cells.tolist() == [
            ["age", "cause", "q 1", "on 2"],
            ["60", "a", "", "1889-04-07"],
            ["61", "b", "inf", ""],
        ]


def test_names_stay_in_the_folder_and_apart(tmp_path):
    series = pd.Series([1.0])
    paths = ml.write_tables({"../a": series, "A": series, "x" * 40: series, "x" * 41: series}, tmp_path, "../CON")
    assert sorted(tmp_path.iterdir()) == sorted(paths) and paths[1].name == "_CON_A_2.csv"
    assert openpyxl.load_workbook(paths[-1]).sheetnames == ["a", "A_2", "x" * 31, "x" * 29 + "_2"]


@given(st.text())
def test_a_safe_name_is_one_plain_part(text):
    name = writing.safe_name(text)
    assert 0 < len(name.encode()) <= 101 and name[0] not in ".-" and not set(name) & set('/\\:*?"<>|\0\n ')


def test_a_failure_leaves_the_old_files_and_no_others(tmp_path):
    paths = ml.write_tables({"t": pd.Series([1.0])}, tmp_path)
    before = [path.read_bytes() for path in paths]
    with pytest.raises(ml.DataError, match="characters in a cell"):
        ml.write_tables({"t": pd.Series([2.0]), "u": pd.Series(["x" * 40_000])}, tmp_path)
    assert sorted(tmp_path.iterdir()) == sorted(paths) and [path.read_bytes() for path in paths] == before


def test_bad_arguments(tmp_path):
    (file := tmp_path / "file").touch()
    good = {"t": pd.Series([1])}
    for arguments in (({}, tmp_path), (good["t"], tmp_path), ({"t": [1]}, tmp_path), (good, None), (good, file)):
        with pytest.raises(ml.DataError):
            ml.write_tables(*arguments)
