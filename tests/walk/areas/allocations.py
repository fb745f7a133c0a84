from datetime import date

from allocations.models import Pool
from allocations.services.plans import set_state_plan
from tests import world
from tests.allocations import steps
from tests.walk.scene import (
    ADMINISTRATOR,
    AUTHORITIES,
    AUTHORITY,
    FORMULA,
    READERS,
    SCRIPT,
    SIGNERS,
    TODAY,
    Route,
    of_station,
)

STATE_READERS = AUTHORITY | ADMINISTRATOR


def of_state(scene):
    return ["NH"]


def of_draft(scene):
    return [scene.draft.pk]


def of_submitted(scene):
    return [scene.submitted.pk]


ROUTES = [
    Route("allocations", ADMINISTRATOR | AUTHORITIES),
    Route("drafts_record", ADMINISTRATOR),
    Route("pools_elsewhere", ADMINISTRATOR),
    # Mercury has none of these four. Who may use them is in tests/compliance/test_pools.py.
    Route("table_upload", set()),
    *(Route(f"record_{pool}", set(), lambda scene: ["NH", 2012]) for pool in Pool.values),
    Route("state_allocations", STATE_READERS, of_state),
    Route("state_plan", ADMINISTRATOR, of_state),
    Route("allocation_upload_new", AUTHORITY, of_state),
    Route("reported_years", AUTHORITY, of_state),
    Route("reported_years_file", AUTHORITY, of_state),
    Route("allocation_upload", AUTHORITY, lambda scene: [scene.draft.upload_id]),
    Route("allocation_file", AUTHORITY, lambda scene: [scene.draft.upload.files.get().pk]),
    Route("drafts_submit", AUTHORITY, of_state),
    Route("draft", STATE_READERS, of_submitted),
    Route("draft", AUTHORITY, of_draft, query="?unsubmitted"),
    Route("draft_workbook", AUTHORITY, of_draft),
    Route("draft_vary", AUTHORITY, of_draft),
    Route("draft_discard", AUTHORITY, of_draft),
    Route("draft_return", ADMINISTRATOR, of_submitted),
    Route("draft_line", AUTHORITY, lambda scene: [scene.draft_line.pk], query="?unsubmitted"),
    Route("draft_line", READERS, lambda scene: [scene.submitted_line.pk]),
    Route("set_aside", STATE_READERS, lambda scene: ["NH", 2012]),
    Route("set_aside_decision", AUTHORITY, lambda scene: [scene.set_aside_request.pk]),
    Route("account_allocations", READERS, of_station),
    Route(
        "set_aside_request",
        SIGNERS,
        lambda scene: [scene.station.number, scene.station.source.units.first().pk],
    ),
]


def populate(scene):
    """The new plants commenced in 2011 and are certified now, so they owe nothing for 2010."""
    year, facility_id = 2014 + scene.round, 4000 + scene.round
    given = {"at": TODAY, "name": SCRIPT, "program": scene.program.code}
    if scene.program.baseline_rule:
        units = steps.UNITS.replace("Station 10", SCRIPT).replace("Station 20", FORMULA)
        units += f"NH,{facility_id + 500},{FORMULA},1,2000,500000,0\n"
        submitted, draft = steps.drafts_of(steps.upload(units, year, year + 1, **given))
    else:
        shares = {10: 1000, 20: 915}
        submitted, draft = (steps.finished(each, shares, **given) for each in (year, year + 1))
    steps.submit(submitted, at=TODAY)
    if scene.round == 1:
        scene.submitted, scene.draft = submitted, draft
        scene.submitted_line = submitted.lines.get(facility_id=10)
        scene.draft_line = draft.lines.get(facility_id=10)
    steps.new_unit(facility_id, commenced=date(2011, 12, 1), name=f"{FORMULA} {SCRIPT}", at=TODAY)
    world.allocate(2009 + scene.round, {facility_id + 500: 5}, state="ND", may_wait=True, at=TODAY)
    if not scene.program.baseline_rule:
        return
    scene.set_aside_request = steps.ask(facility_id, 20, at=TODAY)
    state = ["WY", "UT", "NV", "NM", "MT", "OR"][scene.round % 6]
    administrator, now = scene.people["administrator"], world.eastern(TODAY)
    set_state_plan(
        program=scene.program,
        actor=administrator,
        state=state,
        from_year=2012,
        trades=False,
        now=now,
    )
