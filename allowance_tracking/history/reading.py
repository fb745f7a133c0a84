"""Reading a history's lines into events, and finding everything that is wrong with them."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import BinaryIO

from allowance_tracking.events import AddProgram
from hgats.errors import BadInput, Fault, quoted
from hgats.ledger.events import EVENTS, Event, event_of
from hgats.program.files import parse_program
from hgats.registry.clock import latest_instant
from hgats.registry.state import state_names
from hgats.tabular.json_lines import json_object, numbered_lines

MAX_FILE_BYTES = 2**30
MAX_LINE_CHARACTERS = 2**21
MAX_FAULTS = 1000


def check_history(file: BinaryIO) -> int:
    """Count the events of a well-formed history, or raise `BadInput` with all its faults."""
    if file.seek(0, io.SEEK_END) > MAX_FILE_BYTES:
        raise BadInput(f"The history is larger than {MAX_FILE_BYTES:,} bytes. Load it in parts.")
    faults: list[Fault] = []
    events, until = 0, latest_instant()
    states = set(state_names())
    previous: tuple[int, Event] | None = None
    for line, text in _lines(file):
        try:
            event = _parse(line, text)
            _check_past(line, event, until)
            _check_state(line, event, states)
        except BadInput as error:
            faults += error.faults
        else:
            if previous and event.at < previous[1].at:
                cause = f"out of order: it is before the event of line {previous[0]}"
                faults.append(Fault(cause, line, "at"))
            events, previous = events + 1, (line, event)
        if len(faults) > MAX_FAULTS:
            raise BadInput([*faults[:MAX_FAULTS], Fault(f"stopped at {MAX_FAULTS:,} faults", line)])
    if faults or not events:
        raise BadInput(
            faults or [Fault("the file is empty; a history has an event on each line", 1)]
        )
    return events


def read_history(file: BinaryIO) -> Iterator[tuple[int, Event]]:
    """Stream the events of a history that has been checked, with their line numbers."""
    return ((line, _parse(line, text)) for line, text in _lines(file))


def _check_past(line: int, event: Event, until: datetime | None) -> None:
    if until and event.at > until:
        clock = until.astimezone(event.at.tzinfo).isoformat(timespec="seconds")
        cause = f"is later than the clock, {clock}; only a sandbox takes such an event"
        raise BadInput([Fault(cause, line, "at")])


def _check_state(line: int, event: Event, known: set[str]) -> None:
    if isinstance(event, AddProgram):
        known.update(parse_program(event.file).budgets)
    if (state := getattr(event, "state", None)) and state not in known:
        raise BadInput(
            [Fault(f"{quoted(state)} is not a State of any program here", line, "state")]
        )


def _lines(file: BinaryIO) -> Iterator[tuple[int, str]]:
    return numbered_lines(file, longest=MAX_LINE_CHARACTERS)


def _parse(line: int, text: str) -> Event:
    fields = json_object(line, text)
    name = fields.pop("do", None)
    if not isinstance(name, str) or name not in EVENTS:
        found = "is missing" if name is None else f"{str(name)[:40]!r} is not an event"
        raise BadInput([Fault(f"{found}; use one of {', '.join(sorted(EVENTS))}", line, "do")])
    return event_of(name, fields, line=line)
