from accounts.notices.services import silenced
from hgats.jobs.models import Job, Mail
from hgats.registry import clock
from tests import world
from tests.walk.scene import (
    ADMINISTRATOR,
    EVERYONE,
    READERS,
    SIGNED_IN,
    TODAY,
    Call,
    Route,
    of_desk,
    of_station,
)

ROUTES = [
    Route("home", EVERYONE),
    Route("accounts", SIGNED_IN),
    Route("account", READERS, of_station),
    Route("account", READERS - {"authority"}, of_desk),
    Route("account_history", READERS, of_station),
    Route("account_history", READERS, of_station, query="?first=2006-01-01&whole=1"),
    Route("account_statement", READERS, of_station),
    Route("holdings_grid", SIGNED_IN),
    Route("roll_forward", SIGNED_IN, query="?first=2006-01-01"),
    Call("api_roll_forward", SIGNED_IN, query=f"?from=2006-01-01&to={TODAY}"),
    Route("search", SIGNED_IN, query="?q=1"),
    Route("search", SIGNED_IN, query="?q=2013-00000001..2013-00002000"),
    Route("jobs", SIGNED_IN),
    Route("job", ADMINISTRATOR, lambda scene: [scene.failed_job.pk]),
    Route("passed_over", ADMINISTRATOR),
    Route("retry_mail", ADMINISTRATOR, is_post_only=True),
    Route("dismiss_mail", ADMINISTRATOR, lambda scene: [1]),
    Route("clock", ADMINISTRATOR),
    # Only `hgats demo` offers these, and the scene is a plain sandbox.
    Route("demo", set()),
    Route("demo_hours", set()),
    Route("demo_sign_in", set(), lambda scene: ["administrator"], is_post_only=True),
]


def populate(scene):
    other = world.general(900 + scene.round, at=TODAY)
    with silenced():
        world.transfer(scene.station, scene.desk, f"2013-{900 + 2 * scene.round:08d}", at=TODAY)
        world.transfer(scene.station, other, f"2013-{950 + 2 * scene.round:08d}", at=TODAY)
    failure = {"state": "failed", "error": scene.station.name}
    scene.failed_job = Job.objects.create(title="A job", asked_at=clock.now(), **failure)
    Mail.objects.create(to="a@example.org", subject="A letter", queued_at=clock.now(), **failure)
