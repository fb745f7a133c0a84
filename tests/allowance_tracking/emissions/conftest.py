import pytest

from tests import world
from tests.allowance_tracking.emissions import gases, steps


@pytest.fixture
def own_store(settings, tmp_path):
    """The database starts afresh for each test, and so must the files that it points at."""
    settings.MEDIA_ROOT = tmp_path / "files"


@pytest.fixture
def plant(registry, own_store):
    return steps.plant()


@pytest.fixture
def four_programs(registry, own_store):
    for code in (gases.SO2, gases.NOX, gases.SEASON):
        world.add_program(code, 2021)
