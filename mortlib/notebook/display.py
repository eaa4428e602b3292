"""Tables and notices whose stored output is the same on every run, so that nbval can compare it."""

from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display

from mortlib.compendium.ledger import Ledger, Row
from mortlib.compendium.published import cell_name

_MARKS = {"match": "", "explained": "†", "open": "?", "unchecked": "", "differs": "✗"}
_KEY = {"explained": "† differs, explained", "open": "? differs, open", "differs": "✗ differs"}


def is_live() -> bool:
    """Whether a person is at the notebook. A front end lets the kernel ask for input; papermill and nbval do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def show(table: pd.DataFrame | pd.Series, formats: str | Mapping[Any, str] = ".4g", *, caption: str = "") -> None:
    """Show a whole table at a stated precision: one format for all decimals, or one for each column."""
    frame = table.to_frame() if isinstance(table, pd.Series) else table
    texts = frame.astype(object)
    for place, column in enumerate(frame.columns):
        spec = formats if isinstance(formats, str) else formats.get(column, ".4g")
        texts.iloc[:, place] = [_text(value, spec) for value in frame.iloc[:, place]]
    with pd.option_context("display.max_colwidth", None):
        _publish(texts.to_html(border=0), texts.to_string(), caption)


def _text(value: Any, spec: str) -> str:
    if pd.isna(value) is True:
        return "–"
    if not isinstance(value, float) and not (pd.api.types.is_integer(value) and "," in spec):
        return str(value)
    text = format(value, spec if isinstance(value, float) else ",")
    return text if any(digit in text for digit in "123456789i") else text.replace("-", "", 1)  # no "-0.00"


def _publish(html: str, text: str, caption: str) -> None:
    heading = f"<p><em>{escape(caption)}</em></p>" if caption else ""
    # The two classes stop MathJax from reading a user's dollar signs as mathematics.
    box = '<div class="tex2jax_ignore mathjax_ignore">{}<div style="max-height:34em;overflow:auto">{}</div></div>'
    compact = "".join(line.strip() for line in html.splitlines())
    display({"text/html": box.format(heading, compact), "text/plain": f"{caption}\n{text}".strip("\n")}, raw=True)


def notice(text: str) -> None:
    """A boxed sentence that must not be missed."""
    style = "border:2px solid #D55E00;padding:.6em;font-weight:bold;white-space:pre-line"
    display({"text/html": f'<div style="{style}">{escape(text)}</div>', "text/plain": text}, raw=True)


def show_comparison(ledger: Ledger, table: str, part: pd.DataFrame) -> None:
    """Show `part` of a printed table in the paper's layout, with each computed value beside the printed one."""
    rows = [[ledger.rows.get((table, cell_name(row, column))) for column in part.columns] for row in part.index]
    verdicts = [row.verdict for line in rows for row in line if row]
    caption = f"Printed | computed. {verdicts.count('match')} of {len(verdicts)} cells match"
    caption += "".join(f"; {key}: {verdicts.count(name)}" for name, key in _KEY.items() if name in verdicts)
    if "unchecked" in verdicts:
        caption += f"; unchecked without the real data: {verdicts.count('unchecked')}"

    def laid_out(html: bool) -> pd.DataFrame:
        cells = [[_pair(row, html) if row else "" for row in line] for line in rows]
        frame = pd.DataFrame(cells, index=part.index.rename(None), columns=part.columns.rename(part.index.name))
        return frame.rename(index=escape, columns=escape) if html else frame

    with pd.option_context("display.max_colwidth", None):
        _publish(laid_out(True).to_html(border=0, escape=False), laid_out(False).to_string(), caption + ".")


def _pair(row: Row, html: bool) -> str:
    text = f"{row.printed} | {row.computed or '–'} {_MARKS[row.verdict]}".strip()
    if not html:
        return text
    text = escape(text).replace(" ", "\N{NO-BREAK SPACE}").replace("-", "\N{MINUS SIGN}")
    text = text.replace("|\N{NO-BREAK SPACE}", "| ")  # the one place where a narrow cell may wrap
    return f"<b>{text}</b>" if _MARKS[row.verdict] else text


def show_claim(row: Row, test: str) -> None:
    """Show a claim, its test, the outcome and, if it is not a match, the reason."""
    outcome = f"Result: {row.computed or 'none'}. Verdict: {row.verdict}."
    why = row.reason.removeprefix(f"Test: {test}").strip()
    lines = [f"Claim: {row.printed}", f"Test: {test}", outcome, *([why] if why else [])]
    html = "<br>".join(f"<b>{escape(line)}</b>" if line == outcome else escape(line) for line in lines)
    box = f'<div style="border-left:3px solid #888;padding-left:.8em;margin:.4em 0">{html}</div>'
    display({"text/html": box, "text/plain": "\n".join(lines)}, raw=True)
