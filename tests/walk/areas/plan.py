from compliance.services.plan import set_figures
from tests.walk.scene import HOLDERS, SIGNED_IN, Route

PLANNERS = HOLDERS | {"stranger"}
"""Each has a plan of their own, since each has a plant."""

ROUTES = [
    Route("plan_ahead", SIGNED_IN),
    Route("plan_year", PLANNERS, lambda scene: [2012]),
    Route("plan_download", PLANNERS),
    Route("plan_forecasts", PLANNERS),
    Route("plan_upload", PLANNERS),
    Route("plan_allocations", PLANNERS),
    Route("plan_settings", PLANNERS),
    Route("plan_clear", PLANNERS),
]


def populate(scene):
    """The representative's forecast leaves something to buy."""
    forecasts = {scene.station.number: {2013: 100_000 + scene.round}}
    set_figures(person=scene.people["representative"], program=scene.program, forecasts=forecasts)
