from django.db import models
from django.urls import reverse

from accounts.models.people import Person


class Notice(models.Model):
    """A message in a person's inbox. The worker makes a letter of it too."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="notices")
    sent_at = models.DateTimeField()
    subject = models.TextField()
    body = models.TextField()
    path = models.TextField(blank=True, help_text="The page that it is about.")
    read_at = models.DateTimeField(null=True)
    mail_to = models.TextField(blank=True, help_text="Their address then, until it is queued.")
    receipt_for = models.BigIntegerField(null=True, help_text="A submission's ID.")

    class Meta:
        indexes = [
            models.Index(
                name="unread_notices", fields=["person"], condition=models.Q(read_at=None)
            ),
            models.Index(
                name="unmailed_notices", fields=["id"], condition=models.Q(mail_to__gt="")
            ),
        ]

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.pk])
