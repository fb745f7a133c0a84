import os
import re
import subprocess
import sys
from datetime import date

import pytest

from accounts.queries.accounts import get_unit
from accounts.rights import OPERATOR, NotPermitted
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import UnitFacts
from allocations.services.plans import set_state_plan
from allowance_tracking.program_changes import ContradictsTheRecord, change_program
from compliance.services.monitors import state_monitor_dates
from compliance.services.run import start_deductions
from hgats.errors import BadInput
from hgats.ledger.models import Entry
from hgats.program.allocation import OverBudget
from hgats.program.files import parse_program, read_program_text
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import Monitors
from hgats.registry.models import Registry
from tests import world
from tests.processes import CHECKOUT

EXAMPLE = (CHECKOUT / "docs" / "examples" / "2027" / "program.toml").read_text()


def test_the_guides_2027_program_runs_a_whole_year(hgats):
    guide = (CHECKOUT / "docs/reference/programs.md").read_text()
    script, compliance = (
        re.search(f"```{kind}\n(.*?)```", guide, re.S)[1] for kind in ("sh", "csv")
    )
    command = f'hgats() {{ "{sys.executable}" -m allowance_tracking "$@"; }}\n{script}'

    result = subprocess.run(
        ["bash", "-ec", command],
        cwd=CHECKOUT,
        env=hgats.environment | {"TMPDIR": os.fspath(hgats.folder)},
        capture_output=True,
        text=True,
    )

    assert result.returncode == 0, result.stderr
    assert "NORTH,1,1,1080,0,0,1080\nNORTH,2,1,360,0,0,360\n" in result.stdout
    assert result.stdout.endswith(compliance)


def test_a_program_inherits_the_rules_numbers_but_never_its_dates(program):
    assert parse_program(EXAMPLE).baseline.lignite_factor == program.baseline.lignite_factor
    assert set(parse_program(EXAMPLE).budgets) == {"NORTH", "DELTA", "HILLS"}
    with pytest.raises(BadInput, match=r"allocations\.initial_due: is missing"):
        parse_program(EXAMPLE.replace("initial_due", "# initial_due"))


def change(old, new, actor=OPERATOR):
    text = read_program_text()
    assert old in text
    change_program(
        program=world.first_program(),
        actor=actor,
        text=text.replace(old, new),
        now=world.eastern("2011-06-01"),
    )


@pytest.fixture
def closed_year(registry):
    station, desk = world.source(10), world.general()
    world.allocate(2010, {10: 2000})
    world.transfer(station, desk, "2010-00000001")
    world.report_year(10, 2010, 5)
    world.run_year(2010)


@pytest.mark.parametrize(
    ("old", "new", "objection"),
    [
        ("NH = {", "XX = {", "budgets.NH: is missing"),
        ("[0.063, 0.025]", "[0.062, 0.025]", "less than the 2,000 allowances recorded for 2010"),
        ("penalty_ratio = 3", "penalty_ratio = 2", "deductions.penalty_ratio"),
        ("month = 3, day = 1", "month = 4, day = 1", "transfers.deadline"),
        ("America/New_York", "America/Chicago", "time_zone"),
        ("recordation_business_days = 5", "recordation_business_days = 4", "due dates"),
    ],
)
def test_a_change_that_contradicts_the_record_is_refused(closed_year, program, old, new, objection):
    with pytest.raises(ContradictsTheRecord, match=objection):
        change(old, new)
    assert world.first_program() == program


def test_a_later_budget_can_be_changed_by_the_administrator_and_is_journalled(closed_year):
    with pytest.raises(NotPermitted):
        change("[0.063, 0.025]", "[0.063, 0.001]", actor=world.authority())
    change("[0.063, 0.025]", "[0.063, 0.001]")

    assert world.first_program().budget("NH", 2018) == 32
    assert "[0.063, 0.001]" in Entry.objects.get(kind="program_changed").details["program"]


def test_the_command_shows_and_sets_the_program(hgats):
    (hgats.folder / "new.toml").write_text(EXAMPLE)
    assert hgats("program", "set", "new.toml").returncode == 0
    assert hgats("program", "show").stdout == EXAMPLE


def test_the_penalty_is_fixed_from_the_start_of_the_first_run(registry):
    world.source(10)
    world.report_year(10, 2010, 5)
    start_deductions(
        program=world.first_program(), actor=OPERATOR, year=2010, now=world.eastern("2011-04-01")
    )
    with pytest.raises(ContradictsTheRecord, match=r"deductions\.penalty_ratio"):
        change("penalty_ratio = 3", "penalty_ratio = 2")


def test_a_state_whose_plan_was_entered_stays_in_the_program(registry):
    now = world.eastern("2009-01-05")
    set_state_plan(
        program=world.first_program(),
        actor=OPERATOR,
        state="NH",
        from_year=2010,
        trades=True,
        now=now,
    )
    with pytest.raises(ContradictsTheRecord, match="plan"):
        change("NH = {", "XX = {")


def test_the_monitoring_periods_are_fixed_once_monitor_dates_rest_on_them(registry):
    start = date(2010, 2, 3)
    world.source(10, units=[UnitFacts("1", start, start)])
    state_monitor_dates(
        program=world.first_program(),
        signature=FROM_HISTORY,
        unit=get_unit(UnitKey(10, "1")),
        commenced=start,
        monitors=Monitors(date(2010, 5, 10)),
        now=world.eastern("2010-06-01"),
    )
    with pytest.raises(ContradictsTheRecord, match="monitoring"):
        change("operating_days = 90", "operating_days = 120")


def test_a_recordation_is_held_to_a_budget_that_another_process_has_lowered(registry):
    world.source(10)
    assert world.first_program().budget("NH", 2010) == 2016
    lowered = read_program_text().replace("[0.063, 0.025]", "[0.062, 0.025]")
    Registry.objects.update(program_text=lowered)
    with pytest.raises(OverBudget, match="1,984"):
        world.allocate(2010, {10: 2000})
