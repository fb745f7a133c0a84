"""Short ways to set a registry up. Everything goes through the services.

`program` is a code. With none, the registry's first program is meant.
"""

import csv
import io
import json
from contextlib import nullcontext
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

from accounts.models import Person, Submission
from accounts.notices.services import silenced
from accounts.people.services.people import Contact, appoint
from accounts.queries.accounts import get_unit
from accounts.representation.services.establishment import (
    certify_source,
    open_general_account,
)
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY, Signature
from accounts.sources.services.listing import Part, UnitFacts
from allocations.models import Pool
from allocations.services.recordation import record_allocation
from allowance_tracking.history.reading import check_history, read_history
from allowance_tracking.history.replay import replay
from allowance_tracking.opening import open_holdings
from allowance_tracking.program_changes import add_program as start_program
from allowance_tracking.tables import TABLES
from compliance.figures import Figures
from compliance.services.reports import submit_reports
from compliance.services.run import run_deductions
from hgats.ledger.journal import head
from hgats.ledger.queries import holdings
from hgats.program.files import read_program_text
from hgats.program.identifiers import UnitKey
from hgats.program.serials import parse_range
from hgats.registry import state
from hgats.registry.models import Registry
from hgats.registry.services import set_clock
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from hgats.tabular.writing import write_table
from tests.signing import enrolled
from transfers.orders import Arrival, Order
from transfers.services.submitting import submit

CASES = Path(__file__).parent / "cases"


def eastern(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/New_York"))


def travel_to(when):
    """Make the registry a sandbox, and set its clock."""
    with atomic() if head()[0] else nullcontext():  # The first entry will journal it.
        Registry.objects.update(is_sandbox=True)
    state.forget()
    set_clock(to=eastern(when))


def ranges(*texts):
    return [parse_range(text) for text in texts]


def first_program():
    return program_named(None)


def add_program(code, from_year=None, *, at="2006-01-01", **more):
    text = read_program_text(code)
    return start_program(actor=OPERATOR, text=text, from_year=from_year, now=eastern(at), **more)


def held_by(account, program=None):
    return [str(serials) for serials in holdings(program_named(program), account.number)]


def give(account, *serials, program=None, at="2006-11-15"):
    """Opening holdings, which need no allocation."""
    open_holdings(
        actor=OPERATOR,
        program=program_named(program),
        holdings={account.number: ranges(*serials)},
        now=eastern(at),
    )


def source(
    facility_id, *, units=("1",), state="NH", name=None, at="2006-06-01", programs=(), **more
):
    """Certify a source, and give its account."""
    parts = tuple(map(Part, programs))
    more.setdefault(
        "representative", Contact(f"Representative {facility_id}", f"rep{facility_id}@example.org")
    )
    with silenced():
        return certify_source(
            actor=OPERATOR,
            facility_id=facility_id,
            name=name or f"Station {facility_id}",
            state=state,
            units=[
                UnitFacts(unit, programs=parts) if isinstance(unit, str) else unit for unit in units
            ],
            now=eastern(at),
            **more,
        ).account


def general(ordinal=1, *, name=None, at="2006-06-01", **more):
    more.setdefault(
        "representative", Contact(f"Representative G{ordinal}", f"desk{ordinal}@example.org")
    )
    with silenced():
        return open_general_account(
            actor=OPERATOR,
            number=f"9999{ordinal:08d}",
            name=name or f"Trading desk {ordinal}",
            now=eastern(at),
            **more,
        )


def administrator():
    contact = Contact("Administrator", "administrator@example.org")
    office = Person.Office.ADMINISTRATOR
    return appoint(actor=OPERATOR, contact=contact, office=office, now=eastern("2006-01-02"))


def authority(state="NH"):
    contact = Contact(f"Permitting authority of {state}", f"authority-{state}@example.org")
    office, now = Person.Office.AUTHORITY, eastern("2006-01-02")
    return appoint(actor=OPERATOR, contact=contact, office=office, state=state, now=now)


def representative(account):
    return account.representations.get(role="representative", ended_at=None).person


def signature_of(person):
    """As if the person had given their password on a review page."""
    return Signature(signer=enrolled(person), method=Submission.Method.PASSWORD)


def allocate(vintage, shares, *, state="NH", pool="main", at="2006-11-15", program=None, **more):
    """`shares` is by facility ID, meaning its unit 1, or by (facility ID, unit ID)."""
    allowances = {
        UnitKey(*key) if isinstance(key, tuple) else UnitKey(key, "1"): quantity
        for key, quantity in shares.items()
    }
    with silenced():
        return record_allocation(
            actor=OPERATOR,
            program=program_named(program),
            state=state,
            vintage=vintage,
            pool=Pool(pool),
            allowances=allowances,
            now=eastern(at),
            **more,
        )


def transfer(transferor, transferee, *serials, at="2010-06-01", by=None, program=None, **more):
    """Signed by the person `by`, or else as from a history."""
    return submit(
        Order(
            program_named(program),
            transferor.number,
            getattr(transferee, "number", transferee),
            ranges(*serials),
        ),
        signature=signature_of(by) if by else FROM_HISTORY,
        arrival=Arrival(**more),
        now=eastern(at),
    )


def report_quarter(*, signature, now, program=None, **figures):
    figures["program"] = program_named(program)
    return submit_reports(signature=signature, figures=[Figures(**figures)], now=now)[0]


def report_year(facility_id, year, quantity, *, unit="1", program=None):
    """Every report of the year, with all the emissions in the last."""
    quarters = (2, 3) if program_named(program).is_seasonal else (1, 2, 3, 4)
    for quarter in quarters:
        amount = str(quantity) if quarter == quarters[-1] else "0"
        report_quarter(
            program=program,
            signature=FROM_HISTORY,
            unit=get_unit(UnitKey(facility_id, unit)),
            year=year,
            quarter=quarter,
            quantity=Decimal(amount),
            now=eastern(f"{year + 1}-01-25"),
        )


def resubmit(facility_id, year, ounces, *, at, unit="1"):
    """Another version of the report that `report_year` put all the ounces in."""
    report_quarter(
        signature=FROM_HISTORY,
        unit=get_unit(UnitKey(facility_id, unit)),
        year=year,
        quarter=4,
        quantity=Decimal(str(ounces)),
        now=eastern(at),
    )


def run_year(year, *, at=None, program=None):
    run_deductions(
        actor=OPERATOR,
        program=program_named(program),
        year=year,
        now=eastern(at or f"{year + 1}-04-01"),
    )


def load(history, *, keep_going=False):
    """Replay a history, given as text or as a list of events. Gives the refusals."""
    if not isinstance(history, str):
        history = "".join(json.dumps(event) + "\n" for event in history)
    file = io.BytesIO(history.encode())
    check_history(file)
    return replay(read_history(file), keep_going=keep_going)


def table(name, program=None):
    out = io.StringIO()
    write_table(TABLES[name].columns, TABLES[name].rows(program_named(program)), out)
    return out.getvalue()


def cut_to(expected, table):
    """The table without the columns that were added after those of the expected one."""
    width = len(expected.partition("\n")[0].split(","))
    return "".join(",".join(row[:width]) + "\n" for row in csv.reader(table.splitlines()))


def tables():
    """The first program's by their names, and the others' with their prefixes."""
    return {
        f"{program.prefix} {name}".strip(): table(name, program.code)
        for program in state.programs()
        for name in TABLES
    }
