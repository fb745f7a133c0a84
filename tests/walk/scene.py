"""A registry with one of everything, a person in each role, and names that try to be code."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

from django.urls import reverse

from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from hgats.registry.discovery import import_submodules
from tests import world
from tests.signing import with_password
from tests.walk import areas

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"
TODAY = "2012-02-15"

ADMINISTRATOR = {"administrator"}
AUTHORITY = {"authority"}
AUTHORITIES = AUTHORITY | {"other_authority"}
REPRESENTATIVES = {"representative", "alternate"}
SIGNERS = REPRESENTATIVES | {"signing_agent"}
PREPARERS = SIGNERS | {"preparing_agent"}
HOLDERS = PREPARERS | {"reading_agent"}
READERS = HOLDERS | ADMINISTRATOR | AUTHORITY
SIGNED_IN = READERS | AUTHORITIES | {"stranger"}
EVERYONE = SIGNED_IN | {"public"}


@dataclass(frozen=True)
class Route:
    """A URL's name, who may use it, and its arguments as a function of the scene."""

    name: str
    allowed: set[str]
    arguments: Callable = lambda scene: []
    query: str = ""
    is_post_only: bool = False

    def url(self, scene):
        return reverse(self.name, args=self.arguments(scene)) + self.query

    @property
    def methods(self):
        return ["post"] if self.is_post_only else ["get", "post"]

    def visit(self, client, scene, role, method="get"):
        return getattr(client, method)(self.url(scene))


@dataclass(frozen=True)
class Call(Route):
    """A call of the API, made with the role's token: a GET, or `body(scene)` sent by `verb`."""

    body: Callable | None = None
    verb: str = "post"

    def __post_init__(self):
        object.__setattr__(self, "is_post_only", self.body is not None)

    @property
    def methods(self):
        return [self.verb if self.body else "get"]

    def visit(self, client, scene, role, method="get"):
        headers = {} if role == "public" else {"Authorization": f"Bearer {scene.secrets[role]}"}
        if self.body:
            body, send = self.body(scene), getattr(client, self.verb)
            response = send(self.url(scene), body, "application/json", headers=headers)
        else:
            response = client.get(self.url(scene), headers=headers)
        assert response.status_code < 300 or role not in self.allowed, (role, response.text)
        return response


def of_station(scene):
    return [scene.station.number]


def of_desk(scene):
    return [scene.desk.number]


def routes():
    return [route for area in import_submodules(areas) for route in area.ROUTES]


def build(of_areas=None):
    """It is February 2012: 2010 is closed, and the deadline for 2011 is two weeks away.

    The same people stand in the same roles for `station` (facility 10, units 1 and 2, in NH)
    and for `desk`. The stranger represents `neighbour` (facility 20, NH), and nothing else.
    The program is mercury's, or that of `tests.twin`: an area leaves out what that one lacks.
    """
    world.travel_to(TODAY)
    seats = {
        "representative": Contact(f"Representative {SCRIPT}", "representative@example.org"),
        "alternate": Contact(f"{FORMULA} Alternate", "alternate@example.org"),
    }
    scene = SimpleNamespace(
        program=world.first_program(),
        station=world.source(10, name=SCRIPT, units=["1", "2"], **seats),
        desk=world.general(name=FORMULA, **seats),
        neighbour=world.source(20),
        round=0,
    )
    people = {role: find_or_add_person(contact) for role, contact in seats.items()}
    agents = {"reading": Right.READ, "preparing": Right.PREPARE, "signing": Right.SIGN}
    for name, right in agents.items():
        agent = people[f"{name}_agent"] = find_or_add_person(Contact(name, f"{name}@example.org"))
        for account in (scene.station, scene.desk):
            set_right(person=agent, account=account, right=right)
    people |= {
        "administrator": world.administrator(),
        "authority": world.authority("NH"),
        "other_authority": world.authority("ME"),
        "stranger": world.representative(scene.neighbour),
    }
    scene.people = {role: with_password(person) for role, person in people.items()}
    for vintage in range(2010, 2014):
        world.allocate(vintage, {(10, "1"): 600, (10, "2"): 400, 20: 900})
    for facility_id, unit, quantity in [(10, "1", 700), (10, "2", 310), (20, "1", 500)]:
        world.report_year(facility_id, 2010, quantity, unit=unit)
    world.run_year(2010)
    grow(scene, of_areas)
    return scene


def grow(scene, of_areas=None):
    """Let every area add one more of each of its rows. `scene.round` counts from 1."""
    scene.round += 1
    for area in of_areas or import_submodules(areas):
        area.populate(scene)
