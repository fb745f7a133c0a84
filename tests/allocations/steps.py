"""Short ways to upload, submit and ask, as the people who would."""

import re
from datetime import date
from html import unescape

from accounts import hooks
from accounts.models import Notice
from accounts.queries.accounts import get_unit
from accounts.sources.services.listing import UnitFacts
from allocations.models import Draft, Recordation, Upload
from allocations.queries.pools import allowances_of
from allocations.services.deciding import record_drafts
from allocations.services.requests import decide_request, request_set_aside
from allocations.services.submitting import submit_drafts
from allocations.services.uploads import read_upload, upload_files
from compliance.queries.caps import emitted_by_unit
from hgats.jobs.models import Job
from hgats.program.identifiers import UnitKey
from hgats.registry.state import program_named
from hgats.tabular.files import File
from tests import world

# Baselines of 3,000,000 (lignite) and 1,000,000: New Hampshire's 1,915 are 1,436.25 and 478.75.
UNITS = "state,facility_id,facility_name,unit_id,year,heat_input_mmbtu,lignite_mmbtu\n" + "".join(
    f"NH,10,Station 10,1,{year},1000000,1000000\nNH,20,Station 20,1,{year},1000000,0\n"
    for year in range(2000, 2005)
)


def upload(
    content,
    first,
    last=None,
    *,
    state="NH",
    kind="units",
    at="2006-10-01",
    name="a.csv",
    program=None,
    by=None,
):
    """Upload, and do what the job does."""
    now = world.eastern(at)
    made = upload_files(
        actor=by or world.authority(state),
        program=program_named(program),
        state=state,
        kind=Upload.Kind(kind),
        years=range(first, (last or first) + 1),
        files=[File(name, content.encode())],
        now=now,
    )
    read_upload(upload=made, progress=lambda *_: None, now=now)
    return made


def drafts_of(made):
    return list(made.drafts.order_by("year", "pool"))


def finished(year, shares, *, kind="main", **more):
    """The draft of a State's own numbers. `shares` is by facility ID, meaning its unit 1."""
    rows = "".join(f"{facility},1,{allowances}\n" for facility, allowances in shares.items())
    return upload(f"facility_id,unit_id,allowances\n{rows}", year, kind=kind, **more).drafts.get()


def submit(*drafts, at="2006-10-02"):
    signature = world.signature_of(world.authority(drafts[0].state))
    submit_drafts(signature=signature, drafts=drafts, now=world.eastern(at))
    return drafts[0]


def record(*drafts, at="2006-11-15"):
    record_drafts(actor=world.administrator(), drafts=drafts, now=world.eastern(at))


def numbers(draft):
    return {unit.facility_id: allowances for unit, allowances in allowances_of(draft).items()}


def recorded(vintage, pool="main", state="NH", program=None):
    pools = Recordation.objects.of(program_named(program))
    shares = pools.get(state=state, vintage=vintage, pool=pool).shares.all()
    return {share.facility_id: share.allowances for share in shares}


def status(draft):
    return Draft.all_programs.get(pk=draft.pk).status


def new_unit(facility_id, *, commenced=date(2008, 5, 1), **more):
    return world.source(facility_id, units=[UnitFacts("1", commenced, commenced)], **more)


def ask(facility_id, requested, *, at="2010-06-01", unit="1", program=None):
    unit, program = get_unit(UnitKey(facility_id, unit)), program_named(program)
    signature = world.signature_of(world.representative(unit.source.account))
    now = world.eastern(at)
    reported = emitted_by_unit(program, unit.source.state, now.year - 1)[unit.key].quantity
    return request_set_aside(
        signature=signature,
        program=program,
        unit=unit,
        requested=requested,
        reported=reported,
        now=now,
    )


def decide(request, *, at="2010-06-15", **more):
    state = request.unit.source.state
    reported = emitted_by_unit(request.program, state, request.year - 1)[request.unit.key].quantity
    decide_request(
        actor=world.authority(state),
        request=request,
        reported=reported,
        now=world.eastern(at),
        **more,
    )


def our_jobs():
    return Job.objects.filter(kind__startswith="allocations.").exclude(due_at=None)


def subjects(person):
    return list(
        Notice.objects.filter(person=person).order_by("pk").values_list("subject", flat=True)
    )


def duties(person, at):
    answers = hooks.duties(person=person, now=world.eastern(at))
    return [duty.title for answer in answers for duty in answer]


def shown(response):
    """A page of a NOₓ or SO₂ program, which has none of mercury's words."""
    assert response.status_code == 200
    text = unescape(response.text)
    main = text[text.index("<main") : text.index("</main>")]
    assert not re.findall(r"(?i)mercury|\bounces?\b|\boz\b|coal|lignite|60\.41|60\.24", main)
    return main


def record_on_page(client, url, answers=None):
    """Work it out with these answers, and press the button that records it."""
    preview = client.post(url, answers or {})
    [digest] = re.findall(r'name="record" value="(\w+)"', shown(preview))
    return client.post(url, (answers or {}) | {"record": digest})
