"""Checks that never stop a reader. In a notebook a failure is a notice, which the runner finds and fails on."""

import ast
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.core.getipython import get_ipython

from mortlib.audience import is_live
from mortlib.compendium.contents import FAILED_CHECK, STANDING
from mortlib.notebook.display import notice

#: The first line of a `check` or an `audit` cell. A kernel is not told a cell's tags.
CHECK, AUDIT = "# Check", "# Audit"


class _Guard(ast.NodeTransformer):
    """Runs each statement of a check or audit cell, and each `assert` of an outdated notebook, under `watch`."""

    as_written = True
    failures = 0
    _first_line = ""
    _told = False

    def start(self, cell: Any) -> None:
        self._first_line, self._told = cell.raw_cell.partition("\n")[0].strip(), False

    def visit_Module(self, node: ast.Module) -> ast.AST:
        if self._first_line in (CHECK, AUDIT):
            node.body = [self._watched(statement) for statement in node.body]
        return self.generic_visit(node) if outdated() else node

    def _watched(self, statement: ast.stmt) -> ast.stmt:
        code = ast.unparse(statement).partition("\n")[0][:80]
        call = ast.parse(f"_mortlib_guard.watch({code!r})", mode="eval").body
        return ast.copy_location(ast.With([ast.withitem(call)], [statement]), statement)

    def visit_Assert(self, node: ast.Assert) -> ast.stmt:
        return self._watched(node)

    @contextmanager
    def watch(self, code: str) -> Iterator[None]:
        try:
            yield
        except AssertionError as error:
            self.tell(f"This does not hold: {str(error) or code}")
        except Exception as error:
            if self.as_written or self._first_line == AUDIT:  # with other parameters, the prose goes unchecked
                self.tell(f"`{code}` cannot be worked out ({type(error).__name__}: {error}).")

    def tell(self, what: str) -> None:
        if not (self._told and is_live()):  # a reader needs one notice a cell
            notice(f"The text no longer describes this run. {what}", **{FAILED_CHECK: True})
        self._told = True
        self.failures += 1


_GUARD = _Guard()


def guard(as_written: bool) -> _Guard:
    """Guard the check and audit cells of this kernel, if there is one, from here on."""
    _GUARD.as_written, _GUARD.failures = as_written, 0
    shell = get_ipython()
    if shell:
        shell.push({"_mortlib_guard": _GUARD}, interactive=False)
    if shell and _GUARD not in shell.ast_transformers:
        shell.ast_transformers.append(_GUARD)
        shell.events.register("pre_run_cell", _GUARD.start)
    return _GUARD


def load_ipython_extension(_: object) -> None:
    """The runner guards an outdated notebook from its first cell."""
    guard(as_written=False)


def outdated() -> bool:
    """Whether the runner has found this to be a reader's own notebook, which our corrections may have left behind."""
    return bool(os.environ.get(STANDING))


def fail(what: str) -> None:
    """Report a failed check: by a notice in a notebook, and by AssertionError in a program."""
    if not get_ipython():
        raise AssertionError(f"The text does not describe this run. {what}")
    _GUARD.tell(what)


def stop(what: str) -> None:
    """Raise AssertionError, except in an outdated notebook, whose keys may be those of a corrected result."""
    if not outdated():
        raise AssertionError(what)
    fail(what)
