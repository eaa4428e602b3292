"""`mortlib deras`: the twelve arguments of the DeRaS console, and named options for what only its window offered."""

import argparse
import re
import sys
from collections.abc import Callable, Mapping
from typing import Any

from mortlib.deras.options import GRAPHS, LAW_LETTERS, WEIGHT_LETTERS, Options, Period
from mortlib.errors import DataError

_DESCRIPTION = """\
Build life tables from DeRaS input files. Give either the DeRaS console's own
arguments, in its order, for one table, or --input and other named options, for
many. The exit code is 0 only if every table and graph was made."""

_EPILOG = """\
examples:
  One table, as in a DeRaS batch script:
    mortlib deras t d true 65 90 110 2010 2010 complete males.csv out.csv ";"

  Three laws for each of three years and each listed file, with every graph:
    mortlib deras --input both.flist --output-dir results --laws t k m \\
        --years 2009-2011 --graphs all"""

_USAGE = """\
%(prog)s model weights moving_weights min_age max_age top_age
           year_start year_end output_type input_file output_file [delimiter]
       %(prog)s --input FILE [FILE ...] --output-dir DIR [options]"""


def _choice(names: Mapping[str, Any]) -> Callable[[str], Any]:
    """Read one of `names`, in any case. A value that is itself a name is accepted too."""
    known = {**names, **{value: value for value in names.values() if isinstance(value, str)}}

    def read(text: str) -> Any:
        if text.lower() not in known:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(known)}")
        return known[text.lower()]

    return read


