"""Whatever a file holds, a reader gives a result or a DataError."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mortlib as ml

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.errors.DataWarning", "error::RuntimeWarning")
HMD = b"Utopia, Exposure to risk (period 1x1)\n\nYear Age Female Male Total\n2000 0 40 50 90\n2000 1+ 80.5 90 170.5\n"
SAMPLES = [
    b"Title\nage,year,sex,deaths,exposure\n60,2020,M,1,90.5\n61+,2020,M,2,80\nSource: ours",
    b"Dx;2019;2020\n60;1;2\n61;3;4\n\nPx;2019;2020\n60;1 000,5;90\n61;80;70\n",
    b"Utopia, Deaths (1x1)\n\nYear Age Female Male Total\n2000 0 4 5 9\n2000 1+ 8 9 17\n",
    HMD,
]
PIECES = [*(sign.encode() for sign in ',;\t|" \n\r+-.=09é²'), b"\xff", b"\0", b"1e308", b"Total", b"age", b"2020", b""]


def read_every_way(content):
    for read in (
        lambda: ml.read_mortality(content),
        lambda: ml.read_mortality(content, content, exposure="january", duplicates="sum", bad_cells="missing"),
        lambda: ml.read_hmd(content, HMD),
        lambda: ml.read_hmd(SAMPLES[2], content),
    ):
        with suppress(ml.DataError):
            data = read()
            assert data.deaths.shape == data.exposures.shape and not (data.deaths < 0).any(axis=None)
            assert (ml.period_life_table(data, data.deaths.columns)["qx"] <= 1).all()


def damaged(content, edits):
    for place, length, piece in edits:
        start = place % (len(content) + 1)
        content = content[:start] + piece + content[start + length :]
    return content


EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 6), st.sampled_from(PIECES)), max_size=4)


@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x09\x02\x06\x00", b"\xff\xfe", b"age,Dx,Px\n"]),
    st.binary(),
)
def test_any_bytes(start, rest):
    read_every_way(start + rest)


@settings(max_examples=200)
@given(st.sampled_from(SAMPLES), EDITS)
def test_damaged_text(sample, edits):
    read_every_way(damaged(sample, edits))


@settings(max_examples=20)
@given(EDITS)
def test_damaged_workbooks(workbook, edits):
    read_every_way(damaged(workbook(Data=[["age", "Dx", "Px"], [60, 1, 90]]).content, edits))
