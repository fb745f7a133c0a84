import pytest

from tests.passes import databases_for

BOTH = {"sqlite", "postgresql"}


@pytest.mark.parametrize(
    ("marks", "fixtures", "databases"),
    [
        (set(), {"tmp_path"}, {"sqlite"}),
        (set(), {"db"}, BOTH),
        (set(), {"hgats"}, BOTH),
        ({"django_db"}, set(), BOTH),
        ({"postgresql"}, set(), {"postgresql"}),
        ({"sqlite"}, {"db"}, {"sqlite"}),
        ({"browser"}, {"live_server"}, {"postgresql"}),
        ({"browser", "both_databases"}, {"live_server"}, BOTH),
    ],
)
def test_each_kind_of_test_runs_in_the_passes_that_it_needs(marks, fixtures, databases):
    assert databases_for(marks, fixtures, two_passes=True) == databases
