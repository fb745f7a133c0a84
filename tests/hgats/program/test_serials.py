from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hgats.program import serials
from hgats.program.deductions import choose_serials, whole_total
from hgats.program.range_map import RangeMap
from hgats.program.serials import BadSerial, SerialRange, parse_range

a_range = st.builds(
    lambda vintage, first, more: SerialRange(vintage, first, first + more),
    st.integers(2010, 2011),
    st.integers(1, 30),
    st.integers(0, 8),
)
some_ranges = st.lists(a_range, max_size=8)


def each(ranges):
    return [(r.vintage, number) for r in ranges for number in range(r.first, r.last + 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2010-00000040..2010-00000001", "runs backwards"),
        ("2010-00000001..2011-00000040", "mixes two vintages"),
        ("2010-00000000", "counted from 1"),
        ("2010-1", "is not a serial"),
        ("2010-000000001", "is not a serial"),
        ("٢٠١٠-00000001", "is not a serial"),
    ],
)
def test_a_malformed_range_says_why(text, cause):
    with pytest.raises(BadSerial, match=cause):
        parse_range(text)


@given(a_range)
def test_a_range_is_read_as_it_is_written(one):
    assert parse_range(str(one)) == one


@given(some_ranges, some_ranges, st.integers(0, 40))
def test_ranges_behave_as_the_serials_in_them(these, those, quantity):
    assert each(serials.merge(these)) == sorted(set(each(these)))
    assert each(serials.subtract(these, those)) == [s for s in each(these) if s not in each(those)]
    assert each(serials.take(these, quantity)) == each(these)[:quantity]
    assert bool(serials.first_repeat(these)) == (len(set(each(these))) < len(each(these)))


@given(st.lists(st.tuples(a_range, st.integers(0, 3)), max_size=12))
def test_a_range_map_behaves_as_a_dictionary(steps):
    mapped, plain = RangeMap(), {}
    for one, value in steps:
        removed = mapped.put(one, value) if value else mapped.cut(one)
        assert [(s, was) for part, was in removed for s in each([part])] == [
            (s, plain.pop(s)) for s in each([one]) if s in plain
        ]
        plain |= dict.fromkeys(each([one]) if value else [], value)
    assert [(s, value) for part, value in mapped for s in each([part])] == sorted(plain.items())


def test_identified_serials_go_first_as_listed_and_those_not_available_are_skipped():
    chosen = choose_serials(
        available=[SerialRange(2011, 1, 5), SerialRange(2010, 1, 5)],
        identified=[SerialRange(2010, 4, 9), SerialRange(2011, 2, 2), SerialRange(2010, 5, 5)],
        quantity=5,
    )
    assert each(chosen) == [(2010, 4), (2010, 5), (2011, 2), (2011, 1), (2011, 3)]


@pytest.mark.parametrize(
    ("reported", "ounces"),
    [(["0.25", "0.25"], 1), (["0.4"] * 4, 2), (["2.5"], 3), (["0.499999999999999999"], 0), ([], 0)],
)
def test_emissions_are_summed_and_then_rounded_half_up_once(reported, ounces):
    assert whole_total(map(Decimal, reported)) == ounces
