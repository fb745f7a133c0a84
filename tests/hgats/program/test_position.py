from collections import Counter
from decimal import Decimal

import pytest

from hgats.program.deductions import whole_total
from hgats.program.lots import Books, Lot
from hgats.program.plausibility import Totals, implausible, oddities
from hgats.program.position import Move, Sample, Want, cover, pace_for, standings
from hgats.program.serials import SerialRange


def test_the_pace_is_this_years_or_else_the_latest_earlier_years():
    samples = [
        Sample(2010, Decimal(920), 92),
        Sample(2011, Decimal(90), 90),
        Sample(2011, Decimal(272), 91),
    ]
    assert pace_for(2011, samples).over(10) == pace_for(2013, samples).over(10) == 20
    assert pace_for(2010, samples).over(10) == 100
    assert pace_for(2009, samples) is None


def test_a_short_year_takes_its_penalty_from_the_next(program):
    books = Books(held=[Lot(2010, 2010, 100), Lot(2011, 2010, 100)])
    found = standings(program, books, {2010: 110, 2011: 80})
    assert (found[2010].gap, found[2010].penalty) == (-10, 30)
    assert (found[2011].available, found[2011].gap, found[2011].penalty) == (70, -10, 30)


def test_a_penalty_never_takes_an_older_vintage(program):
    books = Books(held=[Lot(2010, 2011, 50)], owed=Counter({2010: 30}))
    standing = standings(program, books, {2011: 50})[2011]
    assert (standing.gap, standing.unpaid) == (0, {2010: 30})


def test_a_cover_sends_more_where_a_penalty_would_take_its_cut(program):
    spare = {"A": [SerialRange(2010, 1, 4)], "B": [SerialRange(2011, 1, 100)]}
    assert list(cover(program, {"C": Want(10, {2010: 30}), "D": Want(500, {})}, spare)) == [
        Move("A", "C", [SerialRange(2010, 1, 4)]),
        Move("B", "C", [SerialRange(2011, 1, 36)]),
        Move("B", "D", [SerialRange(2011, 37, 100)]),
    ]


@pytest.mark.parametrize(
    ("ounces", "heat", "word"),
    [
        (400, 0, "no heat input"),
        (0, 5_000_000, "no mercury"),
        (400, 5_000, "far more"),
        (400, 5_000_000_000, "far less"),
        (25, 5_000_000, "less than 1/3"),
        (1201, 5_000_000, "more than 3 times"),
        (400, 5_000_000, "the same"),
    ],
)
def test_a_suspect_figure_is_named(program, ounces, heat, word):
    before = Totals(Decimal(400), Decimal(5_000_000))
    totals = Totals(Decimal(ounces), Decimal(heat))
    (doubt,) = filter(None, [implausible(program, totals), *oddities(program, totals, before)])
    assert word in doubt
    usual = Totals(Decimal(380), Decimal(4_900_000))
    assert not any([implausible(program, usual), *oddities(program, usual, before)])


def test_a_sum_just_under_a_half_rounds_down_however_many_digits_it_has():
    assert whole_total([Decimal("999999999999"), Decimal("0.499999999999999999")]) == 999999999999
