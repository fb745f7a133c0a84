from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hgats.program import allocation_dates as dates
from hgats.program.allocation import NoBudget, allocate, varied
from hgats.program.apportionment import apportion
from hgats.program.baselines import Cogeneration, OutputUnknown, Unit, UnitYear, baselines
from hgats.program.default_allocations import default_main_pool, default_set_aside
from hgats.program.files import load_program
from hgats.program.identifiers import UnitKey
from hgats.program.set_aside import Request, Ruling, allocate_set_aside
from hgats.program.steps import figure
from hgats.program.working import pool_steps, unit_steps

A, B, C, D = (UnitKey(1, name) for name in "ABCD")
# New Hampshire has 2,016 allowances (1,915 + 101; from 2015, 1,956 + 60), and 800 from 2018.


def older(key, heat, **parts):
    years = (UnitYear(year, Decimal(heat), **parts) for year in range(2000, 2005))
    return Unit(key, "NH", tuple(years))


def later(key, years, heat=100, mwh=1000, **more):
    data = (UnitYear(year, Decimal(heat), gross_output_mwh=mwh, **more) for year in years)
    return Unit(key, "NH", tuple(data), date(years[0], 1, 1))


def baseline(program, unit, year=2010):
    found = baselines(program, [unit], year).get(unit.key)
    return found and found.heat_input


def test_equal_remainders_go_to_the_lower_facility_number_then_the_lower_unit_text():
    units = [UnitKey(10, "1"), UnitKey(9, "2"), UnitKey(9, "10")]
    assert [apportion(1, dict.fromkeys(units, 1)).of(unit) for unit in units] == [0, 0, 1]
    assert [apportion(2, dict.fromkeys(units, 1)).of(unit) for unit in units] == [0, 1, 1]


def test_a_difference_too_small_for_a_float_decides_a_remainder():
    assert apportion(1, {A: 10**20, B: 10**20 + 1}).allowances == {A: 0, B: 1}


@given(st.integers(0, 10**6), st.lists(st.integers(0, 10**9), min_size=1).filter(any))
def test_shares_sum_to_the_pool_and_each_is_within_one_of_its_exact_share(pool, weights):
    shares = apportion(pool, {UnitKey(n, "1"): w for n, w in enumerate(weights)}).allowances
    assert sum(shares.values()) == pool
    for share, weight in zip(shares.values(), weights, strict=True):
        assert abs(share - Fraction(pool * weight, sum(weights))) < 1


def test_lignite_counts_three_times_and_subbituminous_coal_one_and_a_quarter(program):
    unit = older(A, 100, lignite=Decimal(10), subbituminous=Decimal(40))
    assert baseline(program, unit) == 30 + 50 + 50


def test_the_highest_years_are_chosen_after_adjusting_and_only_from_2000_to_2004(program):
    years = [UnitYear(year, Decimal(60)) for year in (2000, 2001, 2002)]
    years += [UnitYear(2003, Decimal(30), Decimal(30)), UnitYear(2005, Decimal(999))]
    assert baseline(program, Unit(A, "NH", tuple(years))) == (90 + 60 + 60) / 3


def test_a_year_with_no_data_counts_as_zero(program):
    assert baseline(program, Unit(A, "NH", (UnitYear(2002, Decimal(100)),))) == Fraction(100, 3)


def test_a_later_unit_has_a_baseline_once_five_years_end_before_the_year_it_is_due(program):
    unit = later(A, range(2005, 2010))
    assert [baseline(program, unit, year) for year in (2014, 2015, 2016)] == [None, None, 7900]


def test_an_idle_year_starts_the_five_again(program):
    unit = later(A, [2001, 2002, *range(2004, 2012)])
    years = baselines(program, [unit], 2020)[A].years
    assert [each.year for each in years] == [2004, 2005, 2006, 2007, 2008]


