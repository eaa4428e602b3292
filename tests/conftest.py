import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def real_file():
    """Find a file such as "sweden/SWE.Deaths_1x1.txt" among the real data, or skip the test and say why."""
    from mortlib.compendium import real_data

    def find(name):
        country, _, file = name.partition("/")
        if country in real_data.PINS:
            source = real_data.locate(country, ROOT)
            if source is None or not source.pinned:
                pytest.skip(f"left out: needs the pinned files for {country} (`make data`)")
            return source.paths[file]
        path = ROOT / os.environ.get("MORTLIB_DATA", "downloads") / name
        if not path.is_file():
            pytest.skip(f"left out: needs the sample files in $MORTLIB_DATA/{country}")
        return path

    return find
