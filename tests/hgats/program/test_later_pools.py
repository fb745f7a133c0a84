from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hgats.program import listed_allocations, new_units, supplemental
from hgats.program.files import load_program
from hgats.program.identifiers import UnitKey
from hgats.program.listed_allocations import table_for
from hgats.program.new_units import NewUnit, allocate_new_units
from hgats.program.proration import share_out
from hgats.program.supplemental import Source, allocate_supplemental

SEASON, TEXAS = load_program("CSOSG2"), load_program("TXSO2")
A, B, C, D, E = (UnitKey(number, "1") for number in range(1, 6))
# Alabama has 13,211, of which 255 and Indian country's 13 are set aside.
MAIN = {A: 10_000, B: 2_943}
COLETO_CREEK, MARTIN_LAKE, GRAHAM, LIMESTONE, TOLK = 6178, 6146, 3490, 298, 6194


def alabama(year, *units, main=MAIN, **options):
    return allocate_new_units(SEASON, "AL", year, main, units, **options)


@pytest.mark.parametrize(
    ("pool", "claims", "shares"),
    [
        (10, [1, 1, 1], [4, 3, 3]),
        (10, [14, 43, 43], [1, 5, 4]),  # Not the largest remainder, which is the first's.
        (10, [15, 25, 60], [2, 3, 5]),
        (1, [1, 1], [0, 1]),
    ],
)
def test_shares_go_to_the_nearest_and_the_largest_make_up_the_difference(pool, claims, shares):
    assert list(share_out(pool, dict(enumerate(claims))).allowances.values()) == shares


@given(st.integers(0, 500), st.lists(st.integers(1, 99), min_size=1), st.integers(0, 5000))
def test_shares_use_the_whole_pool_and_none_is_negative(pool, claims, divisor):
    shares = share_out(pool, dict(enumerate(claims)), divisor).allowances.values()
    assert sum(shares) == pool
    assert min(shares) >= 0


def test_from_2021_a_new_unit_gets_that_years_emissions_and_the_rest_goes_back():
    result = alabama(2021, NewUnit(C, 68, emitted_before=5))
    assert result.allowances == {A: 155, B: 45, C: 68}
    (step,) = new_units.unit_steps(result, A)
    assert "10,000 × 200 ÷ 12,943 = 154.5236…, which rounds to 155." in step.text
    assert step.section == "97.812(a)(10)"
    assert "New units get 68, and 200 go back" in new_units.pool_steps(result)[0].text


def test_claims_above_the_set_aside_are_cut_and_names_break_the_tie():
    units = (NewUnit(C, 100), NewUnit(D, 100), NewUnit(E, 100))
    result = alabama(2021, *units, names={3: "Zeta", 4: "alpha", 5: "Beta"})
    assert result.allowances == {C: 89, D: 90, E: 89}
    assert new_units.unit_steps(result, D)[-1].text.endswith("This one goes up to 90.")


def test_units_of_one_source_are_in_numerical_order():
    ten, two, three = (NewUnit(UnitKey(3, name), 100) for name in ("CT10", "CT2", "CT3"))
    assert alabama(2021, ten, two, three).granted(two.unit) == 90


def test_before_2021_the_year_before_counts_and_recent_units_are_topped_up():
    result = alabama(
        2020,
        NewUnit(C, 90, emitted_before=50, commenced=date(2018, 12, 31)),
        NewUnit(D, 60, emitted_before=20, commenced=date(2019, 1, 1)),
        NewUnit(E, 30, commenced=date(2020, 2, 1)),
    )
    assert (result.first.allowances, result.second.allowances) == ({C: 50, D: 20}, {D: 40, E: 30})
    assert result.returned.allowances == {A: 99, B: 29}
    assert [step.title for step in new_units.unit_steps(result, E)] == ["Claim", "Second round"]


def test_what_indian_country_leaves_is_too_late_for_the_first_round():
    result = alabama(2020, NewUnit(C, 0, emitted_before=300, commenced=date(2016, 1, 1)))
    assert result.allowances == {A: 10, B: 3, C: 255}


