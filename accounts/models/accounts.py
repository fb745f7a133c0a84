from typing import ClassVar

from django.db import models
from django.urls import reverse
from guardian.managers import UserObjectPermissionManager
from guardian.models import UserObjectPermissionBase

from accounts.models.people import Person
from hgats.registry.rows import Journalled, JournalledManager


class Account(Journalled):
    """A source's compliance account, anyone's general one, or a group's assurance account."""

    class Kind(models.TextChoices):
        COMPLIANCE = "compliance", "Compliance account"
        GENERAL = "general", "General account"
        ASSURANCE = "assurance", "Assurance account"

    number = models.CharField(primary_key=True, max_length=12)
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=200)
    opened_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        default_permissions = ()
        permissions = [
            ("read", "See what is not public"),
            ("prepare", "Prepare a submission for somebody else to sign"),
            ("sign", "Sign a submission"),
            ("represent", "Do what only the representative or the alternate may do"),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def get_absolute_url(self) -> str:
        return reverse("account", args=[self.number])

    @property
    def is_compliance(self) -> bool:
        return self.kind == self.Kind.COMPLIANCE

    @property
    def is_general(self) -> bool:
        return self.kind == self.Kind.GENERAL

    @property
    def is_assurance(self) -> bool:
        return self.kind == self.Kind.ASSURANCE


class PermissionManager(JournalledManager["AccountPermission"], UserObjectPermissionManager):
    """django-guardian calls its own methods on it."""


class AccountPermission(Journalled, UserObjectPermissionBase):
    """django-guardian's row, with a real foreign key so that a check is one indexed query."""

    content_object = models.ForeignKey(Account, models.CASCADE, related_name="permissions")

    also_journalled = ("permission__codename",)

    objects: ClassVar[PermissionManager] = PermissionManager()

    class Meta(UserObjectPermissionBase.Meta):
        abstract = False


class Representation(Journalled):
    """A term as an account's one representative or its one alternate (§§60.4110, 60.4111)."""

    class Role(models.TextChoices):
        REPRESENTATIVE = "representative", "Representative"
        ALTERNATE = "alternate", "Alternate"

    account = models.ForeignKey(Account, models.PROTECT, related_name="representations")
    person = models.ForeignKey(Person, models.PROTECT, related_name="representations")
    role = models.CharField(max_length=16, choices=Role)
    began_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_person_in_each_role",
                fields=["account", "role"],
                condition=models.Q(ended_at=None),
            )
        ]
