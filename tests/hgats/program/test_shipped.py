import re
from datetime import date
from pathlib import Path

import pytest

from hgats.errors import BadInput
from hgats.program import allocation_dates as dates
from hgats.program.files import load_program, parse_program, read_program_text, shipped
from hgats.program.parameters import NotInProgram

ROOT = Path(__file__).parents[3]
PART_97 = {"CSNOX": 4, "CSOSG1": 5, "CSSO2G1": 6, "CSSO2G2": 7, "CSOSG2": 8, "TXSO2": 9}
OWN = 'extends = "CSOSG2"\nname = "Own"\ncode = "OWN"\n'


def test_each_file_has_the_code_of_its_name():
    assert [load_program(code.lower()).code for code in shipped()] == ["HG", *sorted(PART_97)]


@pytest.mark.parametrize("code", PART_97)
def test_a_part_97_program_has_nothing_of_mercury_or_of_another_subpart(code):
    program = load_program(code)
    assert not re.search(r"mercury|Hg|60\.4", repr(program))
    assert not any((program.baseline_rule, program.applicability_rule, program.has_permits))
    sections = [
        *map(program.cite, program.citations),
        *(c.section for _, c in program.certifications),
    ]
    assert {each[3] for each in sections if each.startswith("97.")} == {str(PART_97[code])}


@pytest.mark.parametrize(
    ("code", "percent"),
    [("CSNOX", 18), ("CSSO2G1", 18), ("CSSO2G2", 18), ("CSOSG1", 21), ("CSOSG2", 21), ("TXSO2", 7)],
)
def test_a_variability_limit_is_the_epas_share_of_its_budget(code, percent):
    """The two are copied apart from each other, so a slip in either shows."""
    program = load_program(code)
    for year in range(program.assurance.from_year, 2026):
        for state in program.budgets:
            share = program.budget(state, year) * percent
            assert abs(program.variability_limit(state, year) * 100 - share) <= 50, (state, year)


@pytest.mark.parametrize(
    ("code", "state", "year", "budget", "set_aside"),
    [
        ("CSOSG2", "AL", 2020, 13_211, 255 + 13),
        ("CSOSG2", "AR", 2017, 12_048, 240),
        ("CSOSG2", "AR", 2018, 9_210, 185),
        ("CSOSG2", "KY", 2022, 0, 0),
        ("CSOSG2", "KY", 2023, 14_051, 283),
        ("CSOSG2", "WI", 2023, 0, 0),
        ("CSOSG1", "OK", 2016, 22_694, 454),
        ("CSNOX", "MO", 2016, 52_400, 3_144),
        ("CSNOX", "TX", 2017, 0, 0),
        ("TXSO2", "TX", 2019, 238_395, 0),
    ],
)
def test_budgets_change_in_their_years(code, state, year, budget, set_aside):
    program = load_program(code)
    assert (program.budget(state, year), program.set_aside(state, year)) == (budget, set_aside)


@pytest.mark.parametrize("code", PART_97)
def test_part_97s_deadlines_season_and_penalty(code):
    program = load_program(code)
    assert [*map(program.transfers.deadline_for, (2020, 2021))] == [
        date(2021, 3, 1),
        date(2022, 6, 1),
    ]
    assert program.is_seasonal == code.startswith("CSOS")
    assert program.deductions.penalty_ratio == (3 if code == "TXSO2" else 2)
    assert str(program.penalty_vintages(2020)) == "2021 or earlier"
    assert program.holidays_of("TX") is None


def test_allocations_are_recorded_by_the_days_of_97_821_and_97_921():
    season, texas = load_program("CSOSG2"), load_program("TXSO2")
    found = [
        *(dates.main_pool_recordation(season, year) for year in (2022, 2026)),
        *(dates.set_aside_recordation(season, year) for year in (2020, 2021)),
        *(dates.main_pool_recordation(texas, year) for year in (2022, 2025)),
        *(dates.supplemental_recordation(texas, year) for year in (2020, 2021)),
    ]
    assert [f"{each.by} {each.section}" for each in found] == [
        *("2019-07-01 97.821", "2025-07-01 97.821(f)"),
        *("2021-02-15 97.821(i)", "2022-05-01 97.821(g)"),
        *("2018-11-01 97.921", "2024-07-01 97.921(b)(2)"),
        *("2021-02-15 97.921(c)", "2022-05-01 97.921(c)"),
    ]
    due = [dates.main_pool_due(season, year) for year in (2022, 2026)]
    assert due == [date(2019, 6, 1), date(2025, 6, 1)]
    with pytest.raises(NotInProgram):
        dates.requests_due(season, 2020)


