"""One owner's view of the parts. It holds nothing of any other owner's."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from accounts.models import Account
from accounts.representation.shares import UNASSIGNED, owner_slug
from allowance_tracking.owners.parts import Amount, Figure, Parts, added
from hgats.program.obligations import spans


class Row(NamedTuple):
    figure: Figure
    account: Account
    unit_id: str
    what: str
    year: int
    part: Amount
    whole: Amount
    unassigned: Amount


class HeldShare(NamedTuple):
    account: Account
    unit_id: str
    first_day: date
    last_day: date
    percent: Decimal


class Statement(NamedTuple):
    key: str
    name: str
    shares: list[HeldShare]
    rows: list[Row]
    unreported: tuple[str, ...] = ()
    """The units and quarters whose emissions it lacks, in words."""

    @property
    def slug(self) -> str:
        return owner_slug(self.key) if self.key else "unassigned"

    @property
    def totals(self) -> dict[str, Amount]:
        """By the figures' names. `other` is what takes the start to the end."""
        sums = {f.name.lower(): added([r.part for r in self.rows if r.figure is f]) for f in Figure}
        explained = sums["opening"] + sums["allocated"] - sums["deducted"]
        return sums | {"other": sums["closing"] - explained}

    @property
    def accounts(self) -> list[Account]:
        found = {each.account for each in self.shares} | {each.account for each in self.rows}
        return sorted(found, key=str)


def statements(parts: Parts) -> list[Statement]:
    """By name, and last that of the unassigned remainder, if there is one."""
    keys = {key for line in parts.lines for key in line.parts}
    keys |= {key for _, _, spell in parts.shares for key in spell.percents}
    return [_statement(parts, key) for key in sorted(keys, key=lambda key: (not key, key))]


def _statement(parts: Parts, key: str) -> Statement:
    shares: list[HeldShare] = []
    for account, unit_id, spell in parts.shares:
        if amount := spell.percents.get(key):
            share = HeldShare(account, unit_id, spell.first_day, spell.last_day, amount)
            # A sale between two others is none of this owner's business.
            if shares and _runs_on(shares[-1], share):
                share = share._replace(first_day=shares.pop().first_day)
            shares.append(share)
    rows = [
        Row(*line[:-1], line.parts[key], line.whole, line.parts.get(UNASSIGNED, 0))
        for line in parts.lines
        if key in line.parts
    ]
    missing = defaultdict(list)
    for account, unit_id, quarter, keys in parts.unreported:
        if key in keys:
            missing[account, unit_id].append(quarter)
    unreported = (f"{a.name}, unit {unit}: {spans(own)}" for (a, unit), own in missing.items())
    return Statement(key, parts.names.get(key, "Unassigned"), shares, rows, tuple(unreported))


def _runs_on(earlier: HeldShare, later: HeldShare) -> bool:
    is_same = earlier[:2] == later[:2] and earlier.percent == later.percent
    return is_same and (later.first_day - earlier.last_day).days == 1
