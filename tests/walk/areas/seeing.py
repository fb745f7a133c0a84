from tests.walk.scene import READERS, SIGNED_IN, Route, of_station

ROUTES = [
    Route("home", SIGNED_IN),
    Route("account", READERS, of_station),
]


def populate(scene):
    pass
