"""From a bare process to an open registry, which most commands create if it is not there."""

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command, execute_from_command_line
from django.db import DatabaseError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from filelock import FileLock

from allowance_tracking import environment
from hgats.errors import Refused
from hgats.program.files import parse_program, program_file, read_program_text
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry.transactions import Busy

_MIGRATION_LOCK = 0


class RegistryUnavailable(Refused):
    pass


class OtherProgram(Refused):
    pass


class LaterRelease(Refused):
    pass


class NoRegistry(Refused):
    def __init__(self) -> None:
        place = environment.home() if environment.embedded_database() else "that database"
        super().__init__(
            f"There is no registry in {place}. Check HGATS_HOME and DATABASE_URL. "
            "`hgats administrator` starts a new one."
        )


def load_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "allowance_tracking.settings"
    django.setup()
    # A batch makes tens of thousands of objects, nearly none in a cycle. The default is 700.
    gc.set_threshold(20_000)


def find_registry() -> None:
    """Load Django, for a command that would mislead if it made the registry that it reports on."""
    if (file := environment.embedded_database()) and not file.exists():
        raise NoRegistry
    load_django()
    from hgats.registry.models import Registry

    with using_the_database():
        has_table = Registry._meta.db_table in connection.introspection.table_names()
        if not (has_table and Registry.objects.exists()):
            raise NoRegistry


def run_django_command(arguments: list[str]) -> None:
    load_django()
    execute_from_command_line(["hgats manage", *arguments])


@contextmanager
def opened_registry() -> Iterator[None]:
    """Bring the database up to date, and turn its absence into a plain message."""
    from allowance_tracking.sandbox_clock import start_new_sandbox
    from allowance_tracking.upgrading.trust import journal_old_rows
    from hgats.registry.services import establish_registry

    named, first_day = program_file(), environment.sandbox_date(range(FIRST_YEAR, LAST_YEAR + 1))
    program_text = read_program_text(named)
    with using_the_database():
        _migrate()
        registry = establish_registry(
            program_text=program_text, is_sandbox=environment.flag("HGATS_SANDBOX")
        )
        if named and not _is_meant(registry.files[0][0], program_text, named):
            raise OtherProgram(
                f"This registry remembers another program than {named}. Unset HGATS_PROGRAM, "
                f"and use `hgats program set {named}` if you mean to change it."
            )
        journal_old_rows()
        if first_day:
            start_new_sandbox(on=first_day)
        yield


def _is_meant(stored_text: str, named_text: str, named: Path) -> bool:
    """A code still means its program after `hgats program set`, or a release, has changed that."""
    stored, meant = parse_program(stored_text), parse_program(named_text)
    return stored == meant if named.is_file() else stored.code == meant.code


@contextmanager
def using_the_database() -> Iterator[None]:
    try:
        yield
    except IntegrityError:
        raise
    except Busy as error:
        raise RegistryUnavailable(str(error)) from None
    except DatabaseError as error:
        raise RegistryUnavailable(f"The database can't be used: {error}") from None


def require_known(names: Iterable[tuple[str, str]], loader: MigrationLoader, what: str) -> None:
    """An older release would write rows that the later one can't trust."""
    replaced = {name for squashed in loader.replacements.values() for name in squashed.replaces}
    if unknown := sorted(set(names) - set(loader.disk_migrations) - replaced):
        raise LaterRelease(
            f"{what} comes from a later release of hgats, or from another program: "
            f"this release lacks the migration {'.'.join(unknown[0])}. Upgrade hgats."
        )


def _migrate() -> None:
    executor = MigrationExecutor(connection)
    require_known(executor.loader.applied_migrations, executor.loader, "This database")
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        with alone():
            call_command("migrate", verbosity=0, skip_checks=True)


@contextmanager
def alone() -> Iterator[None]:
    """A web process and a worker that start together must not both migrate."""
    if connection.vendor != "postgresql":
        with FileLock(settings.HGATS_HOME / "migration.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SET lock_timeout = 0; SET idle_in_transaction_session_timeout = 0")
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    try:
        yield
    finally:
        connection.close()
