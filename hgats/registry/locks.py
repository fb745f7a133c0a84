"""Every lock is taken here, in one order, and held until the commit."""

from hashlib import blake2b

from django.db import connection

from hgats.program.parameters import Program
from hgats.registry import state
from hgats.registry.sql import execute
from hgats.registry.transactions import current_transaction

MOST_NAMED = 1000
"""More locks than this become one on the whole registry: PostgreSQL's table of them is small."""


_REGISTRY_KEY, _CHAIN_KEY = 1, 2


def lock(*names: str, whole_registry: bool = False) -> None:
    """Wait for sole use of the named things, such as accounts by number, until the commit.

    Name them all in the first call: two transactions that add to their locks can deadlock, and
    one of them then fails as `Busy`. `whole_registry` waits for, and shuts out, every other
    caller. On SQLite a transaction has the whole database from its start.
    """
    current = current_transaction()
    if current.has_whole_registry:
        return
    is_postgresql = connection.vendor == "postgresql"
    if whole_registry or len(names) > MOST_NAMED:
        if is_postgresql:
            _acquire([_REGISTRY_KEY])
        current.has_whole_registry = True
        # What was read of the registry's row before the wait may be stale.
        state.forget()
        return
    if not is_postgresql:
        return
    wanted = {_REGISTRY_KEY, *map(_key, names)} - current.keys
    if wanted:
        _acquire(sorted(wanted), shared=_REGISTRY_KEY)
        current.keys |= wanted


def lock_program(program: Program) -> Program:
    """Take the whole registry, and give the program as it stands after the wait."""
    lock(whole_registry=True)
    present = state.program_by_id(program.id)
    if present.code != program.code:
        raise state.UnknownProgram(f"This registry no longer runs {program.code}.")
    return present


def lock_request(key: str) -> None:
    """Wait for any other transaction that is serving the same request. It comes before `lock`."""
    current_transaction()
    if connection.vendor == "postgresql":
        _acquire([_key(f"request {key}")])


def lock_chain() -> None:
    """Wait for sole use of the journal's end. It comes last, since every writer needs it."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Foreign keys are checked now. At the commit, every other writer would wait for it.
            cursor.execute(
                "SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED;"
                f" SELECT pg_advisory_xact_lock({_CHAIN_KEY})"
            )


def _key(name: str) -> int:
    return _CHAIN_KEY + 1 + int.from_bytes(blake2b(name.encode(), digest_size=7).digest())


def _acquire(keys: list[int], shared: int = 0) -> None:
    # The wait is bounded by the connection's lock_timeout.
    execute(
        "SELECT CASE key WHEN %s::bigint THEN pg_advisory_xact_lock_shared(key)"
        " ELSE pg_advisory_xact_lock(key) END FROM unnest(%s::bigint[]) AS key",
        [shared, f"{{{','.join(map(str, keys))}}}"],
    )