@pytest.mark.parametrize(
    ("kind", "expected"), [(Cogeneration.BOILER, 1000), (Cogeneration.TURBINE, 3413 + 640)]
)
def test_a_boilers_steam_is_divided_and_a_turbines_multiplied(program, kind, expected):
    unit = later(A, range(2001, 2006), cogeneration=kind, steam=Decimal(800))
    assert baseline(program, unit) == expected


def test_a_generator_is_split_by_heat_input_with_an_older_unit_but_not_another_plant(program):
    units = [
        later(A, range(2001, 2006), heat=300, generator_id="G"),
        Unit(B, "NH", later(B, range(2001, 2006), generator_id="G").years),
        later(UnitKey(2, "A"), range(2001, 2006), generator_id="G"),
    ]
    assert baselines(program, units, 2010)[A].heat_input == 5925


def test_an_output_that_is_not_known_is_not_taken_as_zero(program):
    with pytest.raises(OutputUnknown):
        baseline(program, later(A, range(2001, 2006), mwh=None))


def test_a_pool_with_no_baseline_to_share_it_stays_unallocated(program):
    result = allocate(program, "NH", 2010, [later(A, [2008])], [Request(A, 9, Decimal(9))])
    assert result.rows() == [("NH", 1, "A", 0, 9, 0, 9)]


@pytest.mark.parametrize(("state", "year"), [("XX", 2010), ("NH", 2009)])
def test_there_is_nothing_to_allocate_outside_the_program(program, state, year):
    with pytest.raises(NoBudget):
        allocate(program, state, year, [])


def test_a_varied_program_changes_the_factors_and_the_pools(program):
    units = [older(A, 100, lignite=Decimal(100)), older(B, 100)]
    other = varied(program, lignite_factor=Decimal(1), set_aside_percent=Decimal(50))
    assert allocate(program, "NH", 2010, units).main.allowances == {A: 1436, B: 479}
    assert allocate(other, "NH", 2010, units).main.allowances == {A: 504, B: 504}


@pytest.mark.parametrize(
    ("request_", "ruling", "granted"),
    [
        (Request(C, 8, Decimal("8.9"), date(2009, 12, 31)), Ruling.ACCEPTED, 8),
        (Request(C, 9, Decimal("8.9")), Ruling.CAPPED, 8),
        (Request(C, 8, Decimal(8), date(2010, 1, 1)), Ruling.TOO_EARLY, 0),
        (Request(C, 8, Decimal(8), date(2000, 12, 31)), Ruling.HAS_BASELINE, 0),
        (Request(A, 8, Decimal(8)), Ruling.HAS_BASELINE, 0),
    ],
)
def test_a_request_is_reviewed_against_a_recorded_main_pool(program, request_, ruling, granted):
    result = allocate_set_aside(program, "NH", 2010, {A: 1915, C: 0}, [request_])
    assert result.reviews[request_.unit].ruling == ruling
    assert (result.granted.of(request_.unit), result.returned.of(A)) == (granted, 101 - granted)


def test_a_unit_whose_baseline_earns_nothing_still_may_not_ask(program):
    result = allocate(program, "NH", 2010, [older(A, 9), older(B, 0)], [Request(B, 5, Decimal(5))])
    assert result.of(B).allowances == 0


def test_requests_above_the_set_aside_are_prorated_and_nothing_returns(program):
    requests = [Request(C, 100, Decimal(100)), Request(D, 500, Decimal(200))]
    result = allocate_set_aside(program, "NH", 2010, {A: 1915}, requests)
    assert result.allowances == {C: 34, D: 67}


def test_the_set_aside_is_no_more_than_the_main_pool_leaves(program):
    assert allocate_set_aside(program, "NH", 2010, {A: 2000}, []).allowances == {A: 16}
    assert allocate_set_aside(program, "NH", 2010, {A: 1000}, [], size=5000).size == 1016


