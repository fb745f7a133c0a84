"""A calculation's working in plain steps, each with its section, for a terminal or a page."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor

from hgats.tabular.writing import aligned_lines, printable

_PLACES = 4


@dataclass(frozen=True, slots=True)
class Step:
    """Some steps have a table, whose cells are ready to show."""

    title: str
    text: str
    section: str
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()

    @property
    def citation(self) -> str:
        """`60.4142` gets its §; `appendix F §2.1` has its own, and `40 CFR part 97` none."""
        return f"§{self.section}" if re.match("[0-9]+[.]", self.section) else self.section


def figure(amount: Fraction | Decimal | int) -> str:
    """Every digit shown is right: an amount with more is cut short, and ends in an ellipsis."""
    scaled = Fraction(amount) * 10**_PLACES
    whole, part = divmod(floor(scaled), 10**_PLACES)
    text = f"{whole:,}.{part:0{_PLACES}}"
    return f"{text}…" if scaled % 1 else text.rstrip("0").rstrip(".")


def step_lines(title: str, steps: Iterable[Step]) -> Iterator[str]:
    """For a terminal."""
    yield f"{printable(title)}\n{'=' * len(title)}\n"
    for step in steps:
        yield f"{printable(step.title)} ({step.citation})\n"
        text = textwrap.fill(printable(step.text), 96, break_on_hyphens=False)
        yield textwrap.indent(text, "  ") + "\n"
        if step.rows:
            yield from (f"    {line}" for line in aligned_lines(step.columns, step.rows))
    yield "\n"
