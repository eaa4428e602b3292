"""The usual headings in a file of member records, and which column gives each of a record's ages."""

from collections.abc import Collection
from itertools import product

from mortlib.errors import DataError
from mortlib.files.opening import Table

_WORDS = {
    "entry": ("entry", "start", "entered", "joined", "joining", "join", "issue"),
    "exit": ("exit", "end", "exited", "left", "leaving", "leave", "stop", "termination"),
    "planned_exit": ("planned exit", "planned end", "planned", "scheduled exit", "putative exit"),
}


def _headings(kind: str, words: Collection[str], links: Collection[str]) -> list[str]:
    return [f"{word} {kind}" for word in words] + [f"{kind} {link} {word}" for word in words for link in links]


#: Each field, and the headings that mean it. A bare "entry" holds dates if there are dates of birth, else ages.
ALIASES = {
    "birth_date": ["date of birth", "dob", "born", "birth", "birthday", "birthdat", "date birth", "date born"],
    **{f"{event}_age": _headings("age", words, ("", "at", "on", "of")) for event, words in _WORDS.items()},
    **{f"{event}_date": _headings("date", words, ("", "of")) for event, words in _WORDS.items()},
    **{event: list(words) for event, words in _WORDS.items()},
    "cause": [
        *("status", "event", "decrement", "reason", "outcome", "event type", "decrement type", "reason for leaving"),
        *(f"exit {word}" for word in ("cause", "reason", "status", "type", "code", "mode")),
        *(f"{word} of exit" for word in ("cause", "reason", "type", "mode")),
        *("reason for exit", "cause of decrement", "dead", "died", "death"),
    ],
    "id": ["member id", "member no", "member number", "person id"],
}
ALIASES["entry_date"] += ["entrydat"]
ALIASES["exit_date"] += ["exitdat"]

#: The sets of fields that make a table of records.
NEEDS = [
    [*(["birth_date"] if "_date" in (entry, leave) else []), f"entry{entry}", f"exit{leave}", "cause"]
    for entry, leave in product(("_age", "_date", ""), repeat=2)
]


def age_fields(table: Table, chosen: Collection[str]) -> dict[str, str]:
    """For entry, exit and any planned exit, the field to read: the user's choice, else a date, else an age."""
    fields = {}
    for event in _WORDS:
        found = [field for field in (f"{event}_date", f"{event}_age", event) if field in table]
        found = [field for field in found if field in chosen] or found
        usable = [field for field in found if "birth_date" in table or not field.endswith("_date")]
        if found and not usable:
            raise DataError(
                f"{table.grid.name} has a column for {found[0]} but none for the date of birth, so it gives no age. "
                'Add one, or name it, as in columns={"birth_date": "its heading"}.'
            )
        if usable:
            fields[event] = usable[0]
    return fields
