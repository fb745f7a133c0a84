"""The registry's history, read from its journal."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from allowance_tracking.first_year import is_assumed
from hgats.ledger.events import EVENTS, fields_of
from hgats.ledger.journal import entries_of_kinds
from hgats.ledger.models import Entry
from hgats.ledger.queries import CHUNK
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.state import program_text, programs, time_zone


def history_lines() -> Iterator[str]:
    """Each event in the order of its commit. Its consequences are left for the replay to draw."""
    zone, present = time_zone(), _present_programs()
    latest: datetime | None = None
    for entry in _events():
        if latest is None and is_assumed(first := programs()[0]):
            start = {"at": entry.at.astimezone(zone).isoformat(), "do": "add_program"}
            yield json.dumps(start | _as_it_is(first) | {"first": True}) + "\n"
        latest = max(entry.at, latest or entry.at)
        line = {"at": latest.astimezone(zone).isoformat(), "do": entry.kind}
        if entry.at < latest:
            line["received_at"] = entry.at.astimezone(zone).isoformat()
        known = entry.details | entry.private | present.get(entry.pk, {})
        yield json.dumps(line | fields_of(entry.kind, known)) + "\n"


def _present_programs() -> dict[int, dict[str, Any]]:
    """By the entry that added it. A change is no event, and never contradicts what came before."""
    added = {
        "" if entry.details.get("first") else entry.details["program"]: entry.pk
        for entry in entries_of_kinds(["add_program"])
    }
    return {added[each.prefix]: _as_it_is(each) for each in programs() if each.prefix in added}


def _as_it_is(program: Program) -> dict[str, Any]:
    year, text = program.first_control_period, program_text(program)
    return {"program": program.code, "from_year": year, "text": text}


def _implies(end: Entry, step: Entry) -> bool:
    """A transfer that the run tried on an earlier day keeps that day."""
    if step.kind == "release_transfers" and local_date(step.at) != local_date(end.at):
        return False
    return bool(step.details.get("program") == end.details.get("program"))


def _events() -> Iterator[Entry]:
    """A run's end implies those of its steps that nothing else came after."""
    steps: list[Entry] = []
    for entry in entries_of_kinds(EVENTS).iterator(CHUNK):
        if "deal" in entry.private:
            continue  # It follows from the deal's own event, or from that of another leg.
        if entry.kind in ("start_deductions", "release_transfers"):
            steps.append(entry)
            continue
        if entry.kind != "run_deductions" or not all(_implies(entry, each) for each in steps):
            yield from steps
        steps.clear()
        yield entry
    yield from steps
