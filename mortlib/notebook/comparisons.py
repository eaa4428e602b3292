"""Ledger rows, shown in a notebook."""

from html import escape

import pandas as pd
from IPython.display import display

from mortlib.compendium.ledger import Ledger, Row
from mortlib.compendium.published import cell_name
from mortlib.notebook.display import publish

_MARKS = {"match": "", "explained": "†", "open": "?", "unchecked": "", "differs": "✗"}
_KEY = {
    "explained": "† differs, explained",
    "open": "? differs, open",
    "differs": "✗ differs",
    "unchecked": "not judged",
}


def show_comparison(ledger: Ledger, table: str, part: pd.DataFrame) -> None:
    """Show `part` of a printed table in the paper's layout, with each computed value beside the printed one."""
    rows = [[ledger.rows.get((table, cell_name(row, column))) for column in part.columns] for row in part.index]
    verdicts = [row.verdict for line in rows for row in line if row]
    caption = f"Printed | computed. {verdicts.count('match')} of {len(verdicts)} cells match"
    caption += "".join(f"; {key}: {verdicts.count(name)}" for name, key in _KEY.items() if name in verdicts)
    if set(verdicts) == {"unchecked"}:
        caption = "Printed | computed. The printed values are for reference: this run gets no verdict"

    def laid_out(html: bool) -> pd.DataFrame:
        cells = [[_pair(row, html) if row else "" for row in line] for line in rows]
        frame = pd.DataFrame(cells, index=part.index.rename(None), columns=part.columns.rename(part.index.name))
        return frame.rename(index=escape, columns=escape) if html else frame

    with pd.option_context("display.max_colwidth", None):
        publish(laid_out(True).to_html(border=0, escape=False), laid_out(False).to_string(), caption + ".")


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
