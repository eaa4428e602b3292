"""What a notebook needs besides mathematics: its ledger, tables, figures, sliders and self-checks."""

from mortlib.notebook.display import is_live, show
from mortlib.notebook.exercises import check, fingerprint
from mortlib.notebook.lesson import Lesson

__all__ = ["Lesson", "check", "fingerprint", "is_live", "show"]
