"""The database itself refuses, whatever code or person writes to it."""

import pytest
from django.db import IntegrityError, connection, transaction

from allowance_tracking.checks import verify
from allowance_tracking.commands.verify import _verify_registry
from hgats.ledger.models import Block
from tests.guards import lifted

pytestmark = pytest.mark.both_databases


def refused(sql):
    with (
        pytest.raises(IntegrityError) as error,
        transaction.atomic(),
        connection.cursor() as cursor,
    ):
        cursor.execute(sql)
    return str(error.value)


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("ledger_entry", "kind = 'x'"),
        ("ledger_movement", "vintage = 2011"),
        ("ledger_link", "hash = 'x'"),
        ("accounts_submission", "content = '{}'"),
    ],
)
def test_the_journal_and_what_was_signed_are_append_only(books, table, change):
    assert "append-only" in refused(f"UPDATE {table} SET {change}")
    assert "append-only" in refused(f"DELETE FROM {table}")


@pytest.mark.postgresql
def test_the_journal_cannot_be_truncated(books):
    connection.check_constraints()
    assert "append-only" in refused("TRUNCATE ledger_link")


@pytest.mark.parametrize(
    ("first", "last"), [(45, 50), (100, 200), (1, 99_999_999), (30, 30)], ids=str
)
def test_a_serial_that_is_held_or_deducted_cannot_be_in_a_second_block(books, first, last):
    twin = Block.all_programs.get(first=41)
    twin.pk, twin.first, twin.last = None, first, last
    with pytest.raises(IntegrityError, match="no_serial_twice"), transaction.atomic():
        twin.save()


def test_another_program_has_the_same_serial_but_only_once(books):
    twin = Block.all_programs.get(first=41)
    twin.pk, twin.program_id = None, 2
    twin.save()
    assert "no_serial_twice" in refused("UPDATE ledger_block SET program_id = 1")
    twin.pk = None
    with pytest.raises(IntegrityError, match="no_serial_twice"), transaction.atomic():
        twin.save()


def test_a_block_cannot_be_stretched_over_its_neighbour_or_turned_round(books):
    assert "no_serial_twice" in refused('UPDATE ledger_block SET "last" = 61 WHERE "first" = 41')
    assert "no_serial_twice" in refused('UPDATE ledger_block SET "first" = 40 WHERE "first" = 41')
    assert "runs_forwards" in refused('UPDATE ledger_block SET "last" = 3 WHERE "first" = 61')


def test_every_guard_outlasts_the_migrations(registry):
    assert verify().missing_guards == []


@pytest.mark.sqlite
@pytest.mark.parametrize(
    "sql",
    [
        "REPLACE INTO ledger_entry SELECT * FROM ledger_entry",
        "REPLACE INTO ledger_movement SELECT * FROM ledger_movement",
        "INSERT OR REPLACE INTO accounts_submission SELECT * FROM accounts_submission",
        "REPLACE INTO ledger_link (number, entry_id, hash) VALUES (1, 99, 'x')",
        "REPLACE INTO ledger_link (number, entry_id, hash) VALUES (99, 1, 'x')",
        "REPLACE INTO ledger_link (rowid, number, entry_id, hash) VALUES (1, 99, 99, 'x')",
    ],
)
def test_replace_pushes_no_row_out_by_any_of_its_keys(books, sql):
    assert "append-only" in refused(sql)


ON_SQLITE = {
    "ledger_entry_no_update": "BEFORE UPDATE ON ledger_entry BEGIN SELECT 1; END",
    "compliance_correction_no_delete": "BEFORE DELETE ON accounts_notice BEGIN SELECT 1; END",
    "no_serial_twice": "BEFORE INSERT ON ledger_block BEGIN SELECT 1; END",
}
ON_POSTGRESQL = {
    "refuse_change": "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger"
    " LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
    "ledger_link_no_update": "ALTER TABLE ledger_link ENABLE REPLICA TRIGGER ledger_link_no_update",
    "ledger_entry_no_update": "CREATE OR REPLACE TRIGGER ledger_entry_no_update BEFORE UPDATE OF"
    " salt ON ledger_entry FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()",
    "no_serial_twice": "ALTER TABLE ledger_block DROP CONSTRAINT no_serial_twice,"
    " ADD CONSTRAINT no_serial_twice EXCLUDE (id WITH =)",
}


def test_a_guard_that_keeps_its_name_but_not_its_definition_is_missing(registry):
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for name, definition in (weakened := ON_SQLITE).items():
                cursor.execute(f"DROP TRIGGER {name}")
                cursor.execute(f"CREATE TRIGGER {name} {definition}")
        else:
            for statement in (weakened := ON_POSTGRESQL).values():
                cursor.execute(statement)
    assert verify().missing_guards == sorted(weakened)


def test_the_command_fails_for_a_lost_guard(books, capsys):
    assert _verify_registry([], None) == 0
    with lifted():
        assert _verify_registry([], None) == 1
    assert "ledger_entry_no_update" in capsys.readouterr().err
