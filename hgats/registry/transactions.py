"""One submission is one transaction."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any, TypeVar

from django.db import InternalError, OperationalError, connection, transaction

from hgats.registry.sql import Trip, catch_up, holding_back

T = TypeVar("T")


_ROLLED_BACK = ("55P03", "40P01", "25P03")
"""PostgreSQL's codes for a lock that was not available, a deadlock, and idling too long."""


class Busy(Exception):
    """A wait ran out, such as for a lock. Nothing was changed, and trying again is safe."""

    def __init__(self, message: str = "The registry is busy. Nothing changed; try again.") -> None:
        super().__init__(message)


@dataclass
class Transaction:
    last_steps: list[tuple[Callable[[list[Any]], None], Any]] = field(default_factory=list)
    last_writes: list[Callable[[Trip], object]] = field(default_factory=list)
    keys: frozenset[int] = frozenset()
    has_whole_registry: bool = False
    tells_nobody: bool = False


_open = threading.local()


def is_in_transaction() -> bool:
    return getattr(_open, "transaction", None) is not None


def current_transaction() -> Transaction:
    current: Transaction | None = getattr(_open, "transaction", None)
    if current is None:
        raise RuntimeError("This write belongs inside hgats.registry.transactions.atomic().")
    return current


@contextmanager
def atomic() -> Iterator[None]:
    """Use this in place of Django's `atomic`, which knows neither the locks nor the last step."""
    outer: Transaction | None = getattr(_open, "transaction", None)
    with _nested(outer) if outer else _outermost():
        yield


def joined() -> AbstractContextManager[None]:
    """As `atomic` with no savepoint, for a block that can refuse only before it writes."""
    return nullcontext() if is_in_transaction() else _outermost()


@contextmanager
def _outermost() -> Iterator[None]:
    current = _open.transaction = Transaction()
    may_commit = not connection.in_atomic_block
    try:
        with transaction.atomic():
            try:
                with holding_back():
                    yield
                    _run_last_steps(current)
                    _make_last_trip(current, may_commit=may_commit)
            finally:
                # Before the commit, since on-commit callbacks open transactions of their own.
                _open.transaction = None
    except (OperationalError, InternalError) as error:
        sqlstate = getattr(error.__cause__, "sqlstate", None)
        if sqlstate in _ROLLED_BACK or "database is locked" in str(error):
            raise Busy from error
        raise
    finally:
        _open.transaction = None


@contextmanager
def _nested(current: Transaction) -> Iterator[None]:
    steps, writes = len(current.last_steps), len(current.last_writes)
    keys, whole = current.keys, current.has_whole_registry
    try:
        with transaction.atomic():
            yield
    except BaseException:
        # A savepoint's rollback also gives up the locks that were taken after it.
        del current.last_steps[steps:], current.last_writes[writes:]
        current.keys, current.has_whole_registry = keys, whole
        raise


def before_commit(step: Callable[[list[T]], None], items: Iterable[T]) -> None:
    """Call `step` once with all the items given to it, just before the commit."""
    current_transaction().last_steps.extend((step, item) for item in items)


def with_the_commit(write: Callable[[Trip], object]) -> None:
    """For a write that nothing in the transaction reads. It shares a trip with the commit."""
    current_transaction().last_writes.append(write)


def _make_last_trip(current: Transaction, *, may_commit: bool) -> None:
    if current.last_writes:
        trip = Trip()
        for write in current.last_writes:
            write(trip)
        if may_commit and trip.is_postgresql:
            trip.add_command("COMMIT")  # Django's own then finds nothing to do.
        trip.make()
    catch_up()


def _run_last_steps(current: Transaction) -> None:
    for step in dict.fromkeys(step for step, _ in current.last_steps):
        step([item for owner, item in current.last_steps if owner is step])
