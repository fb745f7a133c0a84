"""Reading a history's lines into events, and finding everything that is wrong with them."""

import codecs
import io
import json
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, BinaryIO

from pydantic import ValidationError

from allowance_tracking.history.event import Event
from allowance_tracking.history.events import EVENTS
from program.validation import faults_of
from tabular.faults import BadInput, Fault

MAX_FILE_BYTES = 2**30
MAX_LINE_CHARACTERS = 2**21
MAX_FAULTS = 1000


def check_history(file: BinaryIO) -> int:
    """Count the events of a well-formed history, or raise `BadInput` with all its faults."""
    if file.seek(0, io.SEEK_END) > MAX_FILE_BYTES:
        raise BadInput(f"The history is larger than {MAX_FILE_BYTES:,} bytes. Load it in parts.")
    faults: list[Fault] = []
    events = 0
    previous: tuple[int, Event] | None = None
    for line, text in _lines(file):
        try:
            event = _parse(line, text)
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


def _lines(file: BinaryIO) -> Iterator[tuple[int, str]]:
    file.seek(0)
    is_utf16 = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    file.seek(0)
    # Bytes that are not text become U+FFFD, which `_parse` then reports by its line.
    reader = io.TextIOWrapper(file, "utf-16" if is_utf16 else "utf-8", errors="replace")
    try:
        for line, text in enumerate(iter(lambda: reader.readline(MAX_LINE_CHARACTERS + 1), ""), 1):
            if len(text) > MAX_LINE_CHARACTERS:
                raise BadInput([Fault(f"longer than {MAX_LINE_CHARACTERS:,} characters", line)])
            if text := text.removeprefix("\ufeff").rstrip():
                yield line, text
    finally:
        if not file.closed:
            reader.detach()


def _parse(line: int, text: str) -> Event:
    fields = _json_object(line, text)
    name = fields.pop("do", None)
    if not isinstance(name, str) or name not in EVENTS:
        found = "is missing" if name is None else f"{str(name)[:40]!r} is not an event"
        raise BadInput([Fault(f"{found}; use one of {', '.join(sorted(EVENTS))}", line, "do")])
    try:
        event = EVENTS[name].model_validate(fields)
    except ValidationError as error:
        raise BadInput(faults_of(error, line=line)) from None
    if event.now > event.at:
        raise BadInput([Fault("is later than at", line, "received_at")])
    return event


def _json_object(line: int, text: str) -> dict[str, Any]:
    if (position := text.find("\ufffd")) >= 0:
        raise BadInput([Fault("not UTF-8; save the file as UTF-8", line, f"column {position + 1}")])
    try:
        value = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise BadInput([Fault(f"not JSON: {error.msg}", line, f"column {error.colno}")]) from None
    except RecursionError:
        raise BadInput([Fault("nested too deeply", line)]) from None
    except _RepeatedField as error:
        raise BadInput([Fault("is given twice", line, str(error)[:40])]) from None
    except (ValueError, ArithmeticError):
        raise BadInput([Fault("has a number with too many digits", line)]) from None
    if not isinstance(value, dict):
        raise BadInput([Fault("should be one JSON object, in braces", line)])
    return value


class _RepeatedField(Exception):
    pass


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise _RepeatedField(Counter(name for name, _ in pairs).most_common(1)[0][0])
    return fields
