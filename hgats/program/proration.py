"""Part 97's shares: each to the nearest allowance, then one up or down from the largest.

See §§97.812(a)(12) and 97.912(a)(3)(ii)(B). Part 60's are in `apportionment`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from hgats.program.rounding import round_half_up
from hgats.program.steps import figure

K = TypeVar("K")


@dataclass(frozen=True)
class Proration(Generic[K]):
    """With no `divisor`, the pool was enough for every claim."""

    pool: int
    claims: Mapping[K, int]
    divisor: int | None
    allowances: Mapping[K, int]

    def of(self, key: K) -> int:
        return self.allowances.get(key, 0)

    @property
    def total(self) -> int:
        return sum(self.allowances.values())

    @property
    def left(self) -> int:
        return self.pool - self.total

    def claim_text(self, key: K) -> str:
        asked = f"The claims come to {sum(self.claims.values()):,}"
        if self.divisor is None:
            return f"{asked}, within the {self.pool:,} available, so it gets {self.of(key):,}."
        return f"{asked}, more than the {self.pool:,} available: {self.share_text(key)}"

    def share_text(self, key: K) -> str:
        assert self.divisor, "only a prorated claim has a share"
        exact = Fraction(self.claims[key] * self.pool, self.divisor)
        nearest = round_half_up(exact)
        text = f"{self.claims[key]:,} × {self.pool:,} ÷ {self.divisor:,} = {figure(exact)}"
        text += f", which rounds to {nearest:,}." if exact % 1 else "."
        if change := self.of(key) - nearest:
            text += (
                f" The shares must come to {self.pool:,}, so they are moved by one at a time, "
                f"from the largest on. This one goes {'up' if change > 0 else 'down'} to "
                f"{self.of(key):,}."
            )
        return text


def meet_claims(pool: int, claims: Mapping[K, int]) -> Proration[K]:
    """In full if the pool allows. Equal shares are adjusted in the order of `claims`."""
    claims = {key: claim for key, claim in claims.items() if claim > 0}
    if sum(claims.values()) <= pool:
        return Proration(pool, claims, None, claims)
    return share_out(pool, claims)


def share_out(pool: int, claims: Mapping[K, int], divisor: int = 0) -> Proration[K]:
    """The whole pool, if anyone has a claim. `divisor` counts if it is more than their sum."""
    claims = {key: claim for key, claim in claims.items() if claim > 0}
    divisor = max(divisor, sum(claims.values()))
    shares = {key: round_half_up(Fraction(claim * pool, divisor)) for key, claim in claims.items()}
    if shares:
        # Rounding adds at most a half to a share, so one pass down is enough and stops above 0.
        gap = pool - sum(shares.values())
        passes, extra = divmod(abs(gap), len(shares))
        for place, key in enumerate(sorted(shares, key=lambda key: -shares[key])):
            shares[key] += (passes + (place < extra)) * (1 if gap > 0 else -1)
    return Proration(pool, claims, divisor, shares)
