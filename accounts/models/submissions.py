import json
from typing import Any

from django.db import models

from accounts.models.accounts import Account
from accounts.models.people import Person
from hgats.program.digests import digest
from hgats.registry.paths import path_to
from hgats.registry.rows import Journalled


class Submission(models.Model):
    """The copy of record of something signed. The database refuses to change or delete it."""

    class Method(models.TextChoices):
        PASSWORD = "password", "Password"
        SECOND_FACTOR = "second_factor", "Password and second factor"
        TOKEN = "token", "API token"
        PAPER = "paper", "On paper, keyed in by the Administrator"

    key = models.CharField(max_length=64, unique=True, help_text="The same for a repeated click.")
    kind = models.CharField(max_length=40)
    title = models.TextField()
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="submissions")
    state = models.CharField(max_length=12, blank=True, help_text="Whose authority may read it.")
    signer = models.ForeignKey(Person, models.PROTECT, related_name="submissions")
    method = models.CharField(max_length=16, choices=Method)
    signed_at = models.DateTimeField()
    content = models.TextField(help_text="JSON: the document, its certification and its signature.")
    hash = models.CharField(max_length=64, help_text="SHA-256 of the content.")

    def get_absolute_url(self) -> str:
        return path_to("submission", self.pk)

    @property
    def reference(self) -> str:
        return f"S-{self.pk:06d}"

    @property
    def is_paper(self) -> bool:
        return self.method == self.Method.PAPER

    @property
    def is_intact(self) -> bool:
        return digest(self.content) == self.hash

    @property
    def record(self) -> dict[str, Any]:
        record: dict[str, Any] = json.loads(self.content)
        return record


class SubmissionFlag(Journalled):
    """A doubt about a submission. The submission itself stands as it was signed."""

    class Kind(models.TextChoices):
        SUPERSEDED = "superseded", "Signer superseded"
        REPUDIATED = "repudiated", "Disowned by its signer"

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="flags")
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.SUPERSEDED)
    reason = models.TextField(help_text="A sentence, shown on the copy of record.")
    flagged_at = models.DateTimeField()
