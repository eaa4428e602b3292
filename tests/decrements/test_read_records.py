import datetime
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml
from mortlib.decrements.birthdays import age_on

pytestmark = pytest.mark.filterwarnings("error::mortlib.errors.DataWarning")
AGES, DATES = "entry_age,exit_age,cause\n", "dob,entry date,exit date,cause\n"


def read(text, **options):
    return ml.read_records(text.encode(), **options)


def rows(records):
    return records.astype(object).where(records.notna(), None).to_numpy().tolist()


def causes(*codes, heading="status", **options):
    lines = "".join(f"40,41.5,{code}\n" for code in codes)
    return [row[2] for row in rows(read(f"entry,exit,{heading}\n{lines}", **options))]


@pytest.mark.parametrize(
    ("born", "date", "age"),
    [
        ("1960-06-15", "2020-06-15", 60),
        ("1960-06-15", "2020-06-14", 59 + 365 / 366),
        ("1960-02-29", "2021-02-28", 61),
        ("1960-02-29", "2021-03-01", 61 + 1 / 365),
        ("1960-02-29", "2024-02-28", 63 + 365 / 366),
        ("1960-02-29", "2024-02-29", 64),
        ("1896-02-29", "1900-02-28", 4),
        ("1959-12-31", "1960-01-01", 1 / 366),
    ],
)
def test_ages_are_counted_from_birthdays(born, date, age):
    assert age_on(*(np.array([day], "datetime64[D]") for day in (born, date))).tolist() == [age]


@given(st.dates(datetime.date(1850, 1, 1), datetime.date(2020, 1, 1)), st.integers(1, 110))
def test_age_is_whole_on_the_birthday_that_pandas_gives(born, years):
    day = np.datetime64((pd.Timestamp(born) + pd.DateOffset(years=years)).date())
    before, on, after = age_on(np.array([born], "datetime64[D]"), day + np.arange(-1, 2))
    assert before < on == years < after


@pytest.mark.parametrize(
    "text",
    [
        AGES + "60,60.5,death\n61,62,",
        "Our fund\n\nAGE AT ENTRY;Age at exit;Reason\n60;60,5;death\n\n61;62;censored\nSource: the office",
        DATES + "1960-01-01,2020-01-01,2020-07-02,death\n1950-03-14,2011-03-14,2012-03-14,",
        "Born|Start|End|Status\n1.1.1960|1.1.2020|2.7.2020|death\n14.3.1950|14.3.2011|14.3.2012|",
        "Born,Entry age,Date of exit,Cause\n01/01/1960,60,07/02/2020,death\n03/14/1950,61,03/14/2012,",
        "dob,entry age,entry date,exit,cause\n19600101,59,20200101,20200702,death\n19500314,60,20110314,20120314,",
    ],
)
def test_the_same_two_members_in_many_forms(text):
    records = read(text)
    assert list(records) == ["entry_age", "exit_age", "cause"]
    assert rows(records) == [[60, 60.5, "death"], [61, 62, None]]


def test_a_workbook_with_true_dates_and_numeric_codes():
    days = pd.to_datetime(["1960-01-01", "2020-01-01", "2020-07-02", "2025-01-01"])
    book = io.BytesIO()
    pd.DataFrame([[*days, 2]], columns=["DOB", "Entry", "Exit", "Planned exit", "Cause"]).to_excel(book, index=False)
    assert rows(ml.read_records(book.getvalue())) == [[60, 60.5, "2", 65]]


def test_an_explicit_mapping_and_what_was_understood():
    columns = {"entry_age": "od", "exit_age": "do", "cause": "proč"}
    records = read("Title\nod,do,proč\n720,726,úmrtí\n732,744,x", columns=columns, no_decrement="X", age_unit="months")
    assert rows(records) == [[60, 60.5, "úmrtí"], [61, 62, None]]
    assert records.attrs == {"columns": columns, "no_decrement": ["x"], "rows": [3, 4]}


@pytest.mark.parametrize("code", ["0", "0.0", "NA", "None", "alive", "FALSE", "-"])
def test_a_likely_code_for_no_decrement_is_taken_with_a_warning(code):
    with pytest.warns(ml.DataWarning, match="taken to mean no decrement. Give no_decrement="):
        assert causes("1", code) == ["1", None]
    assert causes("1", code, no_decrement=code) == ["1", None]


