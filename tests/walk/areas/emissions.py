from base64 import b64encode

from accounts.people.services.people import Contact
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from allowance_tracking.emissions.discarding import folder_of
from allowance_tracking.emissions.sheets import FIRST as FIRST_SHEET
from allowance_tracking.emissions.sheets import Section, Sheet, Writer
from hgats.files import store_file
from hgats.jobs.models import Job
from hgats.jobs.runner import run_job
from hgats.program.obligations import Period
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import steps
from tests.walk.areas.certification import measuring
from tests.walk.scene import PREPARERS, READERS, SCRIPT, SIGNED_IN, SIGNERS, Call, Route

PLANT = 76000
FIRST, SECOND, THIRD, FOURTH = (Period(2009, quarter) for quarter in (1, 2, 3, 4))
AGENTS = {"reading": Right.READ, "preparing": Right.PREPARE, "signing": Right.SIGN}


def of_plant(*more):
    return lambda scene: [scene.hours_plant.number, *more]


def of(name, *more):
    return lambda scene: [getattr(scene, f"hours_{name}").pk, *more]


def hours(scene, period, first, last=()):
    if scene.program.is_mercury:
        return steps.hours(period, first, last, facility_id=PLANT)
    text = steps.hours(period, first, last, facility_id=PLANT, co2_pct=9)
    return text.replace("hg_ugscm", "nox_ppm")


def of_topic(scene):
    return [scene.hours_certified.pk, 1, "mercury" if scene.program.is_mercury else "nox-mass"]


def an_upload(scene):
    content = b64encode(hours(scene, FOURTH, [2]).encode()).decode()
    return {**FOURTH._asdict(), "hours": {"name": SCRIPT, "base64": content}}


ROUTES = [
    Route("waiting_hours", SIGNED_IN),
    Route("account_hours", READERS, of_plant(), query="?year=2009"),
    Route("quarter_hours", READERS, of_plant(*SECOND)),
    Route("upload_hours", PREPARERS, of_plant(*FOURTH)),
    Route("hours_result", READERS, of("certified")),
    Route("hours_result", READERS, of("faulty"), query="?faulty"),
    Route("compute_hours", PREPARERS, of("draft"), is_post_only=True),
    Route("discard_hours", PREPARERS, of("draft")),
    Route("certify_hours", SIGNERS, of("draft")),
    Route("hours_file", READERS, of("certified", "hours.csv")),
    Route("hours_fuel", READERS, of("draft", "overview")),
    Route("hours_topic", READERS, of_topic),
    Route("hours_day", READERS, of("certified", 1, "2009-04-01")),
    Route("hours_hour", READERS, of("certified", 1, "2009-04-01", 0)),
]
CALLS = [
    Call("api_hours", READERS, of_plant()),
    Call("api_hours_result", READERS, of("certified")),
    Call("api_hours_file", READERS, of("certified", "hours.parquet")),
    Call("api_preview_hours", PREPARERS, of("draft")),
    Call("api_certify_hours", SIGNERS, of("draft"), body=lambda scene: {"certify": True}),
    Call("api_discard_hours", PREPARERS, of("faulty"), body=lambda scene: {}),
    Call("api_compute_hours", PREPARERS, of("certified"), body=lambda scene: {}),
    Call("api_hours", PREPARERS, of_plant(), body=an_upload),
]
"""They are walked with the API's others."""


def computed(scene, period, text):
    """Other areas' jobs are left waiting."""
    result = steps.ask(scene.hours_plant, period, text, name=SCRIPT)
    for job in Job.objects.filter(kind__startswith="emissions.", state="queued"):
        run_job(job.pk)
    return steps.fresh(result)


def with_fuel(draft):
    """The scene has no program that takes fuel, and the page needs only its sheets."""
    writer = Writer()
    writer.sheet(FIRST_SHEET, Sheet(sections=[Section(title=SCRIPT)]))
    store_file(draft, "fuel", writer.finish(), folder=folder_of(draft.source))
    draft.save()


def populate(scene):
    """The second quarter is flagged by the first, which gains a version in each round."""
    if scene.round == 1:
        seats = {role: scene.people[role] for role in ("representative", "alternate")}
        contacts = {role: Contact(each.name, each.email) for role, each in seats.items()}
        scene.hours_plant = plant = world.source(PLANT, name=SCRIPT, **contacts)
        for name, right in AGENTS.items():
            set_right(person=scene.people[f"{name}_agent"], account=plant, right=right)
        give_plan(plant, **measuring(scene))
        scene.hours_certified = steps.sign(computed(scene, SECOND, hours(scene, SECOND, [None, 4])))
    steps.sign(computed(scene, FIRST, hours(scene, FIRST, [], [scene.round])))
    scene.hours_draft = computed(scene, THIRD, hours(scene, THIRD, [2]))
    with_fuel(scene.hours_draft)
    scene.hours_faulty = computed(scene, FOURTH, hours(scene, FOURTH, [SCRIPT]))
