"""The Human Mortality Database's files. The small ones here are made up, in its layout."""

import numpy as np
import pytest

import mortlib as ml
from mortlib.files.opening import Upload

pytestmark = pytest.mark.filterwarnings("error")
OLD, NEW = (
    "    Last modified: 02-Sep-2015, MPv5 (May07)",
    ", \tLast modified: 02 Sep 2015;  Methods Protocol: v6 (2017)",
)
DEATHS = {"2000": [4, 2, 9], "2001": [3, ".", 8]}
EXPOSURES = {"2000": [100.5, 90, 20], "2001": [110, 95, 25]}


def hmd(males, title="", name="file.txt", ages=("0", "1", "2+")):
    rows = [
        f"  {year}  {age}   7.25  {value}  8.25" for year in males for age, value in zip(ages, males[year], strict=True)
    ]
    return Upload(
        name, "\n".join([*([title, ""] if title else []), "  Year  Age  Female  Male  Total", *rows]).encode()
    )


def deaths(country="Utopia", release=OLD):
    return hmd(DEATHS, f"{country}, Deaths (1x1){release}", "d.txt")


def exposures(country="Utopia", release=OLD, males=EXPOSURES):
    return hmd(males, f"{country}, Exposure to risk (period 1x1){release}", "e.txt")


@pytest.mark.parametrize("release", [OLD, NEW])
def test_old_and_new_titles(release):
    country = "England and Wales, Total Population"
    data = ml.read_hmd(deaths(country, release), exposures(country, release), sex="male")
    assert (data.label, data.open_age, data.sex) == (f"{country}, males (HMD release of 2 Sep 2015)", 2, "male")
    np.testing.assert_array_equal(data.deaths, [[4, 3], [2, np.nan], [9, 8]])
    assert data.exposures.loc[0, 2000] == 100.5


def test_no_title():
    data = ml.read_hmd(hmd(DEATHS), hmd(EXPOSURES), sex="male")
    assert (data.label, data.exposures.loc[2, 2001]) == ("males", 25)


def test_each_year_takes_the_populations_within_its_own_borders():
    january = {"2000": [100, 80, 20], "2001-": [110, 90, 30], "2001+": [210, 190, 50], "2002": [230, 200, 60]}
    for title in (f"Utopia, Population size (abridged){OLD}", ""):
        data = ml.read_hmd(deaths(), hmd(january, title), sex="male")
        assert data.exposures.to_numpy().tolist() == [[105, 220], [85, 195], [25, 55]]


def test_an_untitled_population_is_not_taken_for_exposure():
    january = {"2000": [100, 80, 20], "2001": [110, 90, 30], "2002": [130, 100, 40]}
    with pytest.raises(ml.DataError, match='exposure="january"'):
        ml.read_hmd(deaths(), hmd(january), sex="male")
    assert ml.read_hmd(deaths(), hmd(january), sex="male", exposure="january").exposures.loc[0, 2001] == 120
    assert ml.read_hmd(deaths(), hmd(january, name="Population.txt"), sex="male").exposures.loc[0, 2001] == 120
    del january["2002"]
    with pytest.warns(ml.DataWarning, match="all whole"):
        ml.read_hmd(deaths(), hmd(january), sex="male")


