"""What all ECMPS files share: exact numbers, limits, and faults that name their JSON path."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Literal, TypeVar

from hgats.errors import BadInput, Fault, quoted
from hgats.monitoring.clock import FIRST_YEAR, LAST_YEAR
from hgats.monitoring.hours import LocationKey
from hgats.program.identifiers import MAX_FACILITY_ID, MAX_UNIT_ID_LENGTH
from hgats.tabular.cells import Unreadable
from hgats.tabular.dates import parse_date
from hgats.tabular.files import File
from hgats.tabular.numbers import POINT, parse_number
from hgats.tabular.sniffing import is_workbook

T = TypeVar("T")
Content = Literal["plan", "tests", "emissions"]

MAX_VALUES = 10_000_000
"""A location's quarter of hours has about half a million."""
MAX_DEPTH = 20

_NAMES: dict[Content, str] = {
    "plan": "monitoring plan",
    "tests": "file of tests",
    "emissions": "quarterly emissions file",
}
_SECTIONS: dict[Content, tuple[str, ...]] = {
    "emissions": ("hourlyOperatingData", "summaryValueData", "dailyEmissionData"),
    "tests": ("testSummaryData", "certificationEventData", "testExtensionExemptionData"),
    "plan": ("monitoringLocationData", "locations"),
}


@dataclass(frozen=True, slots=True)
class Node:
    """A JSON object and its place. A key in another letter case is the same key.

    A null or an empty text is no value: `text` and the like refuse it, and `text_or_none` and the
    like give None. Each raises `BadInput` for a value of the wrong kind.
    """

    file: str
    path: str
    fields: Mapping[str, tuple[str, Any]] = field(repr=False)
    """By the key in lower case: the key as written, and its value."""

    def __contains__(self, key: str) -> bool:
        return key.lower() in self.fields

    def raw(self, key: str) -> Any:
        value = self.fields.get(key.lower(), (key, None))[1]
        return (value.strip() or None) if isinstance(value, str) else value

    def place(self, key: str = "") -> str:
        written = self.fields.get(key.lower(), (key, None))[0]
        return ".".join(part for part in (self.path, written[:60]) if part)

    def fault(self, cause: str, key: str = "") -> Fault:
        return Fault(cause, None, self.place(key) or None, self.file)

    def refusal(self, cause: str, key: str = "") -> BadInput:
        return BadInput([self.fault(cause, key)])

    def children(self, *keys: str) -> list["Node"]:
        """The objects listed under any of a key's names."""
        found = []
        for key in keys:
            items, place = self.raw(key), self.place(key)
            if items is not None and not isinstance(items, list):
                raise self.refusal("should be a list, in square brackets", key)
            for at, item in enumerate(items or ()):
                if not isinstance(item, dict):
                    cause = "should be an object, in braces"
                    raise BadInput([Fault(cause, None, f"{place}[{at}]", self.file)])
                found.append(Node(self.file, f"{place}[{at}]", item))
        return found

    def sections(self) -> dict[str, int]:
        """Each list that is not empty, by its key as written, with its length."""
        return {key: len(v) for key, v in self.fields.values() if isinstance(v, list) and v}

    def text_or_none(self, key: str) -> str | None:
        value = self.raw(key)
        if value is not None and not isinstance(value, str | Decimal):
            raise self.refusal("should be text", key)
        if value is not None and not str(value).isprintable():
            raise self.refusal(f"{quoted(value)} has a character that can't be printed", key)
        return None if value is None else str(value)

    def code_or_none(self, key: str) -> str | None:
        return (self.text_or_none(key) or "").upper() or None

    def number_or_none(self, key: str) -> Decimal | None:
        if (value := self.raw(key)) is None:
            return None
        if not isinstance(value, str | Decimal):
            raise self.refusal("should be a number", key)
        try:
            return parse_number(str(value), POINT)
        except Unreadable as error:
            raise self.refusal(str(error), key) from None

    def whole_or_none(self, key: str, least: int, most: int) -> int | None:
        value = self.number_or_none(key)
        if value is not None and (value != int(value) or not least <= value <= most):
            raise self.refusal(f"{value} is not a whole number from {least} to {most}", key)
        return None if value is None else int(value)

    def day_or_none(self, key: str) -> date | None:
        if (text := self.text_or_none(key)) is None:
            return None
        try:
            day = parse_date(text.removesuffix("Z"), None)
        except Unreadable as error:
            raise self.refusal(str(error), key) from None
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise self.refusal(f"should be in a year from {FIRST_YEAR} to {LAST_YEAR}", key)
        return day

    def text(self, key: str) -> str:
        return self._given(self.text_or_none(key), key)

    def code(self, key: str) -> str:
        return self._given(self.code_or_none(key), key)

    def choice(self, key: str, meanings: Mapping[str, T]) -> T:
        if (code := self.code(key)) not in meanings:
            raise self.refusal(f"{quoted(code)} is not one of {', '.join(meanings)}", key)
        return meanings[code]

    def number(self, key: str) -> Decimal:
        return self._given(self.number_or_none(key), key)

    def whole(self, key: str, least: int, most: int) -> int:
        return self._given(self.whole_or_none(key, least, most), key)

    def day(self, key: str) -> date:
        return self._given(self.day_or_none(key), key)

    def moment(self, prefix: str) -> datetime:
        """From `endDate`, `endHour` and any `endMinute`, for the prefix `end`."""
        day, hour = self.day(f"{prefix}Date"), self.whole(f"{prefix}Hour", 0, 23)
        return datetime.combine(day, time(hour, self.whole_or_none(f"{prefix}Minute", 0, 59) or 0))

    def _given(self, value: T | None, key: str) -> T:
        if value is None:
            raise self.refusal("is missing", key)
        return value


