from django.db import models

from hgats.program.identifiers import MAX_UNIT_ID_LENGTH, UnitKey
from hgats.program.serials import SerialRange
from hgats.registry.scopes import JournalledInProgram, JournalledOfProgram


class Pool(models.TextChoices):
    MAIN = "main", "Main pool"
    SET_ASIDE = "set_aside", "Set-aside"


class Recordation(JournalledOfProgram):
    """One pool of one State and vintage, which is recorded once (§60.4153)."""

    state = models.CharField(max_length=12)
    vintage = models.SmallIntegerField()
    pool = models.CharField(max_length=10, choices=Pool)
    allowances = models.PositiveIntegerField()
    recorded_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="a_pool_once", fields=["state", "vintage", "pool", "program_id"]
            )
        ]


class Share(JournalledInProgram):
    """A unit's part of a recordation. It has no serials while it waits for its account."""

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
