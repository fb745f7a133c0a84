"""Which tests run on which database. The others are deselected, so a skip always means trouble."""

import os

MARKERS = {
    "postgresql": "runs only on PostgreSQL",
    "sqlite": "runs only on SQLite",
    "both_databases": "a browser test that scripts/test runs on SQLite too",
}
_FIXTURES_THAT_NEED = {"chromium": {"browser"}, "redis": {"broker", "redis_server"}}
_DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "live_server", "hgats"}


def pytest_addoption(parser):
    parser.addoption(
        "--two-passes",
        action="store_true",
        help="leave out the tests that the pass on the other database covers",
    )
    parser.addoption(
        "--without",
        action="append",
        default=[],
        choices=_FIXTURES_THAT_NEED,
        help="leave out the tests that need a program which this machine lacks",
    )


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


def pytest_collection_modifyitems(config, items):
    database = "postgresql" if os.environ.get("TEST_DATABASE_URL") else "sqlite"
    lacking = {name for each in config.getoption("without") for name in _FIXTURES_THAT_NEED[each]}
    kept, left_out = [], []
    for item in items:
        marks = {mark.name for mark in item.iter_markers()}
        fixtures = set(getattr(item, "fixturenames", ()))
        wanted = databases_for(marks, fixtures, two_passes=config.getoption("two_passes"))
        (kept if database in wanted and not fixtures & lacking else left_out).append(item)
    config.hook.pytest_deselected(items=left_out)
    items[:] = kept


def databases_for(marks, fixtures, *, two_passes):
    both = {"postgresql", "sqlite"}
    if named := marks & both:
        return named
    if not two_passes or "both_databases" in marks:
        return both
    if "browser" in marks:
        return {"postgresql"}
    return both if "django_db" in marks or fixtures & _DATABASE_FIXTURES else {"sqlite"}
