"""What maintainers run from a checkout: `make refresh` and `make site`. Not part of the installed package."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
