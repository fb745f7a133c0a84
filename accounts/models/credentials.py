from django.db import models

from accounts.models.people import Person


class Invitation(models.Model):
    """A link with which a person sets a password, once."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="invitations")
    token_hash = models.CharField(max_length=64, unique=True, help_text="The link is not kept.")
    sent_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, help_text="When it was used or withdrawn.")
