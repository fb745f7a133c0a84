"""What a certificate of representation states (§60.4113(a)).

An application for a general account states the same of its people (§60.4151(b)(1)(ii)), with an
organization in place of a source and its units.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from hgats.pages.formats import day, state_name
from hgats.program.identifiers import compliance_account_number
from hgats.program.parameters import Program
from hgats.program.validation import Record
from hgats.registry.state import programs

Lines = dict[str, list[str]]


class Designee(Record):
    name: str
    email: str
    address: str
    telephone: str
    fax: str = ""

    def lines(self) -> list[str]:
        numbers = [f"Telephone {self.telephone}", *([f"Fax {self.fax}"] if self.fax else [])]
        return [self.name, self.email, *self.address.splitlines(), *numbers]


class NamedPart(Record):
    program: str
    first_day: date | None = None
    last_day: date | None = None

    def __str__(self) -> str:
        days = {"from": self.first_day, "until": self.last_day}
        known = "".join(f" {word} {day(when)}" for word, when in days.items() if when)
        return f"In {self.program}{known}"


class NamedUnit(Record):
    unit_id: str
    commenced_operation: date | None = None
    commenced_commercial_operation: date | None = None
    programs: tuple[NamedPart, ...] = ()
    """None are named in a registry that runs one."""

    def over(self, known: "NamedUnit") -> "NamedUnit":
        """A date or a program that is left out stays."""
        parts = {part.program: part for part in (*known.programs, *self.programs)}
        given = {name: value for name, value in self if value}
        return known.model_copy(update=given | {"programs": tuple(parts.values())})

    def lines(self) -> list[str]:
        dates = {
            "operation": self.commenced_operation,
            "commercial operation": self.commenced_commercial_operation,
        }
        known = [f"Commenced {what} on {day(when)}" for what, when in dates.items() if when]
        return [*(known or ["No dates given"]), *map(str, self.programs)]


class Interest(Record):
    """Who owns and who operates one unit, or with no unit, the whole. A unit with no list of its
    own has the source's."""

    unit_id: str = ""
    owners: tuple[str, ...] = ()
    operators: tuple[str, ...] = ()


def interest_lines(interests: Iterable[Interest], *, is_source: bool) -> Lines:
    lines = {}
    for each in interests:
        of = f"unit {each.unit_id}" if each.unit_id else "the plant"
        lines[f"Owners of {of}" if is_source else "Ownership interest"] = list(each.owners)
        lines[f"Operators of {of}"] = list(each.operators)
    return {label: names for label, names in lines.items() if names}


class Particulars(Record):
    name: str
    representative: Designee
    alternate: Designee | None = None
    interests: tuple[Interest, ...]

    facility_id: int | None = None
    state: str = ""
    units: tuple[NamedUnit, ...] = ()

    general_account: str | None = None
    """The account whose application this supersedes."""
    organization: str = ""
    organization_type: str = ""

    @property
    def is_source(self) -> bool:
        return self.facility_id is not None

    @property
    def programs(self) -> Sequence[Program]:
        """Those that its units name, or else the registry's first."""
        codes = {part.program for unit in self.units for part in unit.programs}
        return [each for each in programs() if each.code in codes] or programs()[:1]

    @property
    def number(self) -> str | None:
        """A first application has none until it is confirmed."""
        if self.facility_id is None:
            return self.general_account
        return compliance_account_number(self.facility_id)

    def lines(self) -> Lines:
        """Every element, in words."""
        if self.is_source:
            head = {
                "Plant": self.name,
                "Facility ID": str(self.facility_id),
                "State": state_name(self.state),
            }
        else:
            head = {
                "Account name": self.name,
                "Account number": self.general_account or "",
                "Organization": self.organization,
                "Type of organization": self.organization_type,
            }
        return {
            **{label: [text] for label, text in head.items() if text},
            "Representative": self.representative.lines(),
            "Alternate": self.alternate.lines() if self.alternate else ["None"],
            **{f"Unit {unit.unit_id}": unit.lines() for unit in self.units},
            **interest_lines(self.interests, is_source=self.is_source),
        }


class Change(NamedTuple):
    label: str
    before: list[str]
    after: list[str]


def changes_between(before: Lines, after: Lines) -> list[Change]:
    pairs = (Change(key, before.get(key, []), after.get(key, [])) for key in after | before)
    return [pair for pair in pairs if pair.before != pair.after]
