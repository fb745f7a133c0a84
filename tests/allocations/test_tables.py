"""A program whose allocations come as a table, and pools that were recorded elsewhere."""

import pytest
from django.urls import reverse

from accounts.rights import OPERATOR, NotPermitted
from allocations.models import Draft, Pool, Upload
from allocations.queries.to_come import pools_to_come
from allocations.queries.totals import recorded_elsewhere, source_allocations, unknown_allocations
from allocations.services.drafts import NotADraft
from allocations.services.elsewhere import record_elsewhere
from allocations.services.plans import set_state_plan
from allocations.services.recordation import AlreadyRecorded
from hgats.errors import BadInput
from hgats.program.allocation import OverBudget
from hgats.program.parameters import NotInProgram
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays
from tests.signing import with_password

AT = "2024-06-01"
TABLE = "State,Facility ID,Unit ID,Allowances\nAL,10,1,9000\nAL,20,1,3943\nMO,40,1,500\n"


@pytest.fixture(autouse=True)
def nox(registry):
    program = world.add_program("CSOSG2", 2025, as_first=True)
    world.source(10, state="AL"), world.source(20, state="AL"), world.source(40, state="MO")
    return program


def table(content=TABLE, state=""):
    return steps.upload(content, 2025, state=state, kind="main", at=AT, by=world.administrator())


def elsewhere(program, **more):
    now = world.eastern(AT)
    return record_elsewhere(actor=OPERATOR, program=program, vintage=2025, now=now, **more)


def test_the_administrator_uploads_one_table_for_all_states_and_records_it(client):
    world.travel_to(AT)
    upload = table()
    alabama, missouri = upload.drafts.order_by("state")
    client.force_login(with_password(world.authority("AL")))
    assert client.get(alabama.get_absolute_url()).status_code == 404
    assert client.get(upload.get_absolute_url()).status_code == 403
    with pytest.raises(NotADraft, match="no State signs it"):
        steps.submit(alabama, at=AT)
    client.force_login(with_password(world.administrator()))
    assert "Review and record 2 drafts" in steps.shown(client.get(upload.get_absolute_url()))
    assert "Review and record" in steps.shown(client.get(alabama.get_absolute_url()))
    assert client.get(reverse("drafts_record")).context["ids"] == [alabama.pk, missouri.pk]
    client.post(f"{reverse('drafts_record')}?draft={alabama.pk}&draft={missouri.pk}")

    assert upload.warnings == []
    assert steps.recorded(2025, state="AL") == {10: 9000, 20: 3943}
    assert steps.recorded(2025, state="MO") == {40: 500}
    client.force_login(with_password(world.authority("AL")))
    assert "Recorded on June 1, 2024" in steps.shown(client.get(alabama.get_absolute_url()))
    assert_history_replays()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Facility ID,Unit ID,Allowances\n10,1,5\n", "state"),
        ("State,Facility ID,Unit ID,Allowances\nAL,10,1,5\n,40,1,5\n", "empty"),
        ("State,Facility ID,Unit ID,Allowances\nAL,10,1,13212\nMO,40,1,5\n", "1 more than"),
    ],
)
def test_a_faulty_table_of_all_states_makes_no_draft(content, cause):
    upload = table(content)
    assert upload.status == Upload.Status.FAULTY
    assert cause in str(upload.faults)
    assert not Draft.all_programs.exists()


def test_a_states_own_table_is_recorded_on_the_rules_day_and_nobody_gets_a_default(go_to):
    missouri = world.authority("MO")
    steps.submit(steps.finished(2025, {10: 70}, state="AL", at=AT), at=AT)
    administrator = world.administrator()
    go_to(AT), go_to("2024-07-01")
    assert steps.recorded(2025, state="AL") == {10: 70}
    go_to("2025-08-01")

    assert Draft.all_programs.count() == 1
    assert steps.subjects(missouri) == []
    assert not [each for each in steps.duties(missouri, "2025-08-01") if "llocation" in each]
    assert "Record the main pool for 2026 by July 1, 2025" in steps.subjects(administrator)
    assert [each for each in steps.duties(administrator, "2025-08-01") if "pool" in each] == [
        "Record the main pool for 2025",
        "Record the main pool for 2026",
    ]


