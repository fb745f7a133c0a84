"""When an average may be published. A trade is "AB 10 2.50": A sells B 10 at $2.50."""

from decimal import Decimal

import pytest

from allowance_tracking.disclosure.averaging import Average, Sale, average_of

FIVE = "AB 10 100, BC 20 110, CD 20 90, DA 20 105, AC 10 120.005"


def average(trades, **alternates):
    def side(name):
        return frozenset({name, alternates.get(name, name)})

    parts = (each.split() for each in trades.split(","))
    return average_of(
        [Sale(side(who[0]), side(who[1]), int(n), Decimal(price)) for who, n, price in parts]
    )


def test_five_trades_among_four_representatives_are_weighted_by_volume():
    # 1,000 + 2,200 + 1,800 + 2,100 + 1,200.05 is 8,300.05, for 80 allowances.
    assert average(FIVE) == Average(Decimal("103.75"), 5, 80)


def test_half_a_cent_rounds_up_though_a_binary_float_would_not():
    assert (
        str(average("AB 1 1.005, BC 1 1.005, CD 1 1.005, DA 1 1.005, AC 1 1.005").price) == "1.01"
    )


def test_a_trade_between_accounts_with_a_person_in_common_is_left_out():
    assert average(f"{FIVE}, EF 500 1", E="x", F="x") == average(FIVE)


@pytest.mark.parametrize(
    ("trades", "alternates"),
    [
        pytest.param("AB 1 1, CD 1 1, EF 1 1, GH 1 1", {}, id="four trades"),
        pytest.param("AB 1 1, BC 1 1, CA 1 1, BA 1 1, CB 1 1, AC 1 1", {}, id="three people"),
        pytest.param(FIVE, {"B": "x", "D": "x"}, id="two of the four share an alternate"),
        pytest.param("AB 2 1, AC 2 1, DE 2 1, FG 1 1, HI 1 1", {}, id="one sold half"),
        pytest.param("BA 2 1, CA 2 1, DE 2 1, FG 1 1, HI 1 1", {}, id="one bought half"),
        pytest.param(
            "AB 2 1, ZC 2 1, DE 2 1, FG 1 1, HI 1 1",
            {"A": "x", "Z": "x"},
            id="half, from two accounts",
        ),
        pytest.param("BA 5 1, CA 5 1, AD 5 1, AE 5 1, FG 5 1", {}, id="a broker knows all but one"),
        pytest.param(
            "BA 50 1, CA 50 1, AD 50 1, AE 50 1, FG 10 1, HI 1 1", {}, id="and all but a token one"
        ),
    ],
)
def test_no_figure_is_given_that_could_tell_a_price(trades, alternates):
    assert average(trades, **alternates) is None


@pytest.mark.parametrize(
    "trades",
    [
        "AB 25 1, AC 24 1, DE 17 1, FG 17 1, HI 17 1",
        "BA 50 1, CA 50 1, AD 50 1, AE 50 1, FG 9 1, HI 1 1",
    ],
)
def test_just_within_the_bounds_there_is_a_figure(trades):
    assert str(average(trades).price) == "1.00"
