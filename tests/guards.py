"""Getting past the database's guards: to tamper in a test, and to clean up after one."""

from contextlib import contextmanager

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.backends.base.operations import BaseDatabaseOperations

from allowance_tracking.checks import verify
from allowance_tracking.history.writing import history_lines
from hgats.registry.services import establish_registry
from hgats.registry.state import current_registry
from tests import world


@contextmanager
def lifted():
    """The triggers are off inside. PostgreSQL's exclusion constraint stays."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT DISTINCT tgrelid::regclass FROM pg_trigger WHERE NOT tgisinternal"
            )
            pairs = [
                (
                    f"ALTER TABLE {table} DISABLE TRIGGER USER",
                    f"ALTER TABLE {table} ENABLE TRIGGER USER",
                )
                for (table,) in cursor.fetchall()
            ]
        else:
            cursor.execute(
                "SELECT 'DROP TRIGGER ' || name, sql FROM sqlite_master WHERE type = 'trigger'"
            )
            pairs = cursor.fetchall()
        _run(cursor, [off for off, _ in pairs])
        try:
            yield
        finally:
            _run(cursor, [on for _, on in pairs])


def _run(cursor, statements):
    if connection.vendor == "postgresql":
        # A table with deferred checks outstanding can't be altered.
        connection.check_constraints()
    for statement in statements:
        cursor.execute(statement)


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_guards():
    flush = BaseDatabaseOperations.execute_sql_flush

    def flush_unguarded(operations, statements):
        with lifted():
            flush(operations, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", flush_unguarded)
        yield


def assert_history_replays(program_text=None):
    """The books verify, and their history gives an empty registry the same tables.

    This empties the registry, so it is a test's last step.
    """
    assert verify().findings == []
    before, history = world.tables(), "".join(history_lines())
    registry = current_registry()
    call_command("flush", interactive=False, verbosity=0)
    establish_registry(
        program_text=program_text or registry.program_text, is_sandbox=registry.is_sandbox
    )
    assert world.tables() != before
    assert world.load(history) == []
    assert world.tables() == before
    assert verify().findings == []
