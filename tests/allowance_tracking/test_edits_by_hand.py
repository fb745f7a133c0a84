"""An edit by hand is found, is not acted on, and is made good by no later write or upgrade."""

import json
import sqlite3
from contextlib import closing, contextmanager, suppress
from zipfile import ZipFile

import pytest
from django.db import connection, transaction

from accounts.models import Account, Delegation, Person
from accounts.people.services.credentials import suspend_person
from accounts.people.services.people import Contact
from accounts.representation.services.delegations import delegate
from accounts.rights import OPERATOR
from accounts.sign_in.addresses import confirm_address
from allowance_tracking.checks import verify
from allowance_tracking.operating.verification import verify_and_record
from allowance_tracking.upgrading.trust import journal_old_rows, what_was_trusted
from compliance.models import Outcome
from compliance.queries.emissions import current_reports
from compliance.services.corrections import correct_year, reverse_transfer
from compliance.services.run import deduct_next_batch, finish_deductions, start_deductions
from hgats.ledger import journal
from hgats.ledger.models import Entry, Link, RowChange
from hgats.ledger.row_changes import ChangedByHand
from hgats.registry import state
from hgats.registry.transactions import atomic
from tests import world
from tests.compliance.plants import disown, report
from tests.guards import lifted
from tests.processes import CHECKOUT
from tests.signing import with_password
from transfers.models import Transfer
from transfers.services.settling import record_pending_transfer, resume_transfer, stay_transfer

STATION, DESK, THIEF = "000010FACLTY", "999900000001", "999900000002"
APRIL = world.eastern("2012-04-01")
REDIRECTED = (
    f"UPDATE transfers_transfer SET transferee_id = '{THIEF}', transferee_number = '{THIEF}'"
    " WHERE settled_at IS NULL"
)
FEWER_OUNCES = "UPDATE compliance_report SET quantity = '9' WHERE year = 2011 AND quarter = 4"
LOWER_RATIO = (
    "UPDATE registry_registry"
    " SET program_text = replace(program_text, 'penalty_ratio = 3', 'penalty_ratio = 1')"
)
STATED_BY_AN_ACT = {
    FEWER_OUNCES: "quantity is",
    "DELETE FROM compliance_report WHERE year = 2011 AND quarter = 1": "gone",
    REDIRECTED: f"{THIEF}",
    "UPDATE transfers_transfer SET quantity = 1 WHERE reference = 'SOLD'": "quantity is 1",
    "UPDATE transfers_transfer SET reference = 'X' WHERE reference = 'SOLD'": "SOLD",
    "UPDATE accounts_representation SET person_id = (SELECT min(id) FROM accounts_person)": (
        "accounts_representation row"
    ),
    "UPDATE accounts_person SET email = 'x@example.org' WHERE email LIKE 'rep10%'": "email is",
    "UPDATE accounts_person SET office = 'administrator' WHERE email LIKE 'desk2%'": "_person row",
    "UPDATE accounts_person SET office = ''": "accounts_person",
    "UPDATE accounts_delegation SET extent = 'sign'": "extent is",
    "UPDATE auth_permission SET codename = 'x' WHERE codename = 'sign'": "codename is",
    "INSERT INTO accounts_accountpermission (user_id, permission_id, content_object_id)"
    f" SELECT user_id, permission_id, '{STATION}' FROM accounts_accountpermission"
    f" WHERE content_object_id = '{THIEF}'": "not in the journal",
    "INSERT INTO accounts_submissionflag (submission_id, kind, reason, flagged_at)"
    " SELECT id, 'repudiated', '', signed_at FROM accounts_submission": "not in the journal",
    "UPDATE allocations_share SET facility_id = 11": "facility_id is 11",
    "UPDATE accounts_unit SET is_budget_unit = false": "is_budget_unit is",
}
STATED_BY_NO_ACT = {
    LOWER_RATIO: "penalty_ratio = 1",
    "UPDATE registry_registry SET is_sandbox = true": "is_sandbox is true",
    "UPDATE compliance_outcome SET penalty = penalty - 1, penalty_owed = penalty_owed - 1": (
        "penalty_owed is 19, but the journal has 20"
    ),
    "UPDATE transfers_transfer SET held_for = 2012 WHERE settled_at IS NULL": "held_for is 2012",
}


def edit(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)
    state.forget()


@contextmanager
def edited(sql):
    with transaction.atomic():
        edit(sql)
        yield
        transaction.set_rollback(True)
    state.forget()


def fill():
    """2010 is 40 over: 100 of its penalty of 120 are paid. 2011 is ready, and a sale is held."""
    station, desk, _ = world.source(10), world.general(1), world.general(2)
    world.administrator()
    world.allocate(2010, {10: 100})
    world.allocate(2011, {10: 110})
    rep = world.representative(station)
    world.transfer(station, desk, "2011-00000101..2011-00000110", by=rep, reference="SOLD")
    delegate(
        signature=world.signature_of(rep),
        account=station,
        agent=Contact("Agent", "agent@example.org"),
        extent=Delegation.Extent.READ,
        now=world.eastern("2010-07-01"),
    )
    world.report_year(10, 2010, 140)
    world.run_year(2010)
    world.report_year(10, 2011, 900)
    return world.transfer(desk, station, "2011-00000101", at="2012-03-15")


