import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mortlib.notebook import check, fingerprint

KEY = fingerprint(0.0854)


@pytest.mark.parametrize(
    ("answer", "reply"),
    [
        (0.08541, "Correct."),
        (np.array([0.0854]), "Correct."),
        (..., "Not answered yet."),
        (0.085, "Right but for rounding."),
        (0.0855, "Right but for rounding."),
        (0.0853, "Not yet. Greenwood."),
        (0.082, "Not yet. Binomial."),
        (0.08198, "Not yet. Binomial."),
        (8.54, "Not yet. The digits are right"),
        (0.0857, "Not yet. Use (6)."),
        (0.09, "Not yet. Use (6)."),
        (999, "Not yet. Use (6)."),
        ([0.0854, 1], "Not yet. Use (6)."),
        ("about a tenth", "Not yet. Use (6)."),
        (None, "Not yet. Use (6)."),
        (len, "Not yet. That is not the kind of value"),
    ],
)
def test_the_reply_to_an_answer(capsys, answer, reply):
    check(answer, KEY, hint="Use (6).", slips={0.0820: "Binomial.", 0.0853: "Greenwood."})
    assert capsys.readouterr().out.startswith(reply)


@given(st.one_of(st.floats(), st.text(), st.lists(st.floats()), st.dictionaries(st.text(), st.none())))
def test_no_answer_raises_when_help_is_given(answer):
    assert check(answer, lambda value: 1 / value > 2, hint="") is None


def test_with_no_help_a_wrong_answer_raises():
    with pytest.raises(AssertionError, match="3 significant figures"):
        check(0.501, fingerprint(0.5))
    with pytest.raises(AssertionError):
        check(3, lambda answer: answer < 2)
