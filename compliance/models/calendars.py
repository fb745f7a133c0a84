from django.db import models

from accounts.models import Person


class CalendarFeed(models.Model):
    """The secret address of a person's dates. Only its hash is kept."""

    person = models.OneToOneField(Person, models.CASCADE, related_name="+")
    secret_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
