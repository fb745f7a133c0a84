"""Dividing an amount so that its parts add up to it exactly."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor

Weights = Mapping[str, Fraction]


def divide(whole: int, weights: Weights) -> dict[str, int]:
    """By largest remainders, a tie going to the first key. What weighs nothing has no part.

    A negative amount is divided as its size is, so that giving back undoes a deduction.
    """
    total = sum(weights.values())
    exact = {key: abs(whole) * each / total for key, each in sorted(weights.items()) if each}
    parts = {key: floor(each) for key, each in exact.items()}
    by_remainder = sorted(exact, key=lambda key: parts[key] - exact[key])
    for key in by_remainder[: abs(whole) - sum(parts.values())]:
        parts[key] += 1
    return {key: -part if whole < 0 else part for key, part in parts.items()}


def divide_decimal(whole: Decimal, weights: Weights, *, least_places: int) -> dict[str, Decimal]:
    places = least_places
    while (scaled := Fraction(whole) * 10**places).denominator > 1:
        places += 1
    return {key: Decimal(f"{n}E-{places}") for key, n in divide(int(scaled), weights).items()}


def blend(weighted: Iterable[tuple[Fraction, Weights]]) -> dict[str, Fraction]:
    """The sum of several sets of weights, each times its own."""
    sums: dict[str, Fraction] = defaultdict(Fraction)
    for factor, weights in weighted:
        for key, weight in weights.items():
            sums[key] += factor * weight
    return sums
