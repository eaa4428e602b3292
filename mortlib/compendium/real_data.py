"""The real data files, which are not ours to ship: what they are, and where to find them."""

import os
from dataclasses import dataclass
from pathlib import Path

from mortlib.compendium import install, places
from mortlib.errors import DataError

_HMD = "https://raw.githubusercontent.com/StatisticsNZ/demdata/2e4fe83d4107bade926879b17cc2af7a81a0f253/data-raw"
_CZECHIA = (
    "https://raw.githubusercontent.com/shippy/ratadata-savings/cea1eeddaa7a0ac3c8a99e4802f88a1b5ceb46be"
    "/mining/cr_ut_1920_2011"
)


@dataclass(frozen=True)
class Pin:
    """One file: its name here, where it is published, and its SHA-256."""

    name: str
    folder_url: str
    sha256: str

    def matches(self, path: Path) -> bool:
        return path.is_file() and install.digest(path.read_bytes()) == self.sha256


PINS = {
    "sweden": (
        Pin(
            "SWE.Deaths_1x1.txt",
            f"{_HMD}/sweden.hmd.deaths",
            "6a4155121323920c01a968662ac47ca2562afa51751734ab54bd66d3d678b406",
        ),
        Pin(
            "SWE.Exposures_1x1.txt",
            f"{_HMD}/sweden.hmd.exposure",
            "366e4b47befd98a56f4872868f56e8b6a160770380aa8a240d61542ef399efa2",
        ),
    ),
    "uk": (
        Pin(
            "Deaths_1x1.txt",
            f"{_HMD}/HMD_UK_deaths",
            "6fd5fc4c35f40b1221afa7b48afc70380812fabc6e0a8e7ae1bdea2de335eef2",
        ),
        Pin(
            "Exposures_1x1.txt",
            f"{_HMD}/HMD_UK_deaths",
            "96e67ee3e59c691600c103358862248ccc0a4068331237e8a4091acae6354dc4",
        ),
    ),
    "usa": (
        Pin("Deaths_1x1.txt", f"{_HMD}/us.deaths", "1c7ecfab22d54644da2eecc33fd39aef7e5e863b6fbbefbf6fbbf82903e8df46"),
        Pin(
            "Exposures_1x1.txt",
            f"{_HMD}/us.exposure",
            "5cd6882f974274bf62735a6f2999ac70533ae9dce9e6fa60758cba35c1af773c",
        ),
    ),
    "czechia": (
        Pin("UT2009M.xls", _CZECHIA, "f14dc20816f9903680f08dbf9f77fb03a5b4ce38a5c64604a4b090c8d59e6a3e"),
        Pin("UT2009Z.xls", _CZECHIA, "af757785462e5c6295a4056d432f22cc566a69b0d5f926c01d18793f57e5b0a0"),
        Pin("UT2010M.XLS", _CZECHIA, "eafe95eb5bbbd136579bd7e1884064d6160acbdf3b0fc563d9729aa358c51835"),
        Pin("UT2010Z.XLS", _CZECHIA, "df0e8b6535dcf2cb9e20cde47ece62b4ea3eb61b2413d587349c55650a959b13"),
        Pin("UT2011M.xls", _CZECHIA, "e27f14c55cd16e6469c4cb0c3b8af3c55657907257f2089938051af5ca53378d"),
        Pin("UT2011Z.xls", _CZECHIA, "d1f5d3d189ec54cc69a6fdd437187a95b705ad0fc80004b0152e1823b49e43c5"),
    ),
}


@dataclass(frozen=True)
class Source:
    """A country's files as found, by their names in `PINS`. `pinned` is false for another release of them."""

    paths: dict[str, Path]
    pinned: bool


def downloads(root: Path) -> Path:
    """Where `make data` puts the files."""
    return root / "downloads"


def locate(country: str, root: Path | None = None) -> Source | None:
    """A country's files, from `$MORTLIB_DATA` or else the nearest downloads in or above `root`. None if absent."""
    if country not in PINS:
        raise DataError(f"There is no real data set called {country!r}. Choose from {', '.join(PINS)}.")
    root = root or places.project()
    chosen = os.environ.get("MORTLIB_DATA")
    folders = [root / Path(chosen).expanduser()] if chosen else []
    for folder in [*folders, *map(downloads, (root.resolve(), *root.resolve().parents))]:
        # The HMD's own site serves its files without the country's prefix.
        paths = {
            pin.name: path
            for pin in PINS[country]
            for name in (pin.name.removeprefix("SWE."), pin.name)
            if (path := folder / country / name).is_file()
        }
        if len(paths) == len(PINS[country]):
            return Source(paths, all(pin.matches(paths[pin.name]) for pin in PINS[country]))
    return None
