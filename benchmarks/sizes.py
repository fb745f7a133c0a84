"""What a transfer and an account page cost, as the quantity and the journal grow.

TEST_DATABASE_URL=postgresql://localhost/postgres python -m benchmarks.sizes
"""

import sys
from argparse import ArgumentParser
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import psycopg

from benchmarks.harness import (
    Sample,
    Target,
    in_fresh_process,
    in_turns,
    report,
    resident_process,
    scratch_database,
)
from benchmarks.transfers import STEPS, require_durable_commits

SMALL, LARGE, MANY = 10_000, 1_000_000, 100_000

_PAST = """
WITH past AS (
    SELECT n, %(last)s + n AS id, now() - interval '1 minute' * (%(count)s - n) AS at,
        'P-' || lpad(n::text, 12, '0') AS reference,
        (%(accounts)s::text[])[1 + n %% 32] AS seller,
        (%(accounts)s::text[])[1 + (n + 16) %% 32] AS buyer,
        %(vintage)s::int AS vintage, 1 + n::bigint * 7919 %% 48000000 AS serial
    FROM generate_series(1, %(count)s) AS n
)"""
_FILLER = [
    """INSERT INTO ledger_entry (id, at, kind, account_id, details, private, is_sealed, salt)
    SELECT id, at, 'transfer', seller, jsonb_build_object('reference', reference, 'from', seller,
        'to', buyer, 'status', 'recorded'), '{}', false, md5(reference) FROM past""",
    """INSERT INTO ledger_movement
        (program_id, entry_id, kind, vintage, first, last, from_account_id, to_account_id,
        submitted_at)
    SELECT 1, id, 'transfer', vintage, serial, serial, seller, buyer, at FROM past""",
    """INSERT INTO ledger_link (number, entry_id, hash)
    SELECT id, id, repeat(md5(reference), 2) FROM past""",
    """INSERT INTO transfers_transfer (reference, transferor_id, transferee_number, transferee_id,
        serials, quantity, submitted_at, received_at, received_on, signed_by, status, reason,
        fault, stay, settled_at, program_id, memo, transferor_reference, transferee_reference)
    SELECT reference, seller, buyer, buyer, vintage || '-' || lpad(serial::text, 8, '0'), 1, at,
        at, at::date, '', 'recorded', '', '', '', at, 1, '', '', '' FROM past""",
    """INSERT INTO accounts_notice (person_id, sent_at, subject, body, path, mail_to)
    SELECT person_id, at, reference, '', '', '' FROM past
    JOIN accounts_representation ON account_id = seller""",
]


def main() -> int:
    parser = ArgumentParser(description="Time transfers and pages at two sizes, on PostgreSQL.")
    parser.add_argument("--quick", action="store_true", help="a tenth of the million entries")
    quick = parser.parse_args().quick
    require_durable_commits()
    entries, rounds = (LARGE // 10, 10) if quick else (LARGE, 50)
    with scratch_database() as template:
        market = in_fresh_process(template, f"{STEPS}:open_desks")
        tokens = [desk["token"] for desk in market["desks"]]
        with (
            scratch_database(copy_of=template) as small_url,
            scratch_database(copy_of=template) as large_url,
            resident_process(small_url) as small,
            resident_process(large_url) as large,
        ):
            fill(small_url, SMALL, market)
            fill(large_url, entries, market)
            sizes = {f"{SMALL:,} entries": small, f"{entries:,} entries": large}

            def at_both_sizes(what: str, step: str, **arguments: Any) -> Target:
                calls = {
                    f"{what}, {size}": partial(call, f"{STEPS}:{step}", **arguments)
                    for size, call in sizes.items()
                }
                return Target(f"{what}, {entries:,} entries / {SMALL:,}", cost(calls, rounds), 1.5)

            targets = [
                at_both_sizes("The account page", "pages", tab="", times=2),
                at_both_sizes("A transfer", "transfers", token=tokens[0], times=10),
            ]
            passing = partial(small, f"{STEPS}:there_and_back", tokens=tokens[:2], times=5)
            quantities = {f"A transfer of {n:,}": partial(passing, quantity=n) for n in (1, MANY)}
            targets.append(Target(f"{MANY:,} allowances / one", cost(quantities, rounds), 1.2))
    return report(targets)


def cost(pair: dict[str, Callable[[], Sample]], rounds: int) -> float:
    """The second's median over the first's."""
    first, second = in_turns(pair, rounds).values()
    return second.percentile(50) / first.percentile(50)


def fill(url: str, entries: int, market: dict[str, Any]) -> None:
    """Past transfers among the accounts: rows of the right shape, whose hashes are not real."""
    with psycopg.connect(url, autocommit=True) as database:
        [(last,)] = database.execute("SELECT max(id) FROM ledger_entry")
        accounts = [desk[side] for side in ("from", "to") for desk in market["desks"]]
        values = {
            "last": last,
            "count": entries,
            "accounts": accounts,
            "vintage": market["vintage"],
        }

        def load(statement: str) -> None:
            with psycopg.connect(url, cursor_factory=psycopg.ClientCursor) as loader:
                loader.execute("SET session_replication_role = replica")  # No checks of keys.
                loader.execute(_PAST + statement, values)

        with ThreadPoolExecutor(len(_FILLER)) as pool:
            list(pool.map(load, _FILLER))
        database.execute("SELECT setval('ledger_entry_id_seq', max(id)) FROM ledger_entry")
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")


if __name__ == "__main__":
    sys.exit(main())
