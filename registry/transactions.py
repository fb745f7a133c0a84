"""One submission is one transaction, and its locks are taken here, in one order."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any, TypeVar

from django.db import OperationalError, connection, transaction
from django.dispatch import Signal

from registry.statements import execute

T = TypeVar("T")

MOST_NAMED = 1000
"""More locks than this become one on the whole registry: PostgreSQL's table of them is small."""

whole_registry_taken = Signal()
"""What was read of the registry's row before, in a long job or ahead of a wait, may be stale."""

_REGISTRY_KEY, _LAST_STEP_KEY = 1, 2
_LOCK_NOT_AVAILABLE, _DEADLOCK = "55P03", "40P01"


class Busy(Exception):
    """Others held the locks for too long. Nothing was changed, and trying again is safe."""

    def __init__(self, message: str = "The registry is busy. Nothing changed; try again.") -> None:
        super().__init__(message)


@dataclass
class _Transaction:
    last_steps: list[tuple[Callable[[list[Any]], None], Any]] = field(default_factory=list)
    keys: frozenset[int] = frozenset()
    has_whole_registry: bool = False


_open = threading.local()


def _current() -> _Transaction:
    current: _Transaction | None = getattr(_open, "transaction", None)
    if current is None:
        raise RuntimeError("This write belongs inside registry.transactions.atomic().")
    return current


@contextmanager
def atomic() -> Iterator[None]:
    """Use this in place of Django's `atomic`, which knows neither the locks nor the last step."""
    outer: _Transaction | None = getattr(_open, "transaction", None)
    with _nested(outer) if outer else _outermost():
        yield


@contextmanager
def _outermost() -> Iterator[None]:
    current = _open.transaction = _Transaction()
    try:
        with transaction.atomic():
            try:
                yield
                _run_last_steps(current)
            finally:
                # Before the commit, since on-commit callbacks open transactions of their own.
                _open.transaction = None
    except OperationalError as error:
        sqlstate = getattr(error.__cause__, "sqlstate", None)
        if sqlstate in (_LOCK_NOT_AVAILABLE, _DEADLOCK) or "database is locked" in str(error):
            raise Busy from error
        raise
    finally:
        _open.transaction = None


@contextmanager
def _nested(current: _Transaction) -> Iterator[None]:
    steps, keys, whole = len(current.last_steps), current.keys, current.has_whole_registry
    try:
        with transaction.atomic():
            yield
    except BaseException:
        # A savepoint's rollback also gives up the locks that were taken after it.
        del current.last_steps[steps:]
        current.keys, current.has_whole_registry = keys, whole
        raise


@contextmanager
def snapshot() -> Iterator[None]:
    """Read one state of the registry, for as long as it takes, while writers go on."""
    if connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        is_postgresql = connection.vendor == "postgresql"
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ" if is_postgresql else "BEGIN")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def lock(*names: str, whole_registry: bool = False) -> None:
    """Wait for sole use of the named things, such as accounts by number, until the commit.

    Name them all in the first call: two transactions that add to their locks can deadlock, and
    one of them then fails as `Busy`. `whole_registry` waits for, and shuts out, every other
    caller. On SQLite a transaction has the whole database from its start.
    """
    current = _current()
    if current.has_whole_registry:
        return
    is_postgresql = connection.vendor == "postgresql"
    if whole_registry or len(names) > MOST_NAMED:
        if is_postgresql:
            _acquire([_REGISTRY_KEY])
        current.has_whole_registry = True
        whole_registry_taken.send(sender=None)
        return
    if not is_postgresql:
        return
    wanted = {_REGISTRY_KEY, *map(_key, names)} - current.keys
    if wanted:
        _acquire(sorted(wanted), shared=_REGISTRY_KEY)
        current.keys |= wanted


def lock_request(key: str) -> None:
    """Wait for any other transaction that is serving the same request. It comes before `lock`."""
    _current()
    if connection.vendor == "postgresql":
        _acquire([_key(f"request {key}")])


def do_last(step: Callable[[list[T]], None], items: Iterable[T]) -> None:
    """Call `step` once with all the items given to it, just before the commit.

    One transaction at a time is between its last step and its commit.
    """
    _current().last_steps.extend((step, item) for item in items)


def _run_last_steps(current: _Transaction) -> None:
    if current.last_steps and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Foreign keys are checked now. At the commit, every other writer would wait for it.
            cursor.execute(
                "SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED;"
                f" SELECT pg_advisory_xact_lock({_LAST_STEP_KEY})"
            )
    for step in dict.fromkeys(step for step, _ in current.last_steps):
        step([item for owner, item in current.last_steps if owner is step])


def _key(name: str) -> int:
    return _LAST_STEP_KEY + 1 + int.from_bytes(blake2b(name.encode(), digest_size=7).digest())


def _acquire(keys: list[int], shared: int = 0) -> None:
    # The wait is bounded by the connection's lock_timeout.
    execute(
        "SELECT CASE key WHEN %s::bigint THEN pg_advisory_xact_lock_shared(key)"
        " ELSE pg_advisory_xact_lock(key) END FROM unnest(%s::bigint[]) AS key",
        [shared, f"{{{','.join(map(str, keys))}}}"],
    )
