"""What the downloads say, row by row."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from hgats.errors import Fault
from hgats.program.identifiers import COMPLIANCE_ACCOUNT, UnitKey
from hgats.program.serials import SerialRange


class Place(NamedTuple):
    file: str
    line: int

    def fault(self, cause: str) -> Fault:
        return Fault(cause, self.line, file=self.file)

    def seen_from(self, other: "Place") -> str:
        return f"line {self.line}" + f" of {self.file}" * (self.file != other.file)


class Parties(NamedTuple):
    owners: tuple[str, ...] = ()
    operators: tuple[str, ...] = ()


class Holder(NamedTuple):
    number: str
    name: str
    state: str
    parties: Parties
    is_for_surrender: bool = False

    @property
    def facility_id(self) -> int | None:
        return int(self.number[:6]) if COMPLIANCE_ACCOUNT.fullmatch(self.number) else None


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """An account's control period. A figure that is not stated is None."""

    place: Place
    program: str
    holder: Holder
    year: int
    units: tuple[str, ...]
    allocated: int | None
    held: int | None
    banked: int
    """Of those held."""
    emitted: int
    deducted: int | None
    excess: int | None
    carried_over: int | None


@dataclass(frozen=True, slots=True)
class Holding:
    place: Place
    program: str
    holder: Holder
    serials: SerialRange


@dataclass(frozen=True, slots=True, kw_only=True)
class UnitRow:
    place: Place
    holder: Holder
    key: UnitKey
    year: int
    programs: tuple[str, ...]
    commenced: date | None
    burns_coal: bool
    year_retired: int | None


@dataclass
class Downloads:
    results: list[Result] = field(default_factory=list)
    holdings: list[Holding] = field(default_factory=list)
    units: list[UnitRow] = field(default_factory=list)
    """Each unit's latest row."""
    programs: list[str] = field(default_factory=list)
    """Of the results and the holdings, in the order in which the files first name them."""
    warnings: list[Fault] = field(default_factory=list)

    def results_of(self, code: str) -> list[Result]:
        return [each for each in self.results if each.program == code]

    def holdings_of(self, code: str) -> list[Holding]:
        return [each for each in self.holdings if each.program == code]

    def year_of(self, code: str) -> int | None:
        return next((each.year for each in self.results if each.program == code), None)
