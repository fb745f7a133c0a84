"""The registry's history, read from its journal."""

import json
from collections.abc import Iterator
from datetime import datetime

from hgats.ledger.events import EVENTS, fields_of
from hgats.ledger.journal import entries_of_kinds
from hgats.ledger.models import Entry
from hgats.ledger.queries import CHUNK
from hgats.registry.state import time_zone


def history_lines() -> Iterator[str]:
    """Each event in the order of its commit. Its consequences are left for the replay to draw."""
    zone = time_zone()
    latest: datetime | None = None
    for entry in _events():
        latest = max(entry.at, latest or entry.at)
        line = {"at": latest.astimezone(zone).isoformat(), "do": entry.kind}
        if entry.at < latest:
            line["received_at"] = entry.at.astimezone(zone).isoformat()
        yield json.dumps(line | fields_of(entry.kind, entry.details | entry.private)) + "\n"


def _differ(one: Entry, other: Entry) -> bool:
    return bool(one.details.get("program") != other.details.get("program"))


def _events() -> Iterator[Entry]:
    """A run's end implies those of its steps that nothing else came after."""
    steps: list[Entry] = []
    for entry in entries_of_kinds(EVENTS).iterator(CHUNK):
        if entry.kind in ("start_deductions", "release_transfers"):
            steps.append(entry)
            continue
        if entry.kind != "run_deductions" or any(_differ(each, entry) for each in steps):
            yield from steps
        steps.clear()
        yield entry
    yield from steps