@pytest.fixture
def held(registry):
    return fill()


@pytest.mark.both_databases
def test_each_edit_is_found_and_placed(held):
    assert verify().findings == []
    for sql, finding in (STATED_BY_AN_ACT | STATED_BY_NO_ACT).items():
        with edited(sql):
            assert finding in "\n".join(verify().findings), sql


def test_a_value_that_cannot_be_read_is_a_finding(held):
    edit("UPDATE compliance_report SET quantity = 'many'")
    assert "can't be read" in "\n".join(verify().findings)


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE ledger_rowchange SET change = replace(change, '900', '9')",
        "DELETE FROM ledger_rowchange WHERE model = 'compliance.Report'",
        "UPDATE ledger_link SET changes_hash = NULL",
    ],
)
def test_the_chain_holds_the_changes_to_rows(held, sql):
    with lifted():
        edit(sql)
    assert verify().findings[0].startswith("journal entry")


@pytest.mark.both_databases
def test_a_run_uses_nothing_that_was_edited(held):
    moved = f"UPDATE ledger_block SET account_id = '{STATION}' WHERE account_id = '{DESK}'"
    opened_late = "UPDATE accounts_account SET opened_at = '2013-01-01 00:00:00'"
    no_trading = (
        "INSERT INTO allocations_stateplan (program_id, state, from_year, trades)"
        " SELECT 1, state, 2011, false FROM accounts_source"
    )
    forgiven = "UPDATE compliance_outcome SET penalty = 100, penalty_owed = 0"
    for sql in (FEWER_OUNCES, LOWER_RATIO, REDIRECTED, moved, opened_late, no_trading, forgiven):
        with edited(sql):
            with pytest.raises(ChangedByHand, match=r"the journal has|not in the journal"):
                world.run_year(2011)
            assert not Outcome.all_programs.filter(control_period=2011).exists()
    world.run_year(2011)
    assert verify().findings == []


@pytest.mark.both_databases
def test_a_run_does_not_pass_over_what_was_deleted(held):
    for rows in (
        "transfers_transfer WHERE settled_at IS NULL",
        "compliance_outcome",
        "compliance_report WHERE year = 2011 AND quarter = 4",
    ):
        gone = pytest.raises(ChangedByHand, match=rf"{rows.split()[0]} row \d+: gone")
        with edited(f"DELETE FROM {rows}"), gone:
            world.run_year(2011)


@pytest.mark.both_databases
@pytest.mark.parametrize("change", [f"transferor_id = '{THIEF}'", "quantity = 1"])
def test_an_edited_transfer_is_not_reversed(held, change):
    edit(f"UPDATE transfers_transfer SET {change} WHERE reference = 'SOLD'")
    with pytest.raises(ChangedByHand, match=r"SOLD: not in the journal|quantity is 1"):
        reverse_transfer(
            actor=OPERATOR, reference="SOLD", reason="An error.", accepts_deadline=True, now=APRIL
        )


def test_a_transfer_that_is_edited_during_the_run_is_not_released(held):
    start_deductions(program=world.first_program(), actor=OPERATOR, year=2011, now=APRIL)
    deduct_next_batch(program=world.first_program(), actor=OPERATOR, year=2011, now=APRIL)
    edit(REDIRECTED)
    with pytest.raises(ChangedByHand, match=f'transferee_number is "{THIEF}"'):
        finish_deductions(program=world.first_program(), actor=OPERATOR, year=2011, now=APRIL)
    assert world.held_by(Account.objects.get(pk=THIEF)) == []


def test_nor_is_one_that_is_resumed_after_the_run(held):
    stay_transfer(actor=OPERATOR, transfer=held, cause=Transfer.Stay.STOP, now=APRIL)
    world.run_year(2011)
    edit(REDIRECTED)
    with pytest.raises(ChangedByHand):
        resume_transfer(actor=OPERATOR, transfer=held, reason="Cleared.", now=APRIL)


def test_nor_is_one_recorded_that_was_made_to_look_pending(held):
    edit("UPDATE transfers_transfer SET status = 'pending' WHERE settled_at IS NULL")
    with pytest.raises(ChangedByHand):
        record_pending_transfer(actor=OPERATOR, transfer=held, now=APRIL)


@pytest.mark.parametrize(
    "sql",
    [
        FEWER_OUNCES.replace("2011", "2010"),
        "DELETE FROM compliance_report WHERE year = 2010 AND quarter = 4",
        "UPDATE accounts_unit SET is_budget_unit = false",
        "UPDATE accounts_unit SET commenced_commercial_operation = '2011-06-01'",
        f"UPDATE ledger_block SET account_id = '{STATION}' WHERE account_id = '{DESK}'",
    ],
)
def test_a_closed_year_is_not_corrected_by_anything_that_was_edited(held, sql):
    edit(sql)
    with pytest.raises(ChangedByHand):
        correct_year(
            program=world.first_program(),
            actor=OPERATOR,
            account=STATION,
            year=2010,
            reason="An audit.",
            now=APRIL,
        )


