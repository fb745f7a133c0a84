"""Restoring: the backup's own schema, its rows and files, and then every later migration.

All of it is one transaction, which commits only if the books verify.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management.sql import emit_post_migrate_signal
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from accounts.models import Person
from allowance_tracking import first_year
from allowance_tracking.backups.archive import Archive, damaged, file_member
from allowance_tracking.backups.tables import Step, last_of, tables_after
from allowance_tracking.checks import verify
from allowance_tracking.startup import alone, require_known
from allowance_tracking.upgrading.trust import journal_old_rows
from hgats.errors import Refused
from hgats.files import stored_hash, using_the_store
from hgats.ledger.models import Entry
from hgats.ledger.verification import Verdict
from hgats.registry import state
from hgats.registry.models import Registry


class NotEmpty(Refused):
    pass


class DoesNotVerify(Refused):
    pass


def restore(
    archive: Archive, *, despite_findings: bool = False, progress: Callable[[str], None]
) -> Verdict:
    require_known(archive.manifest.migrations, MigrationLoader(None), "This backup")
    with (
        alone(),
        using_the_store(),
        _removed_on_failure() as added,
        # SQLite can change a schema inside a transaction only if this comes first.
        connection.constraint_checks_disabled(),
        transaction.atomic(),
    ):
        _drop_the_empty_registry()
        progress("Loading the tables")
        _load_tables(archive)
        progress("Storing the files")
        added.extend(_store_files(archive))
        _migrate_to(None)
        emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
        state.forget()
        if not Registry.objects.exists():
            raise damaged("it holds no registry")
        progress("Verifying the books")
        if connection.vendor == "postgresql":
            # Without statistics, the planner takes the full tables for empty ones.
            connection.cursor().execute("ANALYZE")
        journal_old_rows()
        verdict = verify()
        if verdict.findings and not despite_findings:
            ending = (
                "The backup's books do not verify, so nothing was restored. "
                "With --despite-findings it is restored as it is."
            )
            raise DoesNotVerify("\n".join([*verdict.findings, ending]))
    return verdict


@contextmanager
def _removed_on_failure() -> Iterator[list[str]]:
    added: list[str] = []
    try:
        yield added
    except BaseException:
        for name in added:
            default_storage.delete(name)
        raise


def _drop_the_empty_registry() -> None:
    """Any command makes an empty registry, whose schema may be later than the backup's."""
    loader = MigrationLoader(connection)
    require_known(loader.applied_migrations, loader, "This database")
    tables = tables_after(loader.applied_migrations, loader)
    quote, is_postgresql = connection.ops.quote_name, connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        for name in tables.keys() & {Person._meta.db_table, Entry._meta.db_table}:
            if is_postgresql:  # Nobody may sign up between the look and the drop.
                _require_no_rows(name)
                cursor.execute(f"LOCK TABLE {quote(name)}")
            _require_no_rows(name)
        for name in [*tables, MigrationRecorder.Migration._meta.db_table]:
            cursor.execute(f"DROP TABLE IF EXISTS {quote(name)} {'CASCADE' * is_postgresql}")


def _require_no_rows(table: str) -> None:
    """Serving an empty registry journals its start, which is nothing to lose."""
    others = f"WHERE kind <> '{first_year.KIND}'" if table == Entry._meta.db_table else ""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} {others} LIMIT 1")
        if cursor.fetchone():
            raise NotEmpty(
                "This registry is not empty: it has people or journal entries. "
                "Restore into a new HGATS_HOME or a new database."
            )


def _migrate_to(steps: list[Step] | None) -> MigrationLoader:
    """To the latest state, if no steps are given."""

    def settle(action: str, *_migration: object) -> None:
        # PostgreSQL won't alter a table while checks of its rows are deferred.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    loader = executor.loader
    executor.migrate(loader.graph.leaf_nodes() if steps is None else last_of(steps, loader))
    return loader


def _load_tables(archive: Archive) -> None:
    steps, stored = archive.manifest.migrations, archive.manifest.tables
    tables = tables_after(steps, _migrate_to(steps))
    for name in sorted(tables.keys() | stored.keys()):
        if name not in tables or name not in stored or tables[name].columns != stored[name].columns:
            raise damaged(f"its table {name} is not as the migrations that it names would make it")
    for name, table in tables.items():
        with _blamed_on(f"a row of {name} can't be loaded"):
            table.clear()
            table.insert(archive.rows(name))
            if last_id := stored[name].last_id:
                table.set_last_id(last_id)
    with _blamed_on("a row refers to one that is missing"):
        connection.check_constraints()


@contextmanager
def _blamed_on(cause: str) -> Iterator[None]:
    try:
        yield
    except (
        IntegrityError,
        DataError,
        ValueError,
        TypeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise damaged(f"{cause} ({str(error).partition(chr(10))[0]})") from None


def _store_files(archive: Archive) -> Iterator[str]:
    """Gives the names that it adds. An object store may have outlived its database."""
    for name, expected in archive.manifest.files.items():
        found = stored_hash(name)
        if found is None:
            yield name
            with archive.open(file_member(name)) as member:
                default_storage.save(name, File(member))
        elif found != expected:
            raise NotEmpty(f"The store already has another file named {name}. Move it away.")