def test_a_defaulted_main_pool_repeats_and_is_scaled_in_2018(program):
    previous = {A: 1500, B: 456}
    assert default_main_pool(program, "NH", 2017, previous).allowances == previous
    # 1,956 × 800 ÷ 2,016 is 776.19; of 776, the shares are 595.09 and 180.91.
    assert default_main_pool(program, "NH", 2018, previous).allowances == {A: 595, B: 181}


def test_a_defaulted_set_aside_skips_the_main_pools_units_and_shrinks_to_fit(program):
    result = default_set_aside(program, "NH", 2015, {A: 11, C: 60, D: 30}, {A: 1956})
    assert result.allowances == {C: 40, D: 20}
    assert default_set_aside(program, "NH", 2014, {A: 91, C: 10}, {A: 1915}).allowances == {C: 10}


@given(st.integers(2011, 2020), *[st.lists(st.integers(0, 3000), min_size=4, max_size=4)] * 2)
def test_defaults_never_pass_the_budget(year, last_main, last_set_aside):
    program = load_program()
    main = default_main_pool(program, "NH", year, dict(zip((A, B), last_main, strict=False)))
    previous = dict(zip((A, B, C, D), last_set_aside, strict=True))
    rest = default_set_aside(program, "NH", year, previous, main.allowances)
    total = sum(main.allowances.values()) + sum(rest.allowances.values())
    assert total <= (2016 if year < 2018 else 800)


def test_main_pools_are_due_in_2006_and_then_six_years_ahead(program):
    due = [dates.main_pool_due(program, year) for year in (2010, 2014, 2015, 2016)]
    assert due == [date(year, 10, 31) for year in (2006, 2006, 2009, 2010)]


def test_main_pools_are_recorded_by_a_day_and_from_2016_after_the_deductions(program):
    assert [dates.main_pool_recordation(program, year) for year in (2014, 2015, 2016)] == [
        dates.RecordationTime("60.4153(a)", by=date(2006, 12, 1)),
        dates.RecordationTime("60.4153(b)", by=date(2009, 12, 1)),
        dates.RecordationTime("60.4153(c)", after_deductions_for=2010),
    ]


def test_a_set_aside_is_asked_for_submitted_and_recorded_within_its_year(program):
    assert dates.requests_due(program, 2012) == date(2012, 7, 1)
    assert dates.set_aside_due(program, 2012) == date(2012, 10, 31)
    assert dates.set_aside_recordation(program, 2012).by == date(2012, 12, 1)


def test_a_figure_is_exact_or_shows_that_it_is_cut_short():
    amounts = [1000, Fraction(5, 4), Fraction(2, 3), Decimal("0.99999"), 0]
    assert list(map(figure, amounts)) == ["1,000", "1.25", "0.6666…", "0.9999…", "0"]


def test_the_working_goes_from_the_data_to_the_allowances_with_its_sections(program):
    units = [older(A, 100, lignite=Decimal(100)), older(B, 100), later(C, [2008, 2009])]
    result = allocate(program, "NH", 2010, units, [Request(C, 9, Decimal("1.5"))])
    assert "0.063 tons × 32,000 ounces a ton = 2,016" in pool_steps(result)[0].text
    years, _, share, rounding, returned, total = unit_steps(result, A)
    assert years.rows[0] == ("2000", "100 lignite × 3", "300", "yes")
    assert share.text.endswith("baselines of 400 = 1,436.25.")
    assert rounding.text.endswith("0.25, ranks 2 of 2, so it is rounded down to 1,436.")
    assert "100 × 1,436 ÷ 1,915 = 74.9869…" in returned.text
    assert total.text.endswith("75 returned = 1,511.")
    none, request, _, _ = unit_steps(result, C)
    assert (none.section, request.section) == ("60.4142(a)(1)(ii)", "60.4142(c)(3)")
    assert "more than the 1.5 ounces that it emitted in 2009, so it is cut to 1" in request.text
