import csv
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import mortlib as ml
from mortlib.compendium import czechia, places
from mortlib.compendium.published import read_paper
from mortlib.deras.method import deras_life_table
from mortlib.deras.paths import read_list

ONE = "t d true 65 90 110 2010 2010 complete Data/males.csv out.csv"
MANY = "--input Data/males.csv --output-dir out"


def sections(path, delimiter=";"):
    parts = Path(path).read_text("utf-8-sig").split("\n\n")
    return [list(csv.reader(part.splitlines(), delimiter=delimiter)) for part in parts]


def names(folder="out"):
    return sorted(path.name for path in Path(folder).iterdir())


def test_figure_9_as_printed(deras, real_file):
    office = ml.read_czso(real_file("czechia/UT2010M.XLS"))
    pooled = [table.groupby(np.minimum(table.index, 100)).sum() for table in (office.deaths, office.population)]
    ml.write_deras(replace(office, deaths=pooled[0], population=pooled[1]), "Data/males.csv")
    assert deras(ONE) == (0, "")
    _, table, inputs, model = sections("out.csv")
    paper = read_paper(places.shipped() / "data/published/deras")
    ours = {
        "figure9_life_table": {
            f"{row[0]}, {name}": cell for row in table[2:] for name, cell in zip(table[1], row, strict=True)
        },
        "figure9_input": {
            f"{row[0]}, {name}": cell for row in inputs[2:] for name, cell in zip(inputs[1], row, strict=True)
        },
        "figure9_model": {
            f"{x}, {name}": row[i]
            for x, row in enumerate(model[3:])
            for i, name in ((0, "unadjusted"), (2, "adjusted"))
        },
    }
    wrong = {(name, cell) for (name, cell), text in paper.cells().items() if name in ours and ours[name][cell] != text}
    assert not wrong
    assert model[3][3:] == ["79", "0,99703718", "SUCCESS"]


def test_the_four_sections(deras):
    assert deras(ONE) == (0, "")
    heading, table, inputs, model = sections("out.csv")
    assert [row[0] for row in heading] == [
        "Complete Life Table",
        "Country",
        "Region",
        "Sex",
        "Year / Period",
        "Program Version",
    ]
    assert heading[-1][1].startswith("mortlib ") and "DeRaS" not in Path("out.csv").read_text()
    assert table[:2] == [["Life Table Data"], ["x", "qx", "lx", "dx", "Lx", "Tx", "ex"]]
    assert table[-1][:2] == ["110+", "1,000000"]
    assert inputs[:2] == [["Input data"], ["x", "Dx", "Px", "Bv"]] and inputs[-1] == ["110+", "", "", ""]
    assert model[1] == ["Unadjusted", "Thatcher, 65-90", "Adjusted"] and len(model) == 3 + 111


@pytest.mark.parametrize(
    ("letter", "rate"),
    [
        ("k", lambda x, a, b: 1 / (1 + np.exp(-b * (x + 0.5)) / a)),
        ("t", lambda x, a, b, c: c + 1 / (1 + np.exp(-b * (x + 0.5)) / a)),
        ("g", lambda x, a, b: a * b ** (x + 0.5)),
        ("m", lambda x, a, b, c: a + b * c ** (x + 0.5)),
        ("c", lambda x, a, b, c: np.exp(a * x**2 + b * x + c)),
        ("h", lambda x, a, b: np.log(1 + b * np.exp(a * x))),
    ],
)
def test_the_written_parameters_give_the_written_q(deras, letter, rate):
    assert deras(f"{letter}{ONE[1:]} ,")[0] == 0
    rows = sections("out.csv", ",")[3][3:]
    q = 1 - np.exp(-rate(np.arange(65, 111), *(float(row[1]) for row in rows if row[1])))
    assert [row[2] for row in rows[65:]] == [f"{value:.6f}" for value in q]


def test_each_argument_reaches_the_table(deras, counts):
    assert deras("G l FALSE 60 80 103 2009 2011 abridged Data/males.csv out.csv '|'") == (0, "")
    choices = {"law": "gompertz", "weights": "logistic", "moving_weights": False, "fit_ages": (60, 80)}
    expected = deras_life_table(*counts.period(2009, 2011), sex="male", top_age=103, abridged=True, **choices).table
    heading, table, inputs, _ = sections("out.csv", "|")
    assert (heading[0], heading[4][1], table[-1][0]) == (["Abridged Life Table"], "2009-2011", "100+")
    assert [row[1] for row in table[2:]] == [f"{q:.6f}" for q in expected["qx"]]
    assert float(inputs[-1][1]) == counts.deaths.loc[103:].sum().sum()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("t d", "x d", "model is 'x'. Choose from 'k', 't'"),
        ("t d", "all d", "model is 'all'"),
        ("t d", "t x", "'x' is not one of e, l"),
        ("complete", "combined", "output_type is 'combined'"),
        ("65 90", "59 90", "first fitting age is 59"),
        ("65 90", "65 79", "last fitting age is 79. It must be a whole number from 80 to 90"),
        ("110", "121", "top age is 121"),
        ("110", "89", "top age is 89"),
        ("2010 2010", "2010 2009", "last year is 2009"),
        ("2010 2010", "999 2010", "first year is 999"),
        (" out.csv", "", "takes 11 arguments, or 12 with the delimiter. There are 10"),
        ("out.csv", "out.csv 5", "delimiter is '5'"),
        ("out.csv", "out.csv --sum", "--sum goes with --input"),
        (ONE, "--input a.csv", "both --input and --output-dir"),
        (ONE, f"{MANY} --abridged --graphs lx", "need a complete table"),
    ],
)
def test_wrong_arguments_exit_with_2(deras, old, new, message):
    code, errors = deras(ONE.replace(old, new))
    assert code == 2 and message in errors and names(".") == ["Data"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("males", "absent", "cannot be opened: No such file"),
        ("2010 2010", "2010 2012", "no year 2012"),
        ("out.csv", "Data/males.csv", "would replace the input"),
        ("out.csv", "Data", "cannot be written"),
    ],
)
def test_a_failure_is_one_message_and_leaves_no_file(deras, old, new, message):
    code, errors = deras(ONE.replace(old, new))
    assert (code, errors.count("\n")) == (1, 1) and message in errors
    assert (names("."), names("Data")) == (["Data"], ["males.csv"])


