from accounts.rights import OPERATOR
from compliance.services.corrections import correct_account, correct_year
from hgats.program.obligations import quarters_of
from tests import world
from tests.compliance.plants import report
from tests.walk.scene import (
    ADMINISTRATOR,
    AUTHORITIES,
    AUTHORITY,
    FORMULA,
    READERS,
    SCRIPT,
    TODAY,
    Route,
    of_station,
)


def of_2010(scene):
    return [scene.station.number, 2010]


def of_neighbour(scene):
    return [scene.neighbour.number, 2010]


ROUTES = [
    Route("year_end", ADMINISTRATOR | AUTHORITIES),
    Route("year_readiness", ADMINISTRATOR, lambda scene: [2011]),
    Route("year_dry_run", ADMINISTRATOR, lambda scene: [2011]),
    Route("year_results", ADMINISTRATOR | AUTHORITIES, lambda scene: [2010]),
    Route("corrections", ADMINISTRATOR),
    Route("correct_year", ADMINISTRATOR, lambda scene: of_neighbour(scene)[::-1]),
    Route("correct_account", ADMINISTRATOR),
    Route("reverse_transfer", ADMINISTRATOR),
    Route("account_correction", READERS | {"stranger"}, lambda scene: [scene.correction.pk]),
    Route("account_compliance", READERS, of_station),
    Route("compliance_statement", READERS, of_2010),
    Route("compliance_statement", ADMINISTRATOR | AUTHORITY | {"stranger"}, of_neighbour, "?"),
    Route("compliance_statement_csv", READERS, of_2010),
]


def resubmit(scene, quantity):
    report(20, 2010, quarters_of(scene.program)[-1], quantity, at=TODAY)


def populate(scene):
    """The neighbour gets an allowance back, which is moved on, and it resubmits once more."""
    neighbour, now = scene.neighbour.number, world.eastern(TODAY)
    resubmit(scene, 500 - scene.round)
    correct_year(
        program=scene.program,
        actor=OPERATOR,
        account=neighbour,
        year=2010,
        reason=SCRIPT,
        now=now,
    )
    scene.correction = correct_account(
        program=scene.program,
        actor=OPERATOR,
        holder=neighbour,
        receiver=scene.desk.number,
        serials=world.ranges(f"2010-{1501 - scene.round:08d}"),
        reason=FORMULA,
        now=now,
    )
    resubmit(scene, 480)
