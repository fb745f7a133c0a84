"""Plants in Alabama that are in three programs, each from 2020, with the same serials in each."""

from html import unescape

from django.utils.html import strip_tags

from accounts.rights import OPERATOR
from compliance.queries.positions import positions_of
from compliance.services.corrections import correct_year
from hgats.registry.state import program_named
from tests import world
from tests.compliance.plants import plant

OZONE, ANNUAL, MERCURY = CODES = "CSOSG2", "CSNOX", "HG"
EARLY = "2020-01-10"


def start(*others):
    world.add_program(MERCURY, 2020, as_first=True)
    for code in others or (OZONE, ANNUAL):
        world.add_program(code, 2020)


def station(facility_id, *serials, programs=CODES, **more):
    account = plant(facility_id, state="AL", programs=programs, at="2019-06-03", **more)
    for code in programs if serials else ():
        world.give(account, *serials, program=code, at=EARLY)
    return account


def outcomes(code):
    return [row.replace("FACLTY", "").lstrip("0") for row in _rows("compliance", code)]


def deductions(code):
    """Each as its year, kind, first serial and quantity."""
    cells = (row.split(",") for row in _rows("deductions", code))
    return [(int(each[1]), each[2], each[4], int(each[6])) for each in cells]


def _rows(table, code):
    return world.table(table, code).splitlines()[1:]


def standings(code, account, at):
    found = positions_of(program_named(code), account, world.eastern(at))
    return {each.year: each.standing for each in found}


def correct(code, account, year, *, at):
    return correct_year(
        actor=OPERATOR,
        program=program_named(code),
        account=account.number,
        year=year,
        reason="An audit.",
        now=world.eastern(at),
    )


def words(response):
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.text.replace("<", " <"))).split())
