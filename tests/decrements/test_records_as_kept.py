"""The ways in which funds keep their records, and what each of our messages advises. All the lives are made up."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mortlib as ml

pytestmark = pytest.mark.filterwarnings("error::mortlib.errors.DataWarning")
END = "2020-12-31"
# One dies at 62 and a half. The others are still in, on their 70th and 65th birthdays, when the study ends.
FUND = pd.DataFrame(
    {
        "Born": ["1950-01-01", "1950-12-31", "1955-12-31"],
        "Entry date": ["2010-01-01", "2011-12-31", "2017-12-31"],
        "Exit date": ["2012-07-02", END, END],
        "Status": ["death", None, None],
    }
)
DIED = ["2012-07-02", None, None]
RIGHT = [[60, 62.5, "death"], [61, 70, None], [62, 65, None]]


def fund(*dropped, **changed):
    return FUND.drop(columns=list(dropped)).assign(**{name.replace("_", " "): v for name, v in changed.items()})


def read(frame, **options):
    records = ml.read_records(frame.to_csv(index=False).encode(), **options)
    pd.testing.assert_frame_equal(records, ml.read_records(frame, **options))
    return records.iloc[:, :3].round(9).astype(object).where(records.notna(), None).to_numpy().tolist()


def stays(heading, per_year):
    return fund(
        "Born", "Entry date", "Exit date", Entry_age=[60, 61, 62], **{heading: np.array([2.5, 9, 3]) * per_year}
    )


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (FUND, {}),
        (fund(Exit_date=DIED), {"study_end": END}),
        (fund(Exit_date=DIED), {"period": (None, pd.Timestamp(END))}),
        (fund("Born", Issue_age=[60, 61, 62], Exit_date=DIED), {"study_end": END}),
        (fund("Born", Age_at_entry=[60, 61, 62]).rename(columns={"Entry date": "Joined", "Exit date": "Left"}), {}),
        (stays("Duration", 1), {}),
        (stays("Months", 12), {"columns": {"duration": "Months"}}),
        (stays("futime", 365.25), {"duration_unit": "days"}),
        (fund("Exit date", Duration=[2.5, 12, 3]), {"study_end": END}),
        (fund(Duration=1), {}),
        (fund("Exit date", "Status", Duration=[2.499, 9, 3], DOD=DIED), {}),
        (fund("Exit date", "Status", Date_of_death=DIED), {"study_end": END}),
        (fund("Exit date", "Status", DOD=["2012-07-02", "2021-01-01", "9999-12-31"]), {"study_end": END}),
        (fund("Exit date", Date_of_death=DIED), {"study_end": END}),
        (fund("Status", Date_of_death=["2012-07-02", "2022-01-01", None], Exit_date=END), {}),
        (fund(Date_of_death=["2012-07-02", "2022-01-01", None]), {}),
        (fund(Born=[1950.25, 1951, 1956], Entry_date=[2010.25, 2012, 2018], Exit_date=[2012.75, None, None]),
         {"study_end": END}),
        (pd.concat([fund(Sex="F"), fund(Sex="M", Born="unknown")]), {"where": {"sex": "f"}}),
    ],
)  # fmt: skip
def test_the_same_three_members_however_they_are_kept(frame, options):
    assert read(frame, **options) == RIGHT


def still_in(day, status=None):
    return fund(Exit_date=["2012-07-02", day, day], Status=["death", status, status])


@pytest.mark.parametrize(
    ("frame", "message", "remedy"),
    [
        *(
            (still_in(day), "study_end=", {"study_end": END})
            for day in (None, "9999-12-31", "2199-01-01", "1900-01-01", "1970-01-01")
        ),
        (still_in(None, "Paying"), '"Paying".*no_decrement=.*study_end=', {"no_decrement": "Paying", "study_end": END}),
        (fund("Status", Died=DIED), '"death_date": "Died"', {"columns": {"death_date": "Died"}}),
        (fund("Status", Dead=[20120702, None, None]), '"death_date": "Dead"', {"columns": {"death_date": "Dead"}}),
        (fund(Status=DIED), '"death_date": "Status"', {"columns": {"death_date": "Status"}}),
        (stays("Duration", 12), "duration_unit=", {"duration_unit": "months"}),
        (
            fund(Status=["death", "Active", "In force"]),
            r'\["Active", "In force"\]',
            {"no_decrement": ["Active", "In force"]},
        ),
        (FUND.rename(columns={"Born": "Né"}), "birth_date", {"columns": {"birth_date": "Né"}}),
        (FUND.rename(columns={"Entry date": "Début"}), '"entry"', {"columns": {"entry": "Début"}}),
        (
            FUND.set_axis(["Born", "Entry", "Fin", "Motif"], axis=1),
            "exit or cause",
            {"columns": {"exit": "Fin", "cause": "Motif"}},
        ),
    ],
)
def test_a_refusal_survives_drop_bad_and_its_remedy_is_right(frame, message, remedy):
    with pytest.raises(ml.DataError, match=message), warnings.catch_warnings(action="ignore"):
        read(frame, drop_bad=True)
    assert read(frame, **remedy) == RIGHT


@pytest.mark.parametrize(
    ("frame", "options", "message", "remedy"),
    [
        (still_in("2099-12-31"), {}, "row 3, row 4: the exit is in the future", {"study_end": END}),
        (fund(Status=["death", "Active", None]), {"no_decrement": "In force"}, "lacks", {"no_decrement": "Active"}),
        (fund(Status=["death", "A", "B"]), {"no_decrement": ["A", "C"]}, 'lacks "c"', {"no_decrement": ["A", "B"]}),
        (fund(Status=None, DOD=DIED), {}, "row 2: .*alive after", {"columns": {"cause": None}}),
        (fund(Exit_date=END, DOD=DIED), {}, "row 2: .*alive after", {"columns": {"cause": None}}),
    ],
)
def test_a_doubt_is_reported_and_its_remedy_is_right(frame, options, message, remedy):
    with pytest.warns(ml.DataWarning, match=message):
        read(frame, **options)
    assert read(frame, **remedy) == RIGHT


def test_a_file_of_ages_with_members_still_in_is_refused():
    with pytest.raises(ml.DataError, match="row 3, row 4.*fill in their ages"):
        ml.read_records(b"entry,exit,cause\n60,61,death\n60,,\n61,,", drop_bad=True)


def test_repeated_rows_are_reported_unless_rounded_ages_explain_them():
    with pytest.warns(ml.DataWarning, match="row 5: an earlier row is repeated"):
        assert len(ml.read_records(pd.concat([FUND, FUND[:1]]))) == 4
    rounded = pd.DataFrame({"entry": [60, 61] * 10, "exit": 70, "cause": None})
    assert len(ml.read_records(rounded)) == 20
    with pytest.warns(ml.DataWarning, match="row 22: an earlier row is repeated"):
        ml.read_records(rounded.assign(policy=range(20)).iloc[[*range(20), 0]])


@pytest.mark.parametrize("causes", [["Tod", "Tod"], ["Died", None]])
def test_a_second_death_or_a_spell_after_death_is_reported(causes):
    spells = pd.DataFrame({"id": "A", "entry": [60, 61.5], "exit": [61.5, 63.5]})
    with pytest.warns(ml.DataWarning, match="row 3: the same id has already died"):
        ml.read_records(spells.assign(cause=causes), no_decrement=[])
    assert len(ml.read_records(spells.assign(cause=["lapse", causes[0]]), no_decrement=[])) == 2


def test_spells_that_meet_but_for_rounding_do_not_overlap():
    spells = pd.DataFrame({"id": "A", "entry age": [60.1, 60.3], "duration": 0.2, "cause": [None, "death"]})
    assert ml.decrement_probabilities(ml.read_records(spells))["q"].tolist() == [1]


@pytest.mark.parametrize("day", ["2015-06-01", END])
def test_a_death_on_the_day_of_entry_counts_even_on_the_last_day(day):
    frame = pd.concat([FUND, FUND[:1].assign(**{"Entry date": day, "Exit date": day})])
    assert ml.decrement_probabilities(ml.read_records(frame, study_end=END))["decrements"].sum() == 2


def test_a_study_has_one_end():
    with pytest.raises(ml.DataError, match="Give one"):
        read(FUND, study_end=END, period=(None, "2019-12-31"))
    assert read(FUND, study_end=END, period=("2011-01-01", None))[0] == [61, 62.5, "death"]


@given(st.lists(st.tuples(st.integers(0, 3000), st.integers(0, 3000)), min_size=1, max_size=9), st.integers(0, 6000))
def test_two_periods_that_meet_share_out_every_death_and_every_day(lives, cut):
    first = pd.Timestamp("2000-01-01")
    entry, stay = (pd.to_timedelta([0, *days], "D") for days in zip(*lives, strict=True))
    frame = pd.DataFrame({"born": "1940-02-29", "entry": first + entry, "date of death": first + entry + stay})
    frame.iloc[0, 1:] = ["1999-01-01", None]
    day = first + pd.Timedelta(days=cut)
    with pytest.warns(ml.DataWarning, match="no time in the study period|repeated"):
        outsider = pd.DataFrame({"born": ["1940-02-29"], "entry": [pd.Timestamp("2022-01-01")]})
        parts = [
            ml.read_records(pd.concat([frame, outsider]), period=p) for p in ((None, day), (day, END), (None, END))
        ]
    early, late, whole = (
        np.array([part["cause"].count(), (part["exit_age"] - part["entry_age"]).sum()]) for part in parts
    )
    assert early + late == pytest.approx(whole)
    assert whole[0] == len(lives)
