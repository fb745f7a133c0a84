import hashlib
import json

import pytest
from django.db import connection

from allowance_tracking.checks import verify
from hgats.ledger.journal import linked_entries
from hgats.ledger.queries import holdings_before
from hgats.ledger.verification import Totals
from tests import twin, world
from tests.guards import lifted

pytestmark = pytest.mark.both_databases

DESK, STATION = "999900000001", "000010FACLTY"
SENT = "2010-00000041..2010-00000060"


def test_sound_books_verify(books):
    verdict = verify()
    assert verdict.findings == []
    assert verdict.totals == [
        Totals(2010, issued=100, held=70, deducted=30, program=world.first_program())
    ]


@pytest.mark.parametrize(
    ("sql", "finding"),
    [
        (
            f"UPDATE ledger_block SET account_id = '{STATION}' WHERE \"first\" = 41",
            f"{SENT}: held by {STATION}, but the journal has it held by {DESK}",
        ),
        (
            'DELETE FROM ledger_block WHERE "first" = 41',
            f"{SENT}: in no block, but the journal has it held by {DESK}",
        ),
        (
            'UPDATE ledger_block SET "last" = 101 WHERE "last" = 100',
            f"2010-00000101: held by {STATION}, but never issued",
        ),
        (
            'UPDATE ledger_block SET "last" = 99 WHERE "last" = 100',
            "vintage 2010: 100 issued, but 69 held and 30 deducted",
        ),
        (
            "UPDATE ledger_block SET deducted_as = '', control_period = NULL",
            f"2010-00000001..2010-00000030: held by {STATION}, but the journal has it deducted",
        ),
        (
            "UPDATE ledger_block SET origin = 'allocation'",
            f"{SENT}: held by {DESK}, but not by the way or at the time in the journal",
        ),
        ("UPDATE ledger_entry SET details = '{}' WHERE kind = 'transfer'", "journal entry 5 ("),
        ("UPDATE ledger_entry SET private = '{}'", "journal entry 1 (certify_source, 2006-06-01)"),
        ("UPDATE ledger_entry SET actor_id = NULL", "journal entry 5 ("),
        ("UPDATE ledger_movement SET \"last\" = 61 WHERE kind = 'transfer'", "journal entry 5 ("),
        ("UPDATE ledger_link SET hash = 'x' WHERE number = 2", "journal entry 2 ("),
        ("DELETE FROM ledger_link WHERE number = 5", "journal entry 5: missing"),
        ("DELETE FROM ledger_link WHERE number > 10", "(run_deductions, 2011-04-01): not in the"),
        ("UPDATE accounts_submission SET content = '{}'", "its content does not match its hash"),
        ("UPDATE accounts_submission SET method = 'paper'", "its row does not match its content"),
        (
            "UPDATE accounts_submission SET signer_id = (SELECT max(id) FROM accounts_person)",
            "its row does not match its content (signer)",
        ),
        (f"UPDATE accounts_submission SET account_id = '{DESK}'", "its content (account)"),
        ("UPDATE accounts_submission SET state = 'ME', kind = 'x'", "its content (kind, State)"),
        ("UPDATE ledger_entry SET submission_id = NULL", ": not in the journal"),
        ("UPDATE compliance_outcome SET deducted = 29", f"{STATION}, 2010: 29 stated as"),
        ("UPDATE allocations_share SET allowances = 99", "99 allocated to units, but 100 serials"),
    ],
)
def test_a_row_altered_by_hand_is_found_and_placed(books, sql, finding):
    with lifted(), connection.cursor() as cursor:
        cursor.execute(sql)
    assert finding in "\n".join(verify().findings)


@pytest.mark.parametrize(
    ("sql", "finding"),
    [
        ("DELETE FROM ledger_block WHERE program_id = 2", f"TWIN: {SENT}: in no block"),
        ("UPDATE ledger_block SET program_id = 3 WHERE program_id = 2", "of no program that"),
        ("UPDATE ledger_movement SET program_id = 2 WHERE kind = 'transfer'", "journal entry 5 ("),
        ("UPDATE ledger_movement SET program_id = 3 WHERE kind = 'transfer'", "of no program that"),
        ("UPDATE compliance_report SET program_id = 2", "program_id is 2, but the journal has 1"),
        ("UPDATE transfers_transfer SET program_id = 2", "program_id is 2, but the journal has 1"),
    ],
)
def test_a_row_moved_to_another_program_is_found(books, sql, finding):
    twin.mirror()
    assert verify().findings == []
    with lifted(), connection.cursor() as cursor:
        cursor.execute(sql)
    assert finding in "\n".join(verify().findings)


def test_a_guard_that_was_taken_away_is_reported(books):
    with lifted():
        assert "ledger_entry_no_update" in verify().missing_guards


def test_the_chain_is_the_documented_sha_256_and_publishes_no_address(books):
    previous = "0" * 64
    for link, moves in linked_entries():
        record = link.entry.public_record(moves)
        text = json.dumps(record, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        own = hashlib.sha256(text.encode()).hexdigest()
        previous = hashlib.sha256((previous + own).encode()).hexdigest()
        assert link.hash == previous
        assert "@" not in text
    assert verify().head == previous != "0" * 64


@pytest.mark.parametrize(
    ("instant", "held"),
    [
        ("2006-11-15", []),
        ("2010-06-01", ["2010-00000001..2010-00000100"]),
        ("2010-06-02", ["2010-00000001..2010-00000040", "2010-00000061..2010-00000100"]),
        ("2011-04-02", ["2010-00000031..2010-00000040", "2010-00000061..2010-00000100"]),
    ],
)
def test_holdings_are_rebuilt_for_any_past_instant(books, instant, held):
    assert holdings_before(world.first_program(), STATION, world.eastern(instant)) == world.ranges(
        *held
    )