def is_json(file: File) -> bool:
    """No table and no TOML file starts with a brace."""
    if file.name.lower().endswith(".json"):
        return True
    return not is_workbook(file.content) and file.head().lstrip().startswith("{")


def read_ecmps(file: File, wanted: Content) -> Node:
    """The file's outermost object. Any other kind of ECMPS file is refused by its name."""
    root = _parsed(file)
    found = [kind for kind, keys in _SECTIONS.items() if any(key in root for key in keys)]
    if wanted in found:
        return root
    if found:
        raise file.refusal(f"this is an ECMPS {_NAMES[found[0]]}, not a {_NAMES[wanted]}")
    raise file.refusal(f"this is not an ECMPS {_NAMES[wanted]}: it has no {_SECTIONS[wanted][0]}")


def facility_of(root: Node) -> int:
    return root.whole("orisCode", 1, MAX_FACILITY_ID)


def location_of(facility_id: int, node: Node) -> LocationKey:
    """A record is of a unit, or else of a stack or pipe."""
    unit, stack = node.text_or_none("unitId"), node.text_or_none("stackPipeId")
    if bool(unit) == bool(stack):
        raise node.refusal("should have either a unitId or a stackPipeId")
    if len(name := unit or stack or "") > MAX_UNIT_ID_LENGTH:
        cause = f"is longer than {MAX_UNIT_ID_LENGTH} characters"
        raise node.refusal(cause, "unitId" if unit else "stackPipeId")
    return LocationKey(facility_id, name)


def _parsed(file: File) -> Node:
    def by_lower_case(pairs: list[tuple[str, Any]]) -> dict[str, tuple[str, Any]]:
        fields: dict[str, tuple[str, Any]] = {}
        for pair in pairs:
            first = fields.setdefault(pair[0].lower(), pair)
            if first is not pair and first[1] != pair[1]:
                raise file.refusal(f"an object gives {quoted(pair[0])} twice, with two values")
        return fields

    text, too_deep = file.text(), file.refusal(f"is nested more than {MAX_DEPTH} deep")
    if sum(map(text.count, "[{,")) > MAX_VALUES:
        raise file.refusal(f"has more values than the limit of {MAX_VALUES:,}")
    try:
        value = json.loads(
            text, parse_float=Decimal, parse_int=Decimal, object_pairs_hook=by_lower_case
        )
    except json.JSONDecodeError as error:
        place = f"column {error.colno}"
        raise BadInput([Fault(f"not JSON: {error.msg}", error.lineno, place, file.name)]) from None
    except RecursionError:
        raise too_deep from None
    except ArithmeticError:
        raise file.refusal("has a number with too many digits") from None
    if not isinstance(value, dict):
        raise file.refusal("should be one JSON object, in braces")
    level: list[Any] = [value]
    for _ in range(MAX_DEPTH):
        level = [
            inner
            for outer in level
            for inner in (outer if isinstance(outer, list) else (v for _, v in outer.values()))
            if isinstance(inner, list | dict)
        ]
    if level:
        raise too_deep
    return Node(file.name, "", value)
