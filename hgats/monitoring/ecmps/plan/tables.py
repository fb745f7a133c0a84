"""The tables of a draft: each value with where it came from, or else the question that asks it."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from hgats.errors import quoted
from hgats.monitoring.ecmps.plan.records import Place, Row
from hgats.monitoring.plan.reading import BLANK
from hgats.tabular.cells import Unreadable
from hgats.tabular.dates import parse_date
from hgats.tabular.numbers import POINT, parse_number
from hgats.tabular.writing import printable
from hgats.wording import listed

YES_OR_NO: dict[str, object] = {"yes": True, "no": False}


@dataclass(frozen=True)
class Question:
    name: str
    """Such as `CT1.PNG.sampling`. An answer is given under it."""
    text: str
    kind: Literal["choice", "number", "date"]
    choices: Mapping[str, object] = field(default_factory=dict)
    """Each answer, with the value that the plan then has."""
    required: bool = True

    def value_of(self, answer: str) -> object:
        if self.kind == "number":
            return parse_number(answer, POINT)
        if self.kind == "date":
            return parse_date(answer, None)
        if answer.lower() not in self.choices:
            raise Unreadable(f"{quoted(answer)} is not one of {', '.join(self.choices)}")
        return self.choices[answer.lower()]

    @property
    def hint(self) -> str:
        if self.kind == "choice":
            return f"One of {', '.join(map(as_toml, self.choices.values()))}."
        return "A number." if self.kind == "number" else "A date, as YYYY-MM-DD."


@dataclass
class Table:
    header: str
    subject: str
    """What the names of its questions start with."""
    values: dict[str, object] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, header: str, place: Place, subject: str = "") -> "Table":
        table = cls(header, subject or place.id)
        table.put("facility_id", place.key.facility_id, "orisCode")
        table.put("id", place.id, "unitId" if place.is_unit else "stackPipeId")
        return table

    def put(self, key: str, value: object, source: str | Iterable[Row]) -> None:
        self.values[key] = value
        rows = [source] if isinstance(source, str) else map(str, source)
        self.sources[key] = "; ".join(dict.fromkeys(rows))

    def ask(
        self,
        key: str,
        text: str,
        choices: Iterable[str] = (),
        *,
        required: bool = True,
    ) -> None:
        """For one of the choices, or with none, for a number."""
        meanings = dict(choices) if isinstance(choices, Mapping) else {c: c for c in choices}
        name = f"{self.subject}.{key}"
        self.values[key] = Question(
            name, text, "choice" if meanings else "number", meanings, required
        )

    def ask_if_certified(self, what: str) -> None:
        text = f"If {what} were certified before under part 75, on what day?"
        self.values["certified"] = Question(f"{self.subject}.certified", text, "date", {}, False)

    def number(
        self, key: str, found: Sequence[tuple[Row, str]], what: str, *, needed: bool = True
    ) -> None:
        """The one value that these fields of these records have."""
        given = [
            (row, n) for row, name in found if (n := row.node.number_or_none(name)) is not None
        ]
        values = sorted({value for _, value in given})
        if len(values) == 1:
            self.put(key, values[0], (row for row, _ in given))
        elif values:
            self.ask(key, f"What is {what}? The file gives {listed(map(as_toml, values))}.")
        elif needed:
            self.ask(key, f"What is {what}?")

    def lines(self, answers: Mapping[str, object]) -> Iterator[str]:
        yield f"\n[[{self.header}]]"
        for key, value in self.values.items():
            if not isinstance(value, Question):
                yield f"{key} = {as_toml(value)}  {comment(self.sources[key])}"
            elif value.name in answers:
                source = comment(f"Answered: {value.text}")
                yield f"{key} = {as_toml(answers[value.name])}  {source}"
            else:
                line = f'{key} = "{BLANK}"  {comment(f"{value.text} {value.hint}")}'
                yield line if value.required else f"# {line}"


def comment(text: str) -> str:
    return f"# {printable(text)}"


def as_toml(value: object) -> str:
    match value:
        case str() | bool():
            return json.dumps(value, ensure_ascii=False)
        case Decimal():
            return f"{value:f}"
        case dict():
            return f"{{ {', '.join(f'{key} = {as_toml(each)}' for key, each in value.items())} }}"
        case [dict(), *_]:
            return "[\n" + "".join(f"  {as_toml(each)},\n" for each in value) + "]"
        case list():
            return f"[{', '.join(map(as_toml, value))}]"
    return str(value)
