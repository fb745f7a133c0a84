from django.db import models
from django.urls import reverse

from accounts.models.people import Person


class Notice(models.Model):
    """A message in a person's inbox. It was also mailed."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="notices")
    sent_at = models.DateTimeField()
    subject = models.TextField()
    body = models.TextField()
    path = models.TextField(blank=True, help_text="The page that it is about.")
    read_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(name="unread_notices", fields=["person"], condition=models.Q(read_at=None))
        ]

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.pk])
