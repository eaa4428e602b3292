import math
import pickle

import numpy as np
import pandas as pd
import pytest

import mortlib as ml
from mortlib import limits

pytestmark = pytest.mark.filterwarnings("ignore:A step of .* is too coarse")
GOOD = {"forces": {("alive", "dead"): 0.1}, "start": "alive", "ages": range(20, 31)}


@pytest.mark.parametrize(
    ("force", "message"),
    [
        (-0.1, "is -0.1 at age 20"),
        (math.nan, "is nan at age 20"),
        (lambda x: 25 - x, "is -5 at age 30"),
        (lambda x: np.exp(40 * x), "is inf at age 20"),
        (lambda x: np.sqrt(24 - x), "is nan at age 24"),
        (lambda x: math.sqrt(24 - x), "failed at age 24.*ValueError"),
        (lambda: 0.1, "failed at age 20"),
        (lambda x: x[:3], "must be one real number"),
        (lambda x: {20: 0.1}[x], "failed at age 20.*between whole ages.*Series"),
        (pd.Series(0.1, range(21, 40)), "is a table from age 21 to exact age 40"),
        (pd.Series(0.1, range(20, 29)), "is a table from age 20 to exact age 29"),
        (pd.Series([0.1] * 9 + [np.nan], range(20, 30)), "is nan at age 29"),
        *[
            (force, "must be one real number at each age.*Series")
            for force in (lambda x: x * 1j, lambda x: None, lambda x: [x, x], "0.1", True, [0.1] * 160, {20: 0.1})
        ],
    ],
)
@pytest.mark.parametrize("options", [{}, {"tolerance": 1e-6}])
def test_a_bad_force_is_named(force, message, options):
    forces = {("well", "dead"): 0.1, ("well", "ill"): 0.1, ("ill", "well"): force}
    with pytest.raises(ml.DataError, match=f"from 'ill' to 'well' {message}"):
        ml.state_probabilities(forces, "well", range(20, 31), **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"forces": {}}, "forces must be a dict"),
        ({"forces": np.exp}, "forces must be a dict"),
        ({"forces": {"ad": 0.1}}, "'ad' of forces is not a pair"),
        ({"forces": {("alive", "alive"): 0.1}}, "not a pair of two states"),
        ({"start": "Alive"}, "Choose from 'alive', 'dead'"),
        ({"start": [1, 0]}, "not a state"),
        *[({"ages": ages}, "ages must be") for ages in ([], range(5, 0), 20, ["x"], [[1, 2]], [[1], [2, 3]])],
        ({"ages": [20, math.nan]}, "nan out of place"),
        ({"ages": [-1, 0]}, "-1 out of place"),
        ({"ages": [20, 22, 21]}, "21 out of place"),
        ({"ages": np.array([20, 20], dtype="uint8")}, "20 out of place"),
        *[({"step": step}, "step is") for step in (0, -1, math.nan, math.inf, "1/8", None)],
        *[({"scheme": scheme}, "Choose from 'A', 'B', 'C'") for scheme in ("D", "AB", None)],
        *[({"acceleration": level}, "acceleration is") for level in (3, -1, 1.5, "global")],
        *[({"tolerance": tolerance}, "tolerance is") for tolerance in (0, 1e-16, 1, math.nan, "1e-6")],
        ({"stepwise": True}, "Give acceleration"),
        ({"relative": True}, "Give a tolerance"),
        ({"return_error": "no"}, "True or False"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ml.DataError, match=message):
        ml.state_probabilities(**GOOD | change)


@pytest.mark.parametrize("scheme", "ABC")
def test_the_step_must_be_below_two_over_the_total_force(scheme):
    forces = {("a", "b"): 1.5, ("a", "c"): 0.5}
    assert ml.state_probabilities(forces, "a", [0, 0.99], 0.99, scheme).loc[0.99, "a"] == pytest.approx(0.01 / 1.99)
    with pytest.raises(ml.DataError, match="h < 2/mu: the total force out of 'a' is 2 at age .* below 1,") as caught:
        ml.state_probabilities(forces, "a", [0, 1], 1, scheme)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)  # as it returns from a worker


@pytest.mark.parametrize(("step", "acceleration", "most"), [(2, 0, "1.219"), (1, 1, "0.6097"), (0.5, 2, "0.3048")])
def test_the_longest_step_of_an_acceleration_keeps_the_rule_too(paper_forces, step, acceleration, most):
    with pytest.raises(ml.DataError, match=f"is 1.64 at age 110.* below {most},"):
        ml.state_probabilities(paper_forces, "a", range(20, 111), step, acceleration=acceleration)


@pytest.mark.parametrize(
    "change",
    [
        {"step": 1e-7},
        {"step": 5e-324},
        {"ages": range(10**30)},
        {"ages": [0, 1e300]},
        {"step": 1.5e-6, "return_error": True},
        {"step": 1.5e-6, "tolerance": 1e-6},
    ],
)
def test_too_many_steps_are_refused_before_any_work(change):
    forces = {("alive", "dead"): lambda x: pytest.fail("The force was evaluated.")}
    with pytest.raises(ml.DataError, match="more than the limit of 10,000,000"):
        ml.state_probabilities(**GOOD | {"forces": forces} | change)


@pytest.mark.parametrize(
    ("force", "cause"), [(lambda x: 0.3 * (x >= 24.9), "at age 25.*jump in ages"), (1e9, "total force out of 'alive'")]
)
def test_halving_that_cannot_succeed_says_why(monkeypatch, force, cause):
    monkeypatch.setattr(limits, "STEPS", 10_000)
    with pytest.raises(ml.FitError, match=f"not met in the limit of 10,000 steps.*{cause}"):
        ml.state_probabilities(**GOOD | {"forces": {("alive", "dead"): force}}, tolerance=1e-10)


def test_acceleration_may_be_a_truth_value():
    forces = {("alive", "dead"): 0.1}
    for level in 0, 1:
        given, usual = (ml.state_probabilities(forces, "alive", [0, 1], acceleration=a) for a in (bool(level), level))
        assert given.equals(usual)
