"""All that a registry holds, read through today's models and not by the backup's own code."""

import hashlib
import json
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection

LEFT_BEHIND = {"sessions.Session", "pages.CacheEntry", "allowance_tracking.SharedSetting"}


def contents():
    found = {
        model._meta.label: sorted(
            json.dumps(row, sort_keys=True, default=repr) for row in model._base_manager.values()
        )
        for model in apps.get_models(include_auto_created=True)
        if model._meta.label not in LEFT_BEHIND
    }
    root = Path(settings.MEDIA_ROOT)
    found["files"] = {
        str(path.relative_to(root)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in root.rglob("*")
        if path.is_file()
    }
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name, seq FROM sqlite_sequence WHERE seq > 0"
            if connection.vendor == "sqlite"
            else "SELECT t.relname, last_value FROM pg_sequences"
            " JOIN pg_depend ON objid = sequencename::text::regclass AND deptype = 'i'"
            " JOIN pg_class t ON t.oid = refobjid WHERE last_value > 0"
        )
        found["sequences"] = dict(cursor.fetchall())
    del found["sequences"]["django_migrations"]
    return found