RATES = {"2000": [0.039801, 0.022222, 0.45], "2001": [0.027273, ".", 0.32]}


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (exposures(), deaths(), "e.txt holds exposures, not deaths"),
        (hmd(EXPOSURES), hmd({**DEATHS, "2000": [4.5, 2, 9]}), "swapped"),
        (deaths(), deaths(), "d.txt holds deaths"),
        (deaths(), exposures("Erewhon"), 'different countries.*"Utopia".*"Erewhon"'),
        (hmd(DEATHS, name="SWE.Deaths_1x1.txt"), hmd(EXPOSURES, name="NOR.Exposures_1x1.txt"), "different countries"),
        (hmd(DEATHS), hmd({"1999": [9, 9, 9.5], **EXPOSURES}), "covers 2000-2001.*different countries"),
        (hmd(RATES, "Utopia, Death rates (period 1x1)"), exposures(), "holds death rates"),
        (hmd(RATES), exposures(), "holds death rates, to judge by its numbers"),
        (deaths(), hmd(EXPOSURES, "Utopia, Exposure to risk (cohort 1x1)"), "by cohort"),
        (hmd(DEATHS, ages=("0", "1-4", "5+")), exposures(), 'row 3.*"1-4" is a group of ages'),
        (hmd({"2000-2004": [1, 2, 3]}), exposures(), "group of years"),
        (hmd(DEATHS, ages=("0", "0", "1+")), exposures(), "duplicate"),
        (hmd(DEATHS, ages=("0", "1", "2")), exposures(), "same ages"),
        (hmd({"2000": [1, -2, 3]}), exposures(), "negative"),
        (hmd({"2000-": [1, 2, 3]}), exposures(), "one of a pair"),
        (
            deaths(),
            exposures(males={**EXPOSURES, "2000": [100, 0, 20]}),
            "no exposure in 1 of 6 cells, first at age 1 in 2000",
        ),
        (b"age,deaths\n0,1", exposures(), "use read_mortality"),
    ],
)
def test_wrong_files_are_refused_by_name(first, second, words):
    with pytest.raises(ml.DataError, match=words):
        ml.read_hmd(first, second, sex="male")


def test_two_releases_are_reported():
    later = exposures(release=" Last modified: 01 Aug 2024", males={**EXPOSURES, "2002": [1, 2, 3]})
    with pytest.warns(ml.DataWarning) as caught:
        assert list(ml.read_hmd(deaths(), later, sex="male").deaths.columns) == [2000, 2001]
    assert "1 Aug 2024" in str(caught[0].message) and "Left out: 2002" in str(caught[1].message)


@pytest.mark.parametrize("options", [{"sex": "M"}, {"sex": ["male"]}, {"exposure": "initial"}, {"exposure": "january"}])
def test_bad_options(options):
    with pytest.raises(ml.DataError, match=f"{next(iter(options))}(=\\.| is .*Choose from)"):
        ml.read_hmd(deaths(), exposures(), **options)


def test_scotland_gives_the_hmds_own_death_rates(real_file):
    files = [real_file(f"formats/GBR_SCO.{name}_1x1.txt") for name in ("Deaths", "Exposures", "Mx")]
    data = ml.read_hmd(*files[:2], sex="male")
    published = np.genfromtxt(files[2], skip_header=3, usecols=3).reshape(-1, 111).T
    np.testing.assert_allclose((data.deaths / data.exposures).loc[:90], published[:91], rtol=2e-4, atol=1e-6)


def test_norway_from_its_january_populations(real_file):
    files = real_file("formats/NOR.Deaths_1x1.txt"), real_file("formats/NOR.Population.txt")
    with pytest.warns(ml.DataWarning, match="deaths but no exposure"):
        data = ml.read_hmd(*files, sex="male")
    january = np.genfromtxt(files[1], skip_header=3, usecols=3).reshape(-1, 111).T
    np.testing.assert_allclose(data.exposures.loc[:95], ((january[:, :-1] + january[:, 1:]) / 2)[:96])
    assert data.label == "Norway, males (HMD release of 1 Aug 2024)"


def test_the_usa_across_its_change_of_borders(real_file):
    path = real_file("formats/USA.Population.txt")
    infants = {row[0]: float(row[3]) for row in map(str.split, path.read_text().splitlines()[3:]) if row[1] == "0"}
    none = {str(year): [0] * 111 for year in range(1933, 2018)}
    data = ml.read_hmd(hmd(none, ages=[*range(110), "110+"]), path, sex="male")
    assert data.exposures.loc[0, 1958] == (infants["1958"] + infants["1959-"]) / 2
    assert data.exposures.loc[0, 1959] == (infants["1959+"] + infants["1960"]) / 2
