from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models import F, Q

from hgats.ledger.books import Custody, Kind, Move, public_record
from hgats.program.digests import canonical, digest
from hgats.program.parameters import Program
from hgats.program.serials import LAST_NUMBER, SerialRange
from hgats.registry.scopes import JournalledOfProgram, OfProgram
from hgats.registry.state import prefix_of, program_named

SEALED = "sealed"
"""The published kind of an entry whose own is private."""

KINDS = [(kind.value, kind.value.capitalize()) for kind in Kind]
_WORDS = {Kind.COMPLIANCE: "Deducted", Kind.OPENING: "Opening balance", Kind.RETURN: "Given back"}


def in_words(kind: str, control_period: int | None) -> str:
    """A movement, in words that hold from either side, such as "Deducted for 2010"."""
    words = _WORDS.get(Kind(kind), kind.capitalize())
    return f"{words} for {control_period}" if control_period else words


class Entry(models.Model):
    """An act in the journal. For any one account, IDs are in the order of recordation."""

    at = models.DateTimeField()
    kind = models.CharField(max_length=40)
    account = models.ForeignKey(
        "accounts.Account", models.PROTECT, null=True, related_name="entries"
    )
    details = models.JSONField()
    submission = models.ForeignKey(
        "accounts.Submission", models.PROTECT, null=True, related_name="entries"
    )
    actor = models.ForeignKey(
        "accounts.Person", models.PROTECT, null=True, related_name="+", db_index=False
    )
    private = models.JSONField()
    is_sealed = models.BooleanField(db_default=False, default=False)
    salt = models.CharField(max_length=32)

    @property
    def program(self) -> Program:
        """Only for an act in one program."""
        return program_named(self.details.get("program"))

    def public_record(self, moves: Iterable[Move]) -> dict[str, Any]:
        return self.record(moves, self.link.changes_hash)

    def record(self, moves: Iterable[Move], changes_hash: str | None) -> dict[str, Any]:
        withheld = [self.salt, self.actor_id, self.private]
        kind, account, details = self.kind, self.account_id, self.details
        if self.is_sealed:
            withheld += [kind, account, details]
            kind, account, details = SEALED, None, {}
        if changes_hash:
            withheld.append(changes_hash)
        return public_record(
            at=self.at,
            kind=kind,
            account=account,
            details=details,
            moves=moves,
            submission_hash=self.submission.hash if self.submission else None,
            private_hash=digest(canonical(withheld)),
        )


class Link(models.Model):
    """An entry's place in the hash chain. Numbers have no gaps, and follow the commits."""

    number = models.BigIntegerField(primary_key=True)
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="link")
    hash = models.CharField(max_length=64)
    changes_hash = models.CharField(max_length=64, null=True)  # noqa: DJ001  Older links have none.


class RowChange(models.Model):
    """What a transaction did to a `Journalled` row. It is a private part of its last entry."""

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="+")
    model = models.CharField(max_length=100)
    key = models.CharField(max_length=100)
    change = models.TextField(help_text="JSON: the values before and after, or null for no row.")

    class Meta:
        indexes = [models.Index(name="changes_of_a_row", fields=["model", "key"])]


class Serials(OfProgram):
    vintage = models.SmallIntegerField()
    first = models.IntegerField()
    last = models.IntegerField()

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_runs_forwards",
                condition=Q(first__gte=1, first__lte=F("last"), last__lte=LAST_NUMBER),
            )
        ]

    @property
    def serials(self) -> SerialRange:
        return SerialRange(self.vintage, self.first, self.last)


class Movement(Serials):
    """The part of an entry that says which serials went where."""

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="movements")
    kind = models.CharField(max_length=16, choices=KINDS)
    from_account = models.ForeignKey(
        "accounts.Account", models.PROTECT, null=True, related_name="+", db_index=False
    )
    to_account = models.ForeignKey(
        "accounts.Account", models.PROTECT, null=True, related_name="+", db_index=False
    )
    control_period = models.SmallIntegerField(null=True)
    submitted_at = models.DateTimeField(null=True)

    scoped_by = ("entry",)

    class Meta(Serials.Meta):
        indexes = [
            models.Index(name="movements_out", fields=["from_account", "id"]),
            models.Index(name="movements_in", fields=["to_account", "id"]),
            models.Index(name="movements_of_vintage", fields=["vintage", "program_id", "first"]),
        ]

    @property
    def move(self) -> Move:
        return Move(
            self.kind,
            self.serials,
            self.from_account_id,
            self.to_account_id,
            self.control_period,
            self.submitted_at,
            prefix_of(self.program_id),
        )

    @property
    def what_happened(self) -> str:
        return in_words(self.kind, self.control_period)


class Block(Serials):
    """Serials that share a custody. Every serial ever issued is in exactly one block.

    Deducted blocks stay here, so that one constraint also keeps a serial from being both held
    and deducted, or deducted twice.
    """

    account = models.ForeignKey(
        "accounts.Account", models.PROTECT, related_name="blocks", db_index=False
    )
    origin = models.CharField(max_length=16, choices=KINDS)
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="+", db_index=False)
    counts_from = models.DateTimeField(
        help_text="When the allocation was recorded, or the transfer submitted (§60.4154(a)(2))."
    )
    deducted_as = models.CharField(max_length=16, choices=KINDS, blank=True)
    control_period = models.SmallIntegerField(null=True)

    class Meta(Serials.Meta):
        indexes = [
            models.Index(name="blocks_of_vintage", fields=["vintage", "program_id", "first"]),
            models.Index(
                name="blocks_of_account",
                fields=["account", "deducted_as", "program_id", "vintage", "first"],
            ),
        ]

    @property
    def custody(self) -> Custody:
        return Custody(
            self.account_id,
            self.origin,
            self.entry_id,
            self.counts_from,
            self.deducted_as,
            self.control_period,
        )


class ControlPeriod(JournalledOfProgram):
    """A year whose deductions have begun. Its vintages stand still until they are complete."""

    year = models.SmallIntegerField()
    started = models.OneToOneField(Entry, models.PROTECT, related_name="+")
    releasing_since = models.DateTimeField(
        null=True, help_text="If held transfers were too many to be left to the run's last step."
    )
    completed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_run", fields=["program_id", "year"])]
