from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.db import models


class PersonManager(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(email=(username or "").lower())


class Person(AbstractBaseUser, PermissionsMixin):
    """A natural person. Rights over accounts are object permissions: see `accounts.rights`."""

    class Office(models.TextChoices):
        ADMINISTRATOR = "administrator", "Administrator"
        AUTHORITY = "authority", "Permitting authority"

    email = models.EmailField(unique=True, help_text="In lower case.")
    name = models.CharField(max_length=200)
    office = models.CharField(max_length=16, choices=Office, blank=True)
    state = models.CharField(max_length=12, blank=True, help_text="A permitting authority's.")
    is_active = models.BooleanField(
        default=True, help_text="Neither locked nor suspended. Every authentication checks this."
    )
    locked_at = models.DateTimeField(null=True, help_text="When they disowned a signature.")
    suspended_at = models.DateTimeField(null=True)
    sessions_ended = models.PositiveIntegerField(default=0, help_text="How many times.")

    objects: ClassVar[PersonManager] = PersonManager()

    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="locked_or_suspended_is_inactive",
                condition=models.Q(is_active=False) | models.Q(locked_at=None, suspended_at=None),
            )
        ]

    def __str__(self) -> str:
        return self.name or self.email

    def get_session_auth_hash(self) -> str:
        """A session that was ended stays so when the person is let in again."""
        return f"{super().get_session_auth_hash()}{self.sessions_ended or ''}"

    @property
    def is_administrator(self) -> bool:
        return self.office == self.Office.ADMINISTRATOR

    @property
    def is_authority(self) -> bool:
        return self.office == self.Office.AUTHORITY
