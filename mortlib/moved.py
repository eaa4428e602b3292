"""Module names that released notebooks import, kept working after the code has moved."""

import sys
from importlib import import_module

_MOVED = {
    "mortlib.files.deras": "mortlib.deras",
    "mortlib.files.deras.output": "mortlib.deras.output",
    "mortlib.life_tables.deras": "mortlib.deras.method",
}

for old, new in _MOVED.items():
    parent, _, name = old.rpartition(".")
    sys.modules[old] = import_module(new)
    setattr(import_module(parent), name, sys.modules[old])
