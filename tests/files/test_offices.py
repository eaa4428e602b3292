"""Each office's layout is read unedited, and gives the counts that were written into it."""

import numpy as np
import pytest

import mortlib as ml
from tests.files.offices import CASES


@pytest.mark.filterwarnings("ignore::mortlib.DataWarning")
@pytest.mark.parametrize("name", CASES)
def test_an_offices_export_is_read_unedited(name):
    files, options, (deaths, exposure) = CASES[name]()
    data = ml.read_mortality(*files, **options)
    for read, written in ((data.deaths, deaths), (data.exposures, exposure)):
        assert list(read.index) == list(written.index)
        assert list(read.columns) == list(written.columns)
        np.testing.assert_allclose(read, written)
