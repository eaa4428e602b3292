"""The `mortlib` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from mortlib.compendium import places, real_data
from mortlib.deras import console
from mortlib.errors import DataError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0 for success, 1 for a failure, 2 for wrong arguments."""
    arguments = _parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"mortlib: warning: {message}", file=sys.stderr)
        try:
            return arguments.run(arguments)
        except (DataError, OSError) as error:
            print(f"mortlib: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            print("mortlib: interrupted", file=sys.stderr)
            return 130


def deras() -> int:
    """`mortlib deras` under DeRaS's own name, so that its batch scripts need no edit."""
    return main(["deras", *sys.argv[1:]])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mortlib", description="Five mortality papers, re-run.")
    parser.add_argument("--version", action="version", version=f"mortlib {version('mortlib')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser(
        "reproduce",
        help="run every notebook and print the scorecard",
        description="Copy the notebooks and their data into DIR, run them into DIR/build, and print the scorecard. "
        "Files that you have edited are kept. The real data is looked for in $MORTLIB_DATA, then in DIR/downloads.",
    )
    reproduce.add_argument("folder", metavar="DIR", type=Path, help="made if it is not there")
    reproduce.add_argument("--jobs", type=_positive, help="notebooks to run at once (default: one a core, up to 4)")
    reproduce.set_defaults(run=_reproduce)

    course = commands.add_parser(
        "course",
        help="write the student edition",
        description="Write the lessons into DIR, without solutions or audits. Notebooks that you have edited are kept.",
    )
    course.add_argument("folder", metavar="DIR", type=Path, help="made if it is not there")
    course.set_defaults(run=_course)

    data = commands.add_parser(
        "data",
        help="download the Swedish and Czech files",
        description="Download the Swedish and Czech files into DIR/downloads, checked by SHA-256.",
    )
    data.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=Path(), help="default: this folder")
    data.set_defaults(run=_data)

    deras = commands.add_parser("deras", help="build life tables as the DeRaS console does")
    console.add_arguments(deras)
    deras.set_defaults(run=console.run)
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


# papermill and pooch are slow to import, so only the command that needs one loads it.
def _reproduce(arguments: argparse.Namespace) -> int:
    from mortlib.compendium.reproduce import reproduce

    return 0 if reproduce(arguments.folder, arguments.jobs) else 1


def _course(arguments: argparse.Namespace) -> int:
    from mortlib.compendium.editions import write_student_edition

    for name in write_student_edition(places.shipped(), arguments.folder):
        print(f"Keeping your own {name}. Rename it and run this again to get the shipped one.")
    print(f"The lessons are in {arguments.folder}. Start with 00_start_here.ipynb.")
    return 0


def _data(arguments: argparse.Namespace) -> int:
    from mortlib.compendium.download import download

    download(real_data.PINS, real_data.downloads(arguments.folder))
    return 0
