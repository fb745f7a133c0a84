from accounts.models import Unit
from tests.walk.scene import ADMINISTRATOR, READERS, Route, of_station


def of_unit(scene):
    return [Unit.objects.get(source=10, identifier="1").pk]


ROUTES = [
    Route("account_reports", READERS, of_station),
    Route("unit_reports", READERS, of_unit),
    Route("determine_value", ADMINISTRATOR, lambda scene: [*of_unit(scene), 2010, 4]),
]


def populate(scene):
    pass