def test_a_listed_unit_and_one_whose_monitors_are_not_yet_due_have_no_claim():
    in_time, late = (NewUnit(u, 9, commenced=date(2021, 4, day)) for u, day in ((D, 3), (E, 4)))
    result = alabama(2021, NewUnit(C, 9), in_time, late, main=MAIN | {C: 0})
    assert (result.first.allowances, list(result.excluded)) == ({D: 9}, [C, E])


def test_the_set_aside_is_no_more_than_the_main_pool_leaves():
    assert alabama(2021, NewUnit(C, 99), main={A: 13_200}).allowances == {C: 11}


def test_texass_table_is_its_budget_until_a_unit_has_long_been_idle():
    unit = UnitKey(MARTIN_LAKE, "1")
    idle = {unit: [2018, 2019, 2021, 2022], UnitKey(GRAHAM, "2"): [2019, 2021]}
    assert sum(table_for(TEXAS, "TX", 2025, idle).allowances.values()) == 238_395
    table = table_for(TEXAS, "TX", 2026, idle)
    assert (table.released, sum(table.allowances.values())) == (12_024, 238_395 - 12_024)
    assert "none from 2026 on" in listed_allocations.unit_steps(table, unit)[-1].text
    assert table_for(TEXAS, "TX", 2018).allowances == {}


def test_martin_lake_gets_what_the_epa_allocated_to_it_for_2020():
    """Its emissions and its allocation, both 43,583, are in the EPA's results for 2020."""
    table = table_for(TEXAS, "TX", 2020).allowances
    listed = sum(n for unit, n in table.items() if unit.facility_id == MARTIN_LAKE)
    sources = [Source(MARTIN_LAKE, listed, 43_583), Source(COLETO_CREEK, 9_057, 8_115)]
    result = allocate_supplemental(TEXAS, 2020, sources)
    assert (result.allowances, result.kept) == ({MARTIN_LAKE: 7_743}, 2_257)


def test_before_2021_coleto_creek_is_served_first():
    sources = [Source(COLETO_CREEK, 0, 4_000), Source(TOLK, 0, 8_000), Source(GRAHAM, 0, 4_000)]
    result = allocate_supplemental(TEXAS, 2019, sources)
    assert result.allowances == {COLETO_CREEK: 4_000, TOLK: 4_000, GRAHAM: 2_000}
    assert supplemental.source_steps(result, COLETO_CREEK)[-1].section == "97.912(a)(3)(i)"
    assert "8,000 × 6,000 ÷ 12,000 = 4,000." in supplemental.source_steps(result, TOLK)[-1].text


@pytest.mark.parametrize(
    ("year", "released", "drawn"), [(2020, 0, 54_711), (2021, 0, 16_688), (2024, 100, 16_788)]
)
def test_a_year_draws_no_more_than_its_limit_and_the_rest_is_kept(year, released, drawn):
    sources = [Source(TOLK, 0, 99_000)]
    result = allocate_supplemental(TEXAS, year, sources, carried=60_000, released=released)
    assert (result.of(TOLK), result.kept) == (drawn, 70_000 + released - drawn)
    assert f"{drawn:,} are" in supplemental.pool_steps(result)[0].text


def test_from_2021_affiliated_sources_claim_together():
    vistra = [
        Source(MARTIN_LAKE, 0, 9_000),
        Source(COLETO_CREEK, 0, 3_000),
        Source(GRAHAM, 4_000, 0),
    ]
    result = allocate_supplemental(TEXAS, 2021, [*vistra, Source(LIMESTONE, 0, 12_000)])
    assert result.allowances == {MARTIN_LAKE: 3_000, COLETO_CREEK: 1_000, LIMESTONE: 6_000}
    _, group, share = supplemental.source_steps(result, COLETO_CREEK)
    assert "Vistra, emitted 12,000 and was allocated 4,000, so it claims 8,000" in group.text
    assert "3,000 × 4,000 ÷ 12,000 = 1,000." in share.text


def test_a_groups_surplus_covers_a_source_until_it_is_sold():
    idle = Source(GRAHAM, 500, 0)
    assert not allocate_supplemental(TEXAS, 2021, [idle, Source(MARTIN_LAKE, 0, 400)]).allowances
    sold = Source(MARTIN_LAKE, 0, 400, group="Another")
    assert allocate_supplemental(TEXAS, 2021, [idle, sold]).allowances == {MARTIN_LAKE: 400}
