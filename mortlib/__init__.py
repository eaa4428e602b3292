"""Mortality methods from five papers, in their tested general form."""

import importlib
from typing import Any

_HOMES = {
    "errors": "DataError DataWarning FitError",
    "mortality": "MortalityData",
    "life_tables.core": "life_table",
    "life_tables.period": "period_life_table",
    "life_tables.czso": "czso_life_table",
    "laws": "fit_law",
    "graduation": "graduate",
    "transitions": "state_probabilities",
    "decrements": "decrement_probabilities",
    "lee_carter": "fit_lee_carter bootstrap",
    "files.hmd": "read_hmd",
    "files.tables": "read_mortality",
    "files.records": "read_records",
    "files.czso": "read_czso",
    "files.deras": "read_deras write_deras",
    "files.writing": "write_tables",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"mortlib.{module}"), name)
    raise AttributeError(name)