@pytest.mark.both_databases
def test_the_registrys_own_later_write_does_not_make_an_edit_good(held):
    edit("UPDATE accounts_person SET office = 'administrator' WHERE email LIKE 'desk2%'")
    person = Person.objects.get(email="desk2@example.org")
    suspend_person(actor=OPERATOR, person=person, reason="Under inquiry.", now=APRIL)
    edit("UPDATE accounts_account SET name = 'Edited' WHERE kind = 'compliance'")
    with atomic():
        Account.objects.filter(pk=STATION).update(name="Edited again")
    assert sorted(verify().findings) == [
        f'accounts_account row {STATION}: name is "Edited again", but the journal has "Station 10"',
        f'accounts_person row {person.pk}: office is "administrator", but the journal has ""',
    ]


def test_what_is_rolled_back_or_comes_to_nothing_leaves_no_entry(held):
    before = journal.head()
    with atomic():
        Account.objects.get(pk=DESK).save()
        with suppress(ZeroDivisionError), atomic():
            Account.objects.update(name="Undone")
            raise ZeroDivisionError
        confirm_address(Person.objects.create(email="visitor@example.org"))
    assert (journal.head(), verify().findings) == (before, [])


def test_no_row_is_published_and_no_password_is_kept(held):
    with atomic():
        person = with_password(world.representative(Account.objects.get(pk=STATION)))
        person.replace_password("another hash")
        Account.objects.filter(pk=DESK).update(name="Renamed")
    kept = "".join(RowChange.objects.values_list("change", flat=True))
    lines = json.dumps([journal.published_entry(*each) for each in journal.linked_entries()])
    assert [text in kept for text in ("@", held.reference, "Renamed")] == [True] * 3
    assert [text in lines for text in ("@", held.reference, "Renamed")] == [False] * 3
    assert "another hash" not in kept
    assert person.former_passwords[0] not in kept


@contextmanager
def as_the_old_release():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal, "changes_to", lambda _: [])
        patch.setattr(journal, "hash_of_changes", lambda _: None)
        patch.setattr("hgats.ledger.row_changes.check_rows", lambda _: [])
        patch.setattr("compliance.receivers.disputes.set_disowned_reports_aside", lambda now: None)
        yield
    assert not RowChange.objects.exists()


@pytest.fixture
def old(registry):
    """As 0.1.0 would have left it."""
    with as_the_old_release():
        fill()


def test_an_upgrade_sets_aside_a_report_that_was_disowned_before_it(registry):
    with as_the_old_release():
        person = world.representative(world.source(10))
        disown(report(10, 2010, 1, 876, by=person, at="2010-04-20").submission, at="2010-04-21")
    assert current_reports(world.first_program(), 2010).exists()
    journal_old_rows()
    assert (current_reports(world.first_program(), 2010).exists(), verify().findings) == (False, [])


@pytest.mark.both_databases
def test_an_upgrade_takes_nothing_on_trust_while_a_row_differs_from_its_act(old):
    for sql, finding in STATED_BY_AN_ACT.items():
        with edited(sql):
            journal_old_rows()
            assert finding in "\n".join(verify().findings), sql
            assert not what_was_trusted()
            with pytest.raises(ChangedByHand):
                world.run_year(2011)


def test_an_upgrade_journals_the_rows_once_and_keeps_every_old_hash(old, client):
    hashes = list(Link.objects.order_by("pk").values_list("hash", flat=True))
    journal_old_rows()
    edit(LOWER_RATIO)
    journal_old_rows()
    assert Entry.objects.filter(kind="taken_on_trust").count() == 1
    assert what_was_trusted().startswith(f"Entry {len(hashes) + 1} journalled")
    client.force_login(Person.objects.get(office="administrator"))
    verify_and_record(now=APRIL)
    assert "taken on trust" in client.get("/jobs/verification/").text
    assert list(Link.objects.order_by("pk").values_list("hash", flat=True))[:-1] == hashes
    assert "penalty_ratio = 1" in "\n".join(verify().findings)


@pytest.mark.sqlite
def test_a_stored_registry_with_an_edited_report_is_upgraded_once_that_is_put_right(hgats):
    def set_ounces(column, ounces):
        with closing(sqlite3.connect(hgats.home / "registry.sqlite3")) as database, database:
            database.execute(
                f"UPDATE compliance_report SET {column} = ? WHERE year = 2011", [ounces]
            )

    with ZipFile(CHECKOUT / "tests/stored/0.1.0/home.zip") as archive:
        archive.extractall(hgats.home)
    set_ounces("ounces", "0.001")
    edited = hgats("verify")
    assert (edited.returncode, "on trust" in edited.stderr) == (1, False)
    assert "quantity is 0.001, but the journal has 0.080" in edited.stderr
    set_ounces("quantity", "0.080")
    sound = hgats("verify")
    assert (sound.returncode, "Entry 33 journalled" in sound.stderr) == (0, True), sound.stderr
