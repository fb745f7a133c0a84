from django.db import models

from accounts.models import Source
from hgats.program.identifiers import MAX_UNIT_ID_LENGTH, UnitKey
from hgats.program.serials import SerialRange
from hgats.registry.scopes import JournalledInProgram, JournalledOfProgram


class Pool(models.TextChoices):
    MAIN = "main", "Main pool"
    SET_ASIDE = "set_aside", "Set-aside"
    SUPPLEMENTAL = "supplemental", "Supplemental pool"


BUDGETED = (Pool.MAIN, Pool.SET_ASIDE)
"""The supplemental pool is outside the budget (§97.910(a)(2))."""


class Recordation(JournalledOfProgram):
    """One pool of one State and vintage, which is recorded once (§60.4153)."""

    state = models.CharField(max_length=12)
    vintage = models.SmallIntegerField()
    pool = models.CharField(max_length=12, choices=Pool)
    allowances = models.PositiveIntegerField()
    recorded_at = models.DateTimeField()
    is_elsewhere = models.BooleanField(
        default=False, help_text="Recorded in another registry. It has no allowances here."
    )
    kept = models.PositiveIntegerField(null=True, help_text="What a supplemental pool carries on.")
    groups = models.JSONField(
        default=dict, help_text="A supplemental pool's owners by facility, if not the table's."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="a_pool_once", fields=["state", "vintage", "pool", "program_id"]
            )
        ]


class Share(JournalledInProgram):
    """A unit's part of a recordation. It has no serials while it waits for its account.

    A share of the supplemental pool is its source's, and has no unit ID.
    """

    recordation = models.ForeignKey(Recordation, models.PROTECT, related_name="shares")
    facility_id = models.PositiveIntegerField(db_index=True)
    unit_id = models.CharField(max_length=MAX_UNIT_ID_LENGTH)
    allowances = models.PositiveIntegerField()
    first = models.IntegerField(null=True)
    recorded_at = models.DateTimeField(null=True)

    program_path = "recordation__program_id"
    scoped_by = ("recordation",)

    @property
    def key(self) -> UnitKey:
        return UnitKey(self.facility_id, self.unit_id)

    @property
    def serials(self) -> SerialRange | None:
        if self.first is None:
            return None
        return SerialRange(self.recordation.vintage, self.first, self.first + self.allowances - 1)


class AllocatedElsewhere(JournalledOfProgram):
    """What a source got of one vintage, from all the pools that another registry recorded."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    vintage = models.SmallIntegerField()
    allowances = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="allocated_elsewhere_once", fields=["vintage", "source", "program_id"]
            )
        ]