def _span(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor two numbers joined by a hyphen")
    return int(found[1]), int(found[2] or found[1])


def _delimiter(text: str) -> str:
    """A Windows script may leave quotation marks round it."""
    return "\t" if text.lower() in ("tab", r"\t") else text.strip("'\"") or text


def _spelt(letters: Mapping[str, str]) -> str:
    return ", ".join(f"{letter} {name}" for letter, name in letters.items())


_TRUTH = _choice({"true": True, "false": False})
_POSITIONAL: dict[str, tuple[Callable[[str], Any], str]] = {
    "model": (_choice(LAW_LETTERS), _spelt(LAW_LETTERS)),
    "weights": (_choice(WEIGHT_LETTERS), _spelt(WEIGHT_LETTERS)),
    "moving_weights": (_TRUTH, "true: worked out again in each iteration; false: only at the start"),
    "min_age": (int, "the first fitting age, from 60"),
    "max_age": (int, "the last fitting age, from min_age + 15 to 90"),
    "top_age": (int, "the age of the last row, from max_age to 120"),
    "year_start": (int, "from 1000 to 2100"),
    "year_end": (int, "year_start for one year, or a later one for the sum of the years"),
    "output_type": (_choice({"complete": False, "abridged": True}), "complete or abridged"),
    "input_file": (str, "with either kind of slash"),
    "output_file": (str, "with either kind of slash; for a list of input files, a folder"),
    "delimiter": (_delimiter, '";" (the default, with decimal commas), "," or "|"'),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give `parser` the command's description, arguments and examples."""
    parser.description, parser.epilog, parser.usage = _DESCRIPTION, _EPILOG, _USAGE
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.set_defaults(refuse=parser.error)
    one = parser.add_argument_group("one table: the DeRaS console's arguments")
    for name, (read, meaning) in _POSITIONAL.items():
        one.add_argument(name, type=read, nargs="?", help=meaning)

    # Each is stored as "--name", and only if it is given, so that the defaults are those of `Options`.
    many = parser.add_argument_group("many tables: named options")

    def option(name: str, meaning: str, **how: Any) -> None:
        many.add_argument(name, dest=name, default=argparse.SUPPRESS, help=meaning, **how)

    option("--input", "input files, or .flist lists of them", nargs="+", action="extend", metavar="FILE")
    option("--output-dir", "made if need be; files of the same names are replaced", metavar="DIR")
    laws = _choice({**LAW_LETTERS, "all": "all"})
    option("--laws", "letters or names, or all (default: t)", nargs="+", action="extend", type=laws, metavar="LAW")
    option("--years", "such as 2010 or 2001-2011 (default: all in the file)", type=_span, metavar="YEARS")
    option("--sum", "one table for the sum of those years", action="store_true")
    option("--weights", "e, l or d (default: d)", type=_choice(WEIGHT_LETTERS), metavar="WEIGHTS")
    option("--moving-weights", "true or false (default: true)", type=_TRUTH, metavar="TRUTH")
    option("--fit-ages", "default: 65-90", type=_span, metavar="AGES")
    option("--top-age", "default: 110", type=int, metavar="AGE")
    option("--abridged", "ages 0, 1, 5, 10 and so on", action="store_true")
    option("--combined", "one output file for each input file", action="store_true")
    graphs = "any of qx, lx, dx, ex; laws and years, the two combined graphs; or all"
    option("--graphs", graphs, nargs="+", action="extend", choices=[*GRAPHS, "all"], metavar="GRAPH")
    option("--delimiter", 'of the output files (default: ";")', type=_delimiter, metavar="MARK")

    reading = parser.add_argument_group("for an input file that can be read in two ways")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="its decimal mark, a point or a comma")
    reading.add_argument("--encoding", help="its encoding, such as cp1250")
    reading.add_argument("--sheet", help="the sheet of a workbook")


def run(arguments: argparse.Namespace) -> int:
    """Build the tables. The exit code is 1 if anything failed. Wrong arguments exit with 2, before any work."""
    named = {name[2:]: value for name, value in vars(arguments).items() if name.startswith("--")}
    positional = arguments.model is not None
    try:
        options = _positional_options(arguments, named) if positional else _named_options(named)
    except DataError as error:
        arguments.refuse(str(error))

    from mortlib.deras import batch
    from mortlib.deras.paths import is_list, local_path, new_file_path

    report = batch.Report(_tell)
    reading = {name: getattr(arguments, name) for name in ("decimal", "encoding", "sheet")}
    output = new_file_path(arguments.output_file) if positional else local_path(named["output-dir"])
    if positional and not is_list(source := local_path(arguments.input_file)):
        batch.run_one(source, options, output, report, **reading)
    else:
        paths = batch.input_files([arguments.input_file] if positional else named["input"], report, arguments.encoding)
        folder = output.parent if positional and output.suffix.lower() == ".csv" else output
        batch.run_batch(paths, options, folder, report, **reading)
    if not positional or len(report.written) > 1:
        print(f"Files written: {len(report.written)}. Failures: {len(report.failures)}.")
    return 1 if report.failures else 0


def _positional_options(given: argparse.Namespace, named: dict[str, Any]) -> Options:
    if named:
        raise DataError(f"--{next(iter(named))} goes with --input, and not with the DeRaS console's arguments.")
    if absent := [name for name in list(_POSITIONAL)[:-1] if getattr(given, name) is None]:
        raise DataError(f"These arguments are missing: {', '.join(absent)}.")
    return Options(
        laws=(given.model,),
        weights=given.weights,
        moving_weights=given.moving_weights,
        fit_ages=(given.min_age, given.max_age),
        top_age=given.top_age,
        years=Period(given.year_start, given.year_end),
        summed=True,
        abridged=given.output_type,
        delimiter=";" if given.delimiter is None else given.delimiter,
    )


def _named_options(named: dict[str, Any]) -> Options:
    if not {"input", "output-dir"} <= set(named):
        raise DataError("Give the DeRaS console's arguments, or both --input and --output-dir.")
    chosen = {name.replace("-", "_"): value for name, value in named.items() if name not in ("input", "output-dir")}
    chosen["summed"] = chosen.pop("sum", False)
    if "years" in chosen:
        chosen["years"] = Period(*chosen["years"])
    every = {"laws": LAW_LETTERS.values(), "graphs": GRAPHS[-2:] if "abridged" in chosen else GRAPHS}
    for name in every.keys() & chosen.keys():
        chosen[name] = tuple(every[name] if "all" in chosen[name] else dict.fromkeys(chosen[name]))
    return Options(**chosen)


def _tell(kind: str, text: str) -> None:
    if kind == "wrote":
        # A redirected console may lack some letters of a file's name.
        encoding = sys.stdout.encoding or "utf-8"
        print(f"wrote {text}".encode(encoding, "backslashreplace").decode(encoding))
    else:
        # The readers' messages name Python's arguments.
        text = re.sub(r"\b(decimal|encoding|sheet)=", r"--\1=", text)
        print(f"mortlib: {'warning: ' if kind == 'warning' else ''}{text}", file=sys.stderr)
