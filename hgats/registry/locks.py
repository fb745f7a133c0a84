"""Every lock is taken here, in one order, and held until the commit."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import blake2b

from hgats.program.parameters import Program
from hgats.registry import state
from hgats.registry.sql import Statement, Trip, one_trip
from hgats.registry.transactions import current_transaction

MOST_NAMED = 1000
"""More locks than this become one on the whole registry: PostgreSQL's table of them is small."""


_REGISTRY_KEY, _CHAIN_KEY = 1, 2
# A wait is bounded by the connection's lock_timeout.
_LOCK = Statement("SELECT pg_advisory_xact_lock(:key)")
_LOCK_NAMED = Statement(
    f"SELECT CASE key WHEN {_REGISTRY_KEY} THEN pg_advisory_xact_lock_shared(key)"
    " ELSE pg_advisory_xact_lock(key) END FROM unnest((SELECT :keys::bigint[])) AS key"
)


def lock(*names: str, whole_registry: bool = False) -> None:
    """Wait for sole use of the named things, such as accounts by number, until the commit.

    Name them all in the first call: two transactions that add to their locks can deadlock, and
    one of them then fails as `Busy`. `whole_registry` waits for, and shuts out, every other
    caller. On SQLite a transaction has the whole database from its start.
    """
    current = current_transaction()
    if not whole_registry and len(names) <= MOST_NAMED:
        with locking(*names):
            pass
    elif not current.has_whole_registry:
        _take_whole_registry()
        current.has_whole_registry = True
        # What was read of the registry's row before the wait may be stale.
        state.forget()


@contextmanager
def locking(*names: str) -> Iterator[Trip]:
    """As `lock`, at the start of a trip, whose reads then see what the last holder wrote."""
    current, wanted = current_transaction(), set()
    if len(names) > MOST_NAMED:
        lock(whole_registry=True)
    with one_trip() as trip:
        if trip.is_postgresql and not current.has_whole_registry:
            wanted = {_REGISTRY_KEY, *map(_key, names)} - current.keys
        if wanted:
            trip.add(_LOCK_NAMED, keys=f"{{{','.join(map(str, sorted(wanted)))}}}")
        yield trip
    current.keys |= wanted


def lock_program(program: Program) -> Program:
    """Take the whole registry, and give the program as it stands after the wait."""
    lock(whole_registry=True)
    present = state.program_by_id(program.id)
    if present.code != program.code:
        raise state.UnknownProgram(f"This registry no longer runs {program.code}.")
    return present


def lock_request(key: str, trip: Trip | None = None) -> None:
    """Wait for any other transaction that is serving the same request. It comes before `lock`."""
    current_transaction()
    _acquire(_key(f"request {key}"), trip)


def lock_chain(trip: Trip | None = None) -> None:
    """Wait for sole use of the journal's end. It comes last, since every writer needs it."""
    with one_trip(trip) as trip:
        if trip.is_postgresql:
            # Foreign keys are checked now. At the commit, every other writer would wait for it.
            trip.add_command("SET CONSTRAINTS ALL IMMEDIATE")
            trip.add_command("SET CONSTRAINTS ALL DEFERRED")
            _acquire(_CHAIN_KEY, trip)


def _take_whole_registry() -> None:
    _acquire(_REGISTRY_KEY)


def _key(name: str) -> int:
    return _CHAIN_KEY + 1 + int.from_bytes(blake2b(name.encode(), digest_size=7).digest())


def _acquire(key: int, trip: Trip | None = None) -> None:
    with one_trip(trip) as trip:
        if trip.is_postgresql:
            trip.add(_LOCK, key=key)