def test_a_cause_called_none():
    with pytest.raises(ml.DataError, match=r'row 3, column C.*"None" may be a cause.*no_decrement='):
        causes("death", "None", "")
    assert causes("death", "None", "", no_decrement=[]) == ["death", "None", None]


def test_spellings_of_one_word_are_one_cause():
    with pytest.warns(ml.DataWarning, match='"Death" is read as "death", "death." is read as "death"'):
        assert causes("Death", "death", "death", "death.", "d", "D", "") == [*["death"] * 4, "d", "D", None]


def test_codes_that_cannot_be_guessed():
    with pytest.warns(ml.DataWarning, match='every record a decrement: "1", "2"'):
        assert causes("1", "2") == ["1", "2"]
    with pytest.warns(ml.DataWarning, match='lacks "alvie".*"dead", "alive" is taken as a cause'):
        causes("dead", "alive", no_decrement="alvie")
    with pytest.raises(ml.DataError, match="either way"):
        causes("0", "1", heading="censored", columns={"cause": "censored"})
    assert causes("1.0", "2.0", no_decrement=2) == ["1", None]


BAD = "Title\n" + AGES + "60,61,death\n\n62,61,death\n60,60,death\n60,60,\n,61,\n"


def test_bad_records_are_named_by_their_rows_in_the_file():
    with pytest.raises(ml.DataError, match=r"(?s)2 of 5.*missing: row 8.*entry: row 5.*drop_bad=True"):
        read(BAD)
    with pytest.warns(ml.DataWarning, match="left out 2 of 5"):
        assert read(BAD, drop_bad=True).index.tolist() == [0, 2, 3]


def test_a_member_cannot_be_at_risk_twice_at_once():
    text = "id," + AGES + "A,40,50,\nB,40,50,\nA,50,55,death\nB,40,50,\nA,45,46,\n,40,50,\n,40,50,"
    with pytest.raises(ml.DataError, match="same id: row 5, row 6\n"):
        read(text)
    assert len(read(text, columns={"id": None})) == 7


def test_a_study_period_clips_each_stay():
    text = DATES + (
        "1950-01-01,2000-01-01,2020-01-01,death\n"  # after the end
        "1950-01-01,2012-01-01,2015-01-01,death\n"  # on the last day
        "1950-01-01,2000-01-01,2010-01-01,death\n"  # on the starting date, so in the period before
        "1950-01-01,2011-01-01,,\n"
        "1950-01-01,2011-01-01,9999-12-31,\n"
        "1950-01-01,2016-01-01,,\n"
    )
    with pytest.warns(ml.DataWarning, match="left out 2 of 6 records, with no time in the study period"):
        records = read(text, period=("2010-01-01", datetime.date(2015, 1, 1)))
    assert rows(records) == [[60, 65, None, 65], [62, 65, "death", 65], [61, 65, None, 65], [61, 65, None, 65]]


def test_ages_last_birthday_are_not_taken_as_exact_in_silence():
    with pytest.warns(ml.DataWarning, match="ages last birthday"):
        read(AGES + "60,65,death\n" * 10)


DOUBTFUL, SHORT = DATES + "03/04/1950,03/04/2000,03/05/2000,death", DATES + "13/04/50,13/04/00,13/04/10,death"


