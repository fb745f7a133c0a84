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
    is_active = models.BooleanField(default=True)

    objects: ClassVar[PersonManager] = PersonManager()

    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    def __str__(self) -> str:
        return self.name or self.email

    @property
    def is_administrator(self) -> bool:
        return self.office == self.Office.ADMINISTRATOR

    @property
    def is_authority(self) -> bool:
        return self.office == self.Office.AUTHORITY