def test_a_file_with_no_phases_keeps_the_years_and_budgets_that_it_extends():
    own = parse_program(OWN + "assurance = false\n[transfers]\ndeadline = { month = 4, day = 1 }")
    assert (own.budget("AL", 2020), own.assurance_rule) == (13_211, None)
    assert own.transfers.deadline_for(2025) == date(2026, 4, 1)
    assert own.monitoring.later_units_from == date(2016, 11, 3)


def test_a_file_with_its_own_phases_is_given_no_year_or_budget():
    with pytest.raises(BadInput) as refusal:
        parse_program(OWN + "phases = [2030]")
    missing = {fault.column for fault in refusal.value.faults}
    assert {"budgets", "assurance.from_year", "monitoring.first_deadline"} <= missing


def test_own_budgets_replace_all_the_others():
    own = parse_program(
        OWN + 'budgets.AL = { name = "A", tons = [9, 9, 9, 9, 9], set_aside = [1, 1, 1, 1, 2] }'
    )
    assert (list(own.budgets), own.main_pool("AL", 2024)) == (["AL"], 7)
    assert own.transfers.deadline_for(2025) == date(2026, 6, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('allocations.method = "formula"', "baseline: is missing"),
        ("new_units = false", "new_units: is missing"),
        ("allocations.initial_control_periods = 2", "allocations.initial_due: is missing"),
        ("accounts.closing_notice_business_days = 9", "needs one of closing_notice"),
        ("deductions.penalty_ratio = false", "deductions.penalty_ratio: is missing"),
        ("deductions = 3", "deductions: should be"),
        ('budgets.AL = { name = "A", tons = [1, 1, 1, 1, 1] }', "set_aside_percent has no share"),
        (
            'budgets.AL = { name = "A", tons = [1, 1, 1, 1, 1], set_aside = [1, 2, 1, 1, 1] }',
            "budgets.AL sets aside more than its tons in 2018",
        ),
    ],
)
def test_a_file_whose_parts_do_not_fit_is_refused(text, message):
    with pytest.raises(BadInput, match=message):
        parse_program(OWN + text)


def test_a_listed_table_needs_its_states_budget_and_no_formula():
    texas = OWN.replace("CSOSG2", "TXSO2")
    formula = 'allocations.method = "formula"\nbaseline = { first_year = 2015, last_year = 2016 }\n'
    with pytest.raises(BadInput, match="table: has no use"):
        parse_program(texas + formula)
    assert parse_program(texas + formula + "table = false").baseline.highest_years == 2
    with pytest.raises(BadInput, match="a unit of OK, which has no budget"):
        parse_program(read_program_text("TXSO2").replace('state = "TX"', 'state = "OK"', 1))


def test_every_citation_name_in_use_is_in_some_shipped_file():
    """An unknown name would cite the whole rule, and nothing else would show it."""
    known = {name for code in shipped() for name in load_program(code).citations}
    uses = re.compile(r"(?:\bcite|\.section|formula_section)\(([^()]*)\)|\{% cite ([^%]*)%\}")
    packages = ("accounts", "allocations", "allowance_tracking", "compliance", "hgats", "transfers")
    paths = [path for package in packages for path in (ROOT / package).rglob("*.py")]
    used = {
        name: path.relative_to(ROOT)
        for path in (*paths, *(ROOT / "templates").rglob("*.*"))
        for use in uses.findall(path.read_text(encoding="utf-8"))
        for name in re.findall(r"""(?<!== )(?<!\[)["']([a-z_]+)["']""", "".join(use))
    }
    assert {"penalty", "supplemental_size"} <= used.keys()
    assert {name: path for name, path in used.items() if name not in known} == {}
