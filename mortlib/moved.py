"""Module names that released notebooks import, kept working after the code has moved."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "mortlib.files.deras": "mortlib.deras",
    "mortlib.files.deras.output": "mortlib.deras.output",
    "mortlib.life_tables.deras": "mortlib.deras.method",
    "mortlib.plots.life_tables": "mortlib.deras.charts",
}


class _Forwarder(Loader):
    """Answers an import of an old name with the module itself, which is loaded only then."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])


sys.meta_path.insert(0, _Forwarder())
# These are attributes after a bare `import mortlib` too. The charts wait, since they load Matplotlib.
import_module("mortlib.files.deras.output")
import_module("mortlib.life_tables.deras")
