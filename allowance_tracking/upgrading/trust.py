"""Comparing the old rows with what was journalled or signed, and taking the rest on trust."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from allowance_tracking.emissions.services.certifying import withdraw_disowned_hours
from allowance_tracking.upgrading import allocations, people, plants, transfers
from allowance_tracking.upgrading.comparing import Comparison, acts
from compliance.services.disowning import set_disowned_reports_aside
from hgats.ledger.acts import Act
from hgats.ledger.journal import record_changes
from hgats.ledger.models import RowChange
from hgats.ledger.row_changes import change_of, journalled_models, rows_are_journalled
from hgats.ledger.services import enter
from hgats.ledger.verification import reporting_damage
from hgats.program.parameters import FIRST
from hgats.registry import clock
from hgats.registry.locks import lock
from hgats.registry.models import Registry
from hgats.registry.rows import values_in_chunks
from hgats.registry.scopes import JournalledOfProgram
from hgats.registry.transactions import atomic
from hgats.wording import counted

_KIND = "taken_on_trust"


def check_old_rows() -> Iterator[str]:
    subjects = (people, plants, allocations, transfers)
    for comparison in chain(_program(), *(each.comparisons() for each in subjects)):
        yield from comparison.findings()


def journal_old_rows() -> None:
    """Not while any differs from its acts: the journal would then vouch for an edit by hand."""
    if rows_are_journalled():
        return
    with atomic():
        lock(whole_registry=True)
        if rows_are_journalled() or any(reporting_damage(check_old_rows)):
            return
        changes = list(_as_they_stand())
        counts = Counter(change.model for change in changes)
        enter(act=Act(kind=_KIND, at=clock.now(), private={"rows": counts}))
        record_changes(rows=changes)
        # The old release left these in force.
        set_disowned_reports_aside(now=clock.now())
        withdraw_disowned_hours(now=clock.now())


def what_was_trusted() -> str:
    for entry in acts(_KIND):
        rows = counted(sum(entry.private["rows"].values()), "row")
        return (
            f"Entry {entry.link.number:,} journalled {rows} as the upgrade found them on "
            f"{clock.local_date(entry.at)}. They agreed with the earlier entries. What those do "
            "not state of them was taken on trust."
        )
    return ""


def _program() -> Iterator[Comparison]:
    """The old release ran one."""
    yield Comparison(Registry.objects.exclude(later_programs=[], from_year=None), ["pk"], [])
    for model in journalled_models():
        if issubclass(model, JournalledOfProgram):
            yield Comparison(model.all_programs.exclude(program_id=FIRST), ["pk"], [])
    if texts := [entry.details["program"] for entry in acts("program_changed")]:
        yield Comparison(Registry.objects.exclude(program_text=texts[-1]), ["pk"], [])


def _as_they_stand() -> Iterator[RowChange]:
    for model in journalled_models():
        for some in values_in_chunks(model.every_row()):
            yield from (change_of(model, key, None, values) for key, values in some.items())
