"""The worked histories, whose tables come from a separate model of the rule."""

import pytest

from tests import world
from tests.guards import assert_history_replays

pytestmark = pytest.mark.both_databases

HISTORIES = sorted((world.CASES / "histories").iterdir())


@pytest.mark.parametrize("case", HISTORIES, ids=lambda case: case.name)
def test_a_worked_history_gives_its_tables_and_so_does_its_export(registry, case):
    refusals = world.load((case / "history.jsonl").read_text(), keep_going=True)

    assert [str(each.line) for each in refusals] == (case / "refused-lines.txt").read_text().split()
    for name in ("holdings", "deductions", "compliance", "transfers"):
        expected = (case / f"{name}.csv").read_text()
        assert world.cut_to(expected, world.table(name)) == expected, name
    assert_history_replays()
