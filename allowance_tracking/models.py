from django.db import models


class SharedSetting(models.Model):
    """A setting that all servers and workers must have alike. Of a secret, a fingerprint."""

    name = models.CharField(max_length=40, primary_key=True)
    value = models.TextField()


class Verification(models.Model):
    """What one run of the nightly check found."""

    ran_at = models.DateTimeField()
    entries = models.BigIntegerField()
    head = models.CharField(max_length=64)
    is_sound = models.BooleanField()
    findings = models.JSONField()
    missing_guards = models.JSONField()
