"""Mississippi in 2020, whose level is 6,315 + 1,326 = 7,641 tons.

| Group   | Allocated | Level | Emitted | Over | Of the State's 262 | To hold |
| 1 and 2 |     3,000 | 3,630 |   4,200 |  570 | 175.7              |     352 |
| 3       |     2,000 | 2,420 |   2,700 |  280 | 86.3               |     172 |
| 4       |     1,189 | 1,439 |   1,003 |      |                    |         |
"""

from datetime import date
from decimal import Decimal

from accounts.models import Account
from accounts.people.services.people import Contact
from accounts.queries.accounts import get_account, get_unit
from accounts.representation.services.waiting import Plant, list_sources
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import Part, UnitFacts
from allowance_tracking.assurance.models import Requirement
from allowance_tracking.assurance.services import accounts, determining
from compliance.services.corrections import correct_year
from hgats.program.identifiers import UnitKey, compliance_account_number
from hgats.registry.state import program_named
from tests import world
from tests.world import eastern

CODE = "CSOSG2"
ALLOCATED = {1: 2000, 2: 1000, 3: 2000, 4: 1189}
EMITTED = {1: 3000, 2: 1200, 3: 2700, 4: 1003}
FIRST, SECOND = "000001ASSURE", "000002ASSURE"


def nox():
    return program_named(CODE)


def plant(facility_id):
    return get_account(compliance_account_number(facility_id))


def certify(facility_id, like, *, at="2019-06-01", state="MS", **more):
    """In every program of the registry, with the first representative of plant `like`."""
    who = Contact(f"Representative {like}", f"rep{like}@example.org")
    codes = dict.fromkeys([world.first_program().code, CODE])
    return world.source(facility_id, state=state, programs=codes, representative=who, at=at, **more)


def open_season(*, waiting=(), first=False):
    """The desk holds 2020's and later serials, in both programs if there are two."""
    world.add_program(CODE, 2020, as_first=first)
    for facility_id in ALLOCATED.keys() - {*waiting}:
        certify(facility_id, 1 if facility_id == 2 else facility_id)
    unit = UnitFacts("1", programs=(Part(CODE),))
    listed = [Plant(facility_id=n, name=f"Station {n}", state="MS", units=[unit]) for n in waiting]
    if listed:
        list_sources(actor=OPERATOR, plants=listed, now=eastern("2019-06-01"))
    desk = world.general(at="2019-06-01")
    world.allocate(2020, ALLOCATED, state="MS", program=CODE, at="2019-07-01")
    for code in {world.first_program().code, CODE}:
        serials = (f"{year}-00010001..{year}-00011000" for year in (2020, 2021, 2022))
        world.give(desk, *serials, program=code, at="2019-07-01")
    return desk


def closed_season(emitted=EMITTED, **how):
    desk = open_season(**how)
    for facility_id, tons in emitted.items():
        world.report_year(facility_id, 2020, tons, program=CODE)
    world.run_year(2020, program=CODE, at="2021-03-15")
    return desk


def report(facility_id, quarter, tons, *, at, year=2020):
    world.report_quarter(
        program=CODE,
        signature=FROM_HISTORY,
        unit=get_unit(UnitKey(facility_id, "1")),
        year=year,
        quarter=quarter,
        quantity=Decimal(tons),
        now=eastern(at),
    )


def correct(facility_id, tons, *, at):
    report(facility_id, 3, tons, at=at)
    correct_year(**_act(at), account=plant(facility_id).number, reason="An audit.")


def _act(at):
    return {"actor": OPERATOR, "program": nox(), "year": 2020, "now": eastern(at)}


def give_notice(at="2021-05-28", until=date(2021, 6, 28), **more):
    return determining.give_notice(**_act(at) | more, objections_until=until)


def make_final(at="2021-09-28", **more):
    return determining.make_final(**_act(at) | more, reason="No objection came.")


def deduct(at="2021-11-03", **more):
    return accounts.deduct_assurance(**_act(at) | more)


def attribute(facility_ids, like, at="2021-05-20", **more):
    return determining.attribute_sources(
        **_act(at) | more,
        accounts=[plant(n).number for n in facility_ids],
        represented_like=plant(like).number,
        reason="Its certificate in the former registry.",
    )


def final_season(**how):
    desk = closed_season(**how)
    give_notice()
    make_final()
    return desk


def send(transferor, transferee, *serials, at, program=CODE, **more):
    if not isinstance(transferor, Account):
        transferor = get_account(transferor)
    return world.transfer(transferor, transferee, *serials, at=at, program=program, **more)


def requirements():
    rows = Requirement.objects.of(nox()).order_by("account")
    return [([int(n[:6]) for n in each.plants], each.allowances, each.deducted) for each in rows]
