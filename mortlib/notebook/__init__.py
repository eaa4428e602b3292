"""What a notebook needs besides mathematics: its ledger, tables, figures, sliders and self-checks."""

from mortlib.audience import is_live
from mortlib.notebook.display import notice, show
from mortlib.notebook.exercises import check, fingerprint
from mortlib.notebook.lesson import Lesson
from mortlib.notebook.own_data import notices, pairs, save_results, user_path, years_in

__all__ = [
    "Lesson",
    "check",
    "fingerprint",
    "is_live",
    "notice",
    "notices",
    "pairs",
    "save_results",
    "show",
    "user_path",
    "years_in",
]
