from django.db import models

from accounts.models.people import Person
from hgats.registry.rows import Journalled


class Token(Journalled):
    """What a person's program uses in the API. It narrows their rights, and never adds one."""

    class Extent(models.TextChoices):
        READ = "read", "Read"
        PREPARE = "prepare", "Read, and prepare transfers for somebody else to sign"
        SIGN = "sign", "Read, prepare and sign"

    person = models.ForeignKey(Person, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    secret_hash = models.CharField(max_length=64, unique=True, help_text="The secret is not kept.")
    extent = models.CharField(max_length=10, choices=Extent)
    accounts = models.JSONField(null=True, help_text="Numbers, or None for all of the person's.")
    made_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    last_used_on = models.DateField(null=True)

    not_journalled = ("last_used_on",)

    def __str__(self) -> str:
        return f"{self.reference}, “{self.name}”"

    @property
    def reference(self) -> str:
        return f"K-{self.pk:06d}"

    def allows(self, right: str) -> bool:
        return right in _EXTENTS[: _EXTENTS.index(self.extent) + 1]

    def covers(self, number: str | None) -> bool:
        """`None` stands for what concerns no one account, and so may concern any."""
        return self.accounts is None or number in self.accounts


_EXTENTS = Token.Extent.values