def test_the_named_argument_settles_a_doubtful_date():
    assert read(DOUBTFUL, dayfirst=True)["exit_age"].tolist() == [50 + 30 / 365]
    assert read(DOUBTFUL, dayfirst=False)["exit_age"].tolist() == [50 + 1 / 365]
    assert rows(read(SHORT, latest_year=2025)) == [[50, 60, "death"]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (DOUBTFUL, {}, "row 2, column A.*dayfirst="),
        (SHORT, {}, "row 2, column A.*latest_year="),
        (DATES + "1950-01-01,2000-01-01,,", {"drop_bad": True}, "row 2: no exit.*study_end="),
        (DATES + "1950-01-01,2000-01-01,,death", {"period": (None, "2020-01-01")}, "exit is missing: row 2"),
        (DATES + ",2000-01-01,2001-01-01,death", {}, "date of birth is missing: row 2"),
        (DATES + "2005-01-01,2000-01-01,2010-01-01,death", {}, "before birth"),
        (DATES + "1950-01-01,2000-01-01,2001-01-01,death", {"period": ("2010-01-01", None)}, "no one is at risk"),
        ("entry,exit,cause\n2000-01-01,2001-01-01,death", {}, "row 2, column A.*birth_date"),
        ("entry date,exit date,cause\n2000-01-01,2001-01-01,death", {}, "no column for birth_date"),
        ("entry,exit,planned exit date,cause\n1,2,2001-01-01,death", {}, "no column for birth_date"),
        ("entry,exit\n1,2", {}, "no column for cause"),
        ("entry,exit,status,cause\n1,2,3,4", {}, "could both be cause"),
        (AGES + "720,726,death", {}, 'age_unit="months"'),
        (AGES + "60,61,death", {"age_unit": "weeks"}, "age_unit"),
        (AGES + "60,61,death", {"period": ("2010-01-01", "2011-01-01")}, "no dates of birth"),
        (AGES + "60,61,death", {"period": (2010, 2011)}, "not two dates"),
        (DATES + "1950-01-01,2000-01-01,2010-06-01,x", {"period": ("2011-01-01", "2010-01-01")}, "earlier is first"),
        (AGES + "60,61,death", {"columns": {"age": "x"}}, "has the key 'age'"),
        (AGES + "60,61,death", {"columns": {"cause": None}}, "cause"),
        (AGES + "60,61,death", {"no_decrement": [None]}, "Give codes as text"),
        (AGES + "60,61,death", {"drop_bad": "no"}, "True or False"),
    ],
)
def test_refusals_say_what_to_do(text, options, message):
    with pytest.raises(ml.DataError, match=message):
        read(text, **options)


names = st.sampled_from([None, "death", "None", "NA", "0", "=1+1", "úmrtí; a, b", '"ill"', "$x$ <b>"])


@given(
    st.lists(st.tuples(st.floats(0, 100), st.floats(0.001, 40), names), min_size=1, max_size=8), st.sampled_from(".,")
)
def test_round_trip(tmp_path_factory, spells, decimal):
    records = pd.DataFrame([(a, a + stay, why) for a, stay, why in spells], columns=["entry_age", "exit_age", "cause"])
    text, book = ml.write_tables({"members": records}, tmp_path_factory.mktemp("trip"), decimal=decimal)
    assert rows(ml.read_records(text, no_decrement=[])) == rows(records)
    for found, written in zip(rows(ml.read_records(book, no_decrement=[])), rows(records), strict=True):
        assert found == pytest.approx(written)  # a workbook keeps 16 digits


def result_or_data_error(content, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ml.DataWarning)
        try:
            records = ml.read_records(content, **options)
            assert (records["entry_age"] <= records["exit_age"]).all()
            assert not (ml.decrement_probabilities(records, "seal")["q"] > 1).any()
        except ml.DataError as error:
            assert str(error)


@given(st.sampled_from([b"", AGES.encode(), DATES.encode(), b"PK\x03\x04"]), st.binary(max_size=200))
def test_any_bytes_give_a_result_or_a_data_error(start, content):
    result_or_data_error(start + content)


cell = st.sampled_from(
    ["", "NA", "0", "61.5", "1e999", "-3", "x", "1950-02-28", "2000-02-29", "0001-01-01", "31/12/9999"]
)


@given(st.sampled_from([AGES, DATES]), st.lists(st.lists(cell, min_size=4, max_size=4), max_size=5), st.booleans())
def test_any_cells_give_a_result_or_a_data_error(header, lines, period):
    sound = "60,61.5,x\n" if header == AGES else "1940-01-01,1990-01-01,2001-01-01,x\n"
    text = header + sound + "\n".join(",".join(line[: header.count(",") + 1]) for line in lines)
    result_or_data_error(text.encode(), drop_bad=True, period=("1995-01-01", "2005-01-01") if period else None)
