"""The measured parts of `year_end`. Each runs in a process of its own."""

import pickle
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

from django.db import models, transaction
from django.db.models import Max
from django.urls import reverse

from accounts.models import Notice
from accounts.rights import OPERATOR
from allowance_tracking.checks import verify
from benchmarks.harness import Timing, timed
from benchmarks.year_end import Closing
from compliance.models import Outcome
from compliance.queries.dry_run import dry_run
from compliance.services.closing import close_year
from hgats.jobs.models import Mail
from hgats.ledger.models import Block, ControlPeriod, Entry, Link, Movement, RowChange
from hgats.program.calendar import transfer_deadline
from hgats.registry import locks
from hgats.registry.state import program_named
from transfers.models import Transfer

WRITTEN: tuple[type[models.Model], ...] = (
    Entry, Movement, RowChange, Link, Block, ControlPeriod, Outcome, Notice, Mail,
)  # fmt: skip
BATCH = 2000


def run(*, rows_file: Path | None) -> Closing:
    """The dry run, and then the year closed as its job does it. Keep the rows that it wrote."""
    program = program_named(None)
    year = program.first_control_period
    now = transfer_deadline(program, year) + timedelta(days=30)
    last = [model._base_manager.aggregate(last=Max("pk"))["last"] or 0 for model in WRITTEN]
    blocks = set(map(hash, _blocks())) if rows_file else set()
    reverse("home")  # A notice's link imports every view, which a worker does only once.
    with timed() as dry:
        foretold = dry_run(program, year)
    fates, figures = {each.pk: fate for each, fate in foretold.releases}, foretold.figures
    del foretold
    with timed() as timing, _holds_on_the_registry() as holds:
        close_year(actor=OPERATOR, program=program, year=year, clock=lambda: now)
    if fates != dict(Transfer.all_programs.filter(held_for=year).values_list("pk", "status")) or (
        figures != {each.account_id: each.figures for each in Outcome.all_programs.all()}
    ):
        raise SystemExit("The run did not end as its dry run said.")
    if rows_file:
        new = [
            list(model._base_manager.filter(pk__gt=pk).order_by("pk").values_list())
            for model, pk in zip(WRITTEN, last, strict=True)
        ]
        # A block that was updated counts as written.
        new[WRITTEN.index(Block)] = [row for row in _blocks() if hash(row) not in blocks]
        kept = {row[0] for row in _blocks() if hash(row) in blocks}
        rows_file.write_bytes(pickle.dumps((new, kept)))
    return Closing(timing, dry, max(holds), Counter(map(str, fates.values())))


def _blocks() -> Iterator[tuple[object, ...]]:
    return Block.all_programs.values_list().iterator()


@contextmanager
def _holds_on_the_registry() -> Iterator[list[float]]:
    """Seconds from each grant of the whole registry's lock to the end of its commit."""
    holds: list[float] = []
    acquire = locks._take_whole_registry

    def timing() -> None:
        acquire()
        granted = time.perf_counter()
        transaction.on_commit(lambda: holds.append(time.perf_counter() - granted))

    with patch.object(locks, "_take_whole_registry", timing):
        yield holds


def baseline(*, rows_file: Path) -> tuple[Timing, int]:
    """Only the inserts and their commit are timed: not making room, nor building the objects."""
    new, kept_blocks = pickle.loads(rows_file.read_bytes())
    spent = list(set(Block.all_programs.values_list("pk", flat=True)) - kept_blocks)
    for start in range(0, len(spent), BATCH):
        Block.all_programs.filter(pk__in=spent[start : start + BATCH]).delete()
    objects = [[model(*row) for row in rows] for model, rows in zip(WRITTEN, new, strict=True)]
    with timed() as timing, transaction.atomic():
        for model, rows in zip(WRITTEN, objects, strict=True):
            model._base_manager.bulk_create(rows, BATCH)
    return timing, sum(map(len, objects))


def findings() -> list[str]:
    return verify().findings
