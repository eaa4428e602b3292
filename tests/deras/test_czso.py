import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml
from mortlib.compendium.real_data import PINS
from mortlib.life_tables.czso import king_hardy

SHEET = """2010;;Česká republika
Ženy  Females
věk  age;Dx;Px;qx;lx;dx;Lx;Tx;ex
0;2;95;0,02;1000;20;983;1473;1,473
1;3;90;1;980;980;490;490;0,5
"""


@pytest.mark.parametrize("name", [pin.name for pin in PINS["czechia"]])
def test_the_official_tables(name, real_file):
    counts, year = ml.read_czso(real_file(f"czechia/{name}")), int(name[2:6])
    assert counts.sex == {"M": "male", "Z": "female"}[name[6]] and counts.births[year] % 1 == 0
    table = ml.czso_life_table(*counts.period(year), infant_share=counts.infant_share(year))
    np.testing.assert_allclose(table["qx"], counts.tables[year]["qx"], rtol=0, atol=1e-12)
    pd.testing.assert_frame_equal(table, counts.tables[year], rtol=1e-10, atol=0)


def test_an_older_table_is_refused_for_its_lack_of_counts(real_file):
    with pytest.raises(ml.DataError, match="UT1950M.XLS.*no deaths"):
        ml.read_czso(real_file("formats/UT1950M.XLS"))


def test_king_hardy_recovers_an_exact_makeham_curve():
    q = 1 - np.exp(-0.002 - 2e-5 * 1.11 ** np.arange(110))
    np.testing.assert_allclose(king_hardy(q), q, rtol=1e-11)


def test_infant_share_and_top_age(counts):
    table = ml.czso_life_table(*counts.period(2010), infant_share=0.9, top_age=100)
    assert table["Lx"][0] == pytest.approx(100_000 - 0.9 * table["dx"][0])
    assert (table.index[-1], table["qx"][100], table["ex"][100]) == (100, 1, 0.5)


def test_an_impossible_average_is_replaced_and_reported(counts):
    deaths, population, births = counts.period(2010)
    deaths = deaths.mask(deaths.index.isin(range(8, 13)), 0)
    with pytest.warns(ml.DataWarning, match="five-term average"):
        assert ml.czso_life_table(deaths, population, births)["qx"][10] == 0


def test_what_the_method_cannot_do_is_named(counts):
    deaths, population, births = counts.period(2010)
    with pytest.raises(ml.FitError, match="needs mortality to rise"):
        ml.czso_life_table(population * np.linspace(0.2, 0.1, 106), population, births)
    with pytest.raises(ml.DataError, match="every age from 0 to 86"):
        ml.czso_life_table(deaths[:85], population[:85], births)
    with pytest.raises(ml.DataError, match="infant_share is 85"):
        ml.czso_life_table(deaths, population, births, infant_share=85)


@pytest.mark.parametrize("text", [SHEET, SHEET.upper(), SHEET.replace(",", ".").replace(";", ",")])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1250"])
def test_a_sheet_saved_as_csv(text, encoding):
    counts = ml.read_czso(text.encode(encoding))
    assert (counts.sex, counts.country.capitalize(), counts.births.to_dict()) == (
        "female",
        "Česká republika",
        {2010: 100},
    )
    assert counts.population[2010].tolist() == [95, 90] and counts.tables[2010]["ex"].tolist() == [1.473, 0.5]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2010", "2010", "second table for 2010"),
        ("Ženy  Females", "Muži", "another sex or territory"),
        ("Ženy  Females", "", "one with the sex"),
        ("\n1;3", "\n0;3", 'row 5.*"0" is given twice'),
        ("\n1;3", "\n2;3", "no row for age 1"),
        (";3;90", ";-3;90", "row 5, column B.*negative"),
    ],
)
def test_a_wrong_second_file_is_named(old, new, message):
    with pytest.raises(ml.DataError, match=message):
        ml.read_czso(SHEET.encode(), SHEET.replace(old, new).encode())


@pytest.mark.filterwarnings("ignore::mortlib.errors.DataWarning")
@given(st.integers(0, len(SHEET)), st.integers(0, 30), st.binary(max_size=8) | st.sampled_from([b";", b"\n", b'"']))
def test_any_damage_gives_counts_or_a_data_error(start, length, patch):
    content = SHEET.encode()
    try:
        counts = ml.read_czso(content[:start] + patch + content[start + length :])
    except ml.DataError as error:
        assert str(error)
    else:
        assert not (counts.deaths < 0).any(axis=None)
