from datetime import date
from decimal import Decimal

from hgats.program.bank import Delivery, Flow, Purchase, bank_by_year
from hgats.program.lots import Lot
from hgats.program.rules import VintageRule, Vintages


def purchases(years):
    return [each for year in years for each in year.purchases]


def test_a_bank_that_runs_out_when_the_cap_falls(program):
    """100 ounces a year, and 10 more to be held at each deadline.

    2016: 30 + 100 held, less a penalty of 6 and 100 emitted, leave 24.
    2017: 24 + 100 held, less 15 delivered and 100, leave 9. Buy 1.
    2018: 10 + 40 assumed + 10 by a forward, less 100, leave -40. Buy 50.
    2019: 10 + 20 at the desk + 40 assumed, less 100, leave -30. Buy 40.
    """
    years = bank_by_year(
        program,
        dict.fromkeys(range(2016, 2020), 100),
        lots={
            Flow.HELD: [Lot(2015, 2016, 30), Lot(2016, 2016, 100), Lot(2017, 2016, 100)],
            Flow.HELD_IN_GENERAL: [Lot(2019, 2016, 20)],
            Flow.ASSUMED: [Lot(2018, 2018, 40), Lot(2019, 2019, 40)],
            Flow.FORWARD_IN: [Lot(2016, 2018, 10)],
        },
        deliveries=[Delivery(Lot(2017, 2017, 15), date(2017, 6, 1))],
        penalties={2015: 6},
        margin_percent=Decimal("9.1"),
    )
    assert [(each.opening, each.closing) for each in years] == [
        (0, 24),
        (24, 10),
        (10, 10),
        (10, 10),
    ]
    assert [(each.quantity, str(each.vintages), each.by) for each in purchases(years)] == [
        (1, "2017 or earlier", date(2018, 3, 1)),
        (50, "2018 or earlier", date(2019, 3, 1)),
        (40, "2019 or earlier", date(2020, 3, 2)),  # March 1 is a Sunday.
    ]
    assert [each.is_for_margin for each in purchases(years)] == [True, False, False]


def test_a_penalty_and_a_forward_need_their_own_vintage_however_large_the_bank(program):
    years = bank_by_year(
        program,
        {2016: 0},
        lots={Flow.HELD: [Lot(2014, 2016, 500), Lot(2016, 2016, 4)]},
        deliveries=[Delivery(Lot(2015, 2016, 7), date(2016, 9, 1))],
        penalties={2015: 9},
    )
    assert purchases(years) == [
        Purchase(5, Vintages(2016, 2016), None, Flow.PENALTY, 2015),
        Purchase(7, Vintages(2015, 2015), date(2016, 8, 31), Flow.FORWARD_OUT, 2016),
    ]
    assert years[0].closing == 500


def test_emissions_take_last_what_is_sold_even_for_a_day_past_the_plan(program):
    years = bank_by_year(
        program,
        {2016: 50, 2017: 0},
        lots={Flow.HELD: [Lot(2015, 2016, 50), Lot(2016, 2016, 50)]},
        deliveries=[Delivery(Lot(2015, 2019, 50), date(2019, 6, 3))],
    )
    assert ([each.closing for each in years], purchases(years)) == ([50, 0], [])


def test_a_vintage_that_is_too_old_leaves_the_bank(program):
    rule = program.deductions.model_copy(
        update={"usable_vintages": VintageRule(earliest=-1, latest=0)}
    )
    years = bank_by_year(
        program.model_copy(update={"deductions": rule}),
        {2016: 10, 2017: 10, 2018: 10},
        lots={Flow.HELD: [Lot(2016, 2016, 100)]},
    )
    assert [each.closing for each in years] == [90, 80, 0]
    assert (years[2].flows[Flow.EXPIRED], years[2].flows[Flow.BOUGHT]) == (-80, 10)