def test_it_has_no_formula_requests_or_state_plans(client, nox):
    world.travel_to(AT)
    with pytest.raises(BadInput, match="takes no such upload"):
        steps.upload(steps.UNITS, 2025, state="AL", at=AT)
    with pytest.raises(NotPermitted):
        steps.upload(TABLE, 2025, state="", kind="main", at=AT, by=world.authority("AL"))
    now = world.eastern(AT)
    with pytest.raises(NotInProgram):
        set_state_plan(
            actor=OPERATOR, program=nox, state="AL", from_year=2026, trades=False, now=now
        )
    client.force_login(with_password(world.authority("AL")))
    for name in ("state_allocations", "allocation_upload_new"):
        assert "baseline" not in steps.shown(client.get(reverse(name, args=["AL"])))
    assert client.get(reverse("set_aside", args=["AL", 2025])).status_code == 404
    assert client.get(reverse("reported_years", args=["AL"])).status_code == 404
    upload = reverse("allocation_upload_new", args=["AL"])
    assert client.get(f"{upload}?template=allocations.xlsx").status_code == 200
    assert client.get(f"{upload}?template=units.xlsx").status_code == 404
    client.force_login(with_password(world.administrator()))
    assert client.get(reverse("state_plan", args=["AL"])).status_code == 404
    for name in ("allocations", "table_upload", "pools_elsewhere"):
        steps.shown(client.get(reverse(name)))


def test_a_pool_recorded_elsewhere_is_not_owed_and_cannot_be_recorded_again(nox):
    submitted = steps.submit(steps.finished(2025, {10: 70}, state="AL", at=AT), at=AT)
    assert elsewhere(nox, to_come=[Pool.SET_ASIDE], allocated={10: 9000, 20: 4000})
    assert not elsewhere(nox, to_come=None, allocated={10: 9000})

    assert steps.status(submitted) == "replaced"
    assert [each.pool for each in pools_to_come(nox, 2025)] == [Pool.SET_ASIDE]
    with pytest.raises(AlreadyRecorded, match="imported from"):
        world.allocate(2025, {10: 1}, state="AL", at=AT)
    with pytest.raises(OverBudget, match="211 are left"):
        world.allocate(2025, {10: 212}, state="AL", pool="set_aside", at=AT)
    with pytest.raises(OverBudget, match="324 are left"):
        world.allocate(2025, {40: 325}, state="MO", pool="set_aside", at=AT)
    assert [recorded_elsewhere(nox)[state, 2025] for state in ("AL", "MO")] == [13000, None]
    assert {"AL", "MO"} & unknown_allocations(nox, 2025) == {"MO"}


def test_an_imported_total_does_not_count_again_what_was_recorded_here(nox, client):
    world.travel_to(AT)
    elsewhere(nox)
    client.force_login(with_password(world.administrator()))
    client.post(
        reverse("pools_elsewhere"), {"vintage": 2025, "state": "AL", "to_come": "set_aside"}
    )
    world.allocate(2025, {10: 30}, state="AL", pool="set_aside", at="2024-06-02")
    now = world.eastern("2024-06-03")
    record_elsewhere(actor=OPERATOR, program=nox, vintage=2025, allocated={10: 9030}, now=now)

    own = source_allocations(nox, 2025)[10]
    assert (own.imported, own.set_aside, own.total) == (9000, 30, 9030)
    tab = steps.shown(client.get(reverse("account_allocations", args=["000010FACLTY"])))
    assert "9,000" in tab
    assert_history_replays()
    assert source_allocations(world.first_program(), 2025)[10] == own
