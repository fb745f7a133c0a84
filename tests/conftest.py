import pytest
from hypothesis import settings

from hgats.program.files import load_program, read_program_text
from hgats.registry import state
from hgats.registry.services import establish_registry

pytest_plugins = [
    "tests.background",
    "tests.browser",
    "tests.guards",
    "tests.passes",
    "tests.processes",
    "tests.postgresql",
]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def program():
    """The rule as issued."""
    return load_program()


@pytest.fixture
def registry(db):
    """An empty registry under the rule as issued. Add `transactional_db` for real commits."""
    yield establish_registry(program_text=read_program_text())
    state.forget()
