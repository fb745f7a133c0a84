from datetime import date

import pytest

from hgats.program import assurance
from hgats.program.assurance import Calculation, Plant
from hgats.program.files import parse_program, read_program_text

NOX, TEXAS, MERCURY = (parse_program(read_program_text(code)) for code in ("CSOSG2", "TXSO2", "HG"))
PLANTS = [
    Plant("1", 3000, 2000, 1),
    Plant("2", 1200, 1000, 1),
    Plant("3", 2700, 2000, 2),
    Plant("4", 1003, 1189, 3),
]


def mississippi(plants):
    return Calculation(NOX, "MS", 2020, plants, 6315)


def owed(calculation):
    return [calculation.required_of(group) for group in calculation.groups]


def test_what_a_state_is_over_is_shared_by_how_far_each_group_is_over_its_own_level():
    """3,000 × 7,641 ÷ 6,315 = 3,629.9. 262 × 570 ÷ 850 = 175.7, and 262 × 280 ÷ 850 = 86.3."""
    found = mississippi(PLANTS)
    assert (found.emissions, found.level, found.exceedance) == (7903, 7641, 262)
    assert [(g.share, g.level) for g in found.groups] == [(4200, 3630), (2700, 2420), (1003, 1439)]
    assert owed(found) == [352, 172, 0]  # Doubling first would give 351 and 173.
    steps = assurance.group_steps(found, found.groups[0])
    assert "262 × 570 ÷ 850 = 175.6941…" in steps[-1].text
    assert [step.section for step in steps] == ["97.802", "97.802", "97.806(c)(2)(i)"]


@pytest.mark.parametrize(("last", "amounts"), [(741, [0, 0, 0]), (742, [2, 0, 0])])
def test_nothing_is_owed_until_the_state_is_above_its_level(last, amounts):
    assert owed(mississippi([*PLANTS[:3], Plant("4", last, 1189, 3)])) == amounts


def test_a_plant_in_no_group_leaves_every_amount_undecided_unless_it_could_change_none():
    assert owed(mississippi([*PLANTS, Plant("5", 0, 1, None)])) == [None] * 3
    assert owed(mississippi([*PLANTS, Plant("5", 0, 0, None)])) == [352, 172, 0]


def test_a_state_has_a_level_only_while_the_provisions_bind_it():
    level = assurance.state_level
    assert [level(TEXAS, "TX", 2020), level(TEXAS, "TX", 2021)] == [None, 238_395 + 16_688]
    assert [level(NOX, "OH", 2020), level(NOX, "OH", 2021)] == [19_522 + 4_100, None]
    assert level(MERCURY, "TX", 2020) is None


def test_the_days_move_with_the_2021_control_period():
    days = [
        (assurance.represented_on(NOX, y), assurance.calculated_by(NOX, y)) for y in (2020, 2021)
    ]
    assert days == [(date(2021, 4, 1), date(2021, 6, 1)), (date(2022, 7, 1), date(2022, 8, 1))]
    assert assurance.represented_on(TEXAS, 2021) == date(2022, 7, 1)


@pytest.mark.parametrize(
    ("final_on", "deadline"),
    [
        (None, date(2020, 11, 2)),  # November 1 was a Sunday.
        (date(2020, 10, 31), date(2020, 11, 2)),
        (date(2020, 11, 1), date(2021, 11, 1)),
        (date(2022, 3, 1), date(2022, 11, 1)),
    ],
)
def test_allowances_are_due_on_the_first_november_1_after_the_final_notice(final_on, deadline):
    assert assurance.holding_day(NOX, 2019, final_on) == deadline
