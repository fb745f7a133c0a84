"""The sample people, and the work that is left for each of them."""

from collections.abc import Sequence
from datetime import date, datetime

from django.contrib.auth.hashers import make_password

from accounts.models import Delegation, Person
from accounts.particulars import Designee, Interest, NamedUnit, Particulars
from accounts.people.services.enrolment import vouch_for
from accounts.people.services.people import Contact, appoint, find_or_add_person
from accounts.queries.accounts import get_account
from accounts.representation.services.certificates import file_certificate
from accounts.representation.services.delegations import delegate
from accounts.rights import OPERATOR
from accounts.sign_in.addresses import confirm_address
from allocations.models import Upload
from allocations.services.uploads import upload_files
from allowance_tracking.demo import roles
from allowance_tracking.demo.gas_and_coal import GasAndCoal
from allowance_tracking.demo.market import Market
from allowance_tracking.demo.trading import leave_deals
from allowance_tracking.disclosure.services.prices import publish_prices
from hgats.ledger.queries import balances, lowest_serials
from hgats.program.identifiers import MAX_FACILITY_ID, compliance_account_number
from hgats.program.parameters import Program
from hgats.tabular.files import File
from hgats.tabular.writing import csv_lines
from transfers.orders import Order
from transfers.services.preparing import prepare_transfer

_NEWCOMER = Contact("Representative of a new plant", "new-plant@example.org")
_SALE = 25
_YEARS_DRAFTED = 2


def seat_roles(program: Program, *, state: str, now: datetime) -> None:
    password = make_password(roles.make_sandbox_password(program))
    for contact in [_NEWCOMER, *(role.contact for role in roles.ROLES)]:
        person = find_or_add_person(contact)
        person.password = password
        person.save()
        confirm_address(person)
        vouch_for(actor=OPERATOR, person=person, method="A sample person of the demo", now=now)
    for role, office in [
        (roles.ADMINISTRATOR, Person.Office.ADMINISTRATOR),
        (roles.AUTHORITY, Person.Office.AUTHORITY),
    ]:
        appoint(actor=OPERATOR, contact=role.contact, office=office, state=state, now=now)


def leave_work(market: Market, *, state: str, plants: Sequence[int], now: datetime) -> None:
    """The first of the representative's plants is short, and has not reported its last quarter."""
    numbers, desk = [compliance_account_number(each) for each in plants], market.desks[0]
    for number, role in [(desk, roles.BROKER), *((each, roles.REPRESENTATIVE) for each in numbers)]:
        delegate(
            signature=role.signature(),
            account=get_account(number),
            agent=roles.AGENT.contact,
            extent=Delegation.Extent.PREPARE,
            now=now,
        )
    _prepare_a_sale(market.program, numbers[-1], desk, now)
    _prepare_a_sale(market.program, desk, numbers[0], now)
    leave_deals(market.program, plant=numbers[-1], desk=desk, now=now)
    publish_prices(now=now)
    _file_a_certificate(market, state, now)


def _prepare_a_sale(program: Program, seller: str, buyer: str, now: datetime) -> None:
    if held := balances(program, [seller])[seller]:
        vintage = max(held)
        serials = lowest_serials(
            program, seller, vintage=vintage, quantity=min(_SALE, held[vintage])
        )
        prepare_transfer(
            actor=find_or_add_person(roles.AGENT.contact),
            order=Order(program, seller, buyer, serials),
            note="The sale that you agreed yesterday.",
            now=now,
        )


def draft_by_formula(market: Market, *, state: str, year: int, now: datetime) -> None:
    columns = (
        "state facility_id facility_name unit_id commenced_operation year heat_input_mmbtu"
        " lignite_mmbtu subbituminous_mmbtu gross_output_mwh cogeneration steam_mmbtu generator_id"
    )
    rows = [
        (
            *(state, unit.key.facility_id, unit.facility_name, unit.key.unit_id),
            *(unit.commenced_operation, data.year, data.heat_input, data.lignite),
            *(data.subbituminous, data.gross_output_mwh, data.cogeneration, data.steam),
            data.generator_id,
        )
        for unit in market.units
        if unit.state == state
        for data in unit.years
    ]
    file = File(f"units-{state}.csv", "".join(csv_lines(columns.split(), rows)).encode())
    _upload(market.program, state, Upload.Kind.UNITS, year, file, now)


def draft_a_table(
    program: Program, fleet: GasAndCoal, *, state: str, year: int, now: datetime
) -> None:
    names = {unit.key: unit.facility_name for unit in fleet.units}
    rows = (
        (vintage, key.facility_id, names[key], key.unit_id, allowances)
        for vintage in range(year, year + _YEARS_DRAFTED)
        for key, allowances in fleet.table(state, vintage).items()
    )
    columns = ["year", "facility_id", "facility_name", "unit_id", "allowances"]
    file = File(f"allocations-{state}.csv", "".join(csv_lines(columns, rows)).encode())
    _upload(program, state, Upload.Kind.MAIN, year, file, now)


def _upload(
    program: Program, state: str, kind: Upload.Kind, year: int, file: File, now: datetime
) -> None:
    """The job that works the drafts out runs as soon as the demo is served."""
    upload_files(
        actor=find_or_add_person(roles.AUTHORITY.contact),
        program=program,
        state=state,
        kind=kind,
        years=range(year, year + _YEARS_DRAFTED),
        files=[file],
        now=now,
    )


def _file_a_certificate(market: Market, state: str, now: datetime) -> None:
    free = next(each for each in range(MAX_FACILITY_ID, 0, -1) if each not in market.plants)
    coming = date(now.year + 1, 7, 1)
    particulars = Particulars(
        name="New Station",
        facility_id=free,
        state=state,
        units=(
            NamedUnit(
                unit_id="1", commenced_operation=coming, commenced_commercial_operation=coming
            ),
        ),
        representative=Designee(
            name=_NEWCOMER.name, email=_NEWCOMER.email, address="1 Plant Road", telephone="555-0100"
        ),
        interests=(
            Interest(owners=("Owner of New Station",), operators=("Operator of New Station",)),
        ),
    )
    file_certificate(signature=roles.signed_by(_NEWCOMER), particulars=particulars, now=now)
