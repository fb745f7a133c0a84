import pytest

from hgats.registry.services import mark_served
from tests import world
from tests.allocations.steps import our_jobs


@pytest.fixture
def go_to(run_schedule):
    """The registry is first served at the first instant that it goes to."""

    def go_to(when):
        mark_served(now=world.eastern(when))
        world.travel_to(when)
        run_schedule()
        assert not list(our_jobs().exclude(state="done").values_list("title", "error"))

    return go_to
