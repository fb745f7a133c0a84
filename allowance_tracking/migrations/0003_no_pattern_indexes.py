"""Django gives each indexed text column a second index on PostgreSQL, for LIKE.

No query matches these columns by a pattern, and every transfer would write to each index.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

TABLES = [
    "accounts_submission",
    "api_keptanswer",
    "jobs_mail",
    "ledger_entry",
    "transfers_transfer",
]


def drop(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor != "postgresql":
        return
    with editor.connection.cursor() as cursor:
        for table in TABLES:
            for name in editor.connection.introspection.get_constraints(cursor, table):
                if name.endswith("_like"):
                    editor.execute(f"DROP INDEX {editor.quote_name(name)}")


class Migration(migrations.Migration):
    dependencies = [
        ("allowance_tracking", "0002_guards_against_replace"),
        ("accounts", "0005_assurance_accounts"),
        ("api", "0001_initial"),
        ("jobs", "0001_initial"),
        ("ledger", "0005_programs"),
        ("transfers", "0004_frozen_accounts"),
    ]
    operations = [migrations.RunPython(drop)]
