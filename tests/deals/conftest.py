import pytest

from accounts.people.services.people import Contact
from tests import world


@pytest.fixture
def station(registry):
    """It holds serials 1 to 100 of 2010 and of 2011."""
    account = world.source(10, alternate=Contact("Alternate 10", "alternate10@example.org"))
    world.allocate(2010, {10: 100})
    world.allocate(2011, {10: 100})
    return account


@pytest.fixture
def desk(station):
    """It holds serials 1 to 100 of 2012."""
    account = world.general(alternate=Contact("Alternate G1", "alternate-desk@example.org"))
    world.give(account, "2012-00000001..2012-00000100")
    return account


@pytest.fixture
def administrator(registry):
    return world.administrator()