def test_windows_paths(deras):
    assert deras(ONE.replace("Data/males.csv out.csv", r".\DATA\Males.CSV data\new/out.csv")) == (0, "")
    assert names("Data/new") == ["out.csv"]


def test_an_output_never_replaces_a_file_that_differs_in_case(deras):
    before = Path("Data/males.csv").read_bytes()
    deras(ONE.replace("out.csv", "data/MALES.csv"))
    assert Path("Data/males.csv").read_bytes() == before


@pytest.mark.filterwarnings("ignore::mortlib.errors.DataWarning")
@pytest.mark.parametrize("listing", ["all.flist", "all.txt"])
def test_a_list_with_relative_and_stale_full_paths(deras, counts, listing):
    for name in ("Data/kraje/Plzeň muži.csv", "Data/moved.csv", "here.csv"):
        ml.write_deras(counts, name)
    lines = ["males.csv", '"kraje\\Plzeň muži.csv"', "", r"Q:\Old\moved.csv", "here.csv", "MALES.csv"]
    Path("Data", listing).write_bytes("\r\n".join(lines).encode("cp1250"))
    code, errors = deras(f"--input Data/{listing} --output-dir out --years 2010")
    assert code == 0 and "moved.csv" in errors
    assert names() == [f"{name}_CLT_2010_t_65_90.csv" for name in ("Plzeň muži", "here", "males", "moved")]
    assert deras(ONE.replace("males.csv out.csv", f"{listing} again"))[0] == 0 and names("again") == names()


def test_one_failure_loses_no_other_table(deras, counts):
    deaths = counts.deaths.copy()
    deaths.loc[70, 2010] = 0
    ml.write_deras(replace(counts, deaths=deaths), "Data/males.csv")
    ml.write_deras(counts, "males.csv")
    Path("bad.csv").write_text("nonsense")
    Path("a.flist").write_text("absent.csv\nbad.csv\nData/males.csv\nmales.csv")
    code, errors = deras("--input a.flist --output-dir out --years 2008-2011 --moving-weights false")
    assert code == 1
    for cause in ("absent.csv", "bad.csv has no Dx", "would replace those of", "no year 2008", "2010, thatcher"):
        assert cause in errors
    statuses = [sections(Path("out", name))[3][3][5] for name in names()]
    assert statuses[::2] == ["SUCCESS"] * 2 and statuses[1].startswith("FAILED: The observed rate at age 70 is 0")


def test_the_combined_file_holds_the_separate_tables(deras):
    assert deras(f"{MANY} --laws all --combined")[0] == deras(ONE)[0] == 0
    assert names() == ["males_COMBINED.csv"]
    _, tables, inputs, models = sections("out/males_COMBINED.csv")
    assert [row[2:] for row in tables if row[:2] == ["2010", "Thatcher, 65-90"]] == sections("out.csv")[1][2:]
    assert len(inputs) == 2 + 3 * 111 and [row[-1] for row in models[2:]] == ["SUCCESS"] * 18


def test_graphs_under_the_manuals_names(deras, counts):
    ml.write_deras(replace(counts, country=r"$\nonsense{$"), "Data/males.csv")
    assert deras(f"{MANY} --laws c --years 2010 --graphs all") == (0, "")
    endings = ["2010_c_65_90.csv", "2010_combined_65_90.png", "combined_c_65_90.png"]
    endings += [f"2010_c_65_90_{column}.png" for column in ("qx", "lx", "dx", "ex")]
    assert names() == sorted(f"males_CLT_{ending}" for ending in endings)
    assert len({Image.open(path).tobytes() for path in Path("out").glob("*.png")}) == 6


def test_the_graph_of_years_says_when_it_holds_only_some(deras):
    ml.write_deras(czechia.simulate("female", range(1990, 2011)), "Data/males.csv")
    code, errors = deras(f"{MANY} --abridged --combined --graphs years")
    assert code == 0 and "holds 11 years" in errors and "of the 21" in errors
    assert names() == ["males_ALT_combined_t_65_90.png", "males_COMBINED.csv"]


def test_an_ambiguous_number_names_the_option_that_settles_it(deras):
    path = Path("Data/males.csv")
    path.write_text(path.read_text().replace(";55000", ";55.000"))
    assert '--decimal=","' in deras(ONE)[1]
    assert deras(f"{ONE} --decimal=,") == (0, "") and sections("out.csv")[2][2][3] == "55000"


def test_a_console_that_lacks_a_letter_of_the_name(folder):
    command = [sys.executable, "-c", "import sys, mortlib.cli; sys.exit(mortlib.cli.main())", "deras"]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*command, *ONE.replace("out", "č").split()], env=ascii_only, capture_output=True, check=True)
    assert done.stdout.strip() == rb"wrote \u010d.csv"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_a_list_keeps_spaces_and_commas_and_drops_quotes(tmp_path, encoding):
    (tmp_path / "a.flist").write_bytes('"C:\\a b\\x.csv"\r\n\r\n ž,c.csv \r\n"d.csv\r\ne;f.csv'.encode(encoding))
    assert read_list(tmp_path / "a.flist") == ["C:\\a b\\x.csv", "ž,c.csv", "d.csv", "e;f.csv"]
