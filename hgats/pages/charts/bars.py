"""Bars, upright or lying. Several series stack; negative amounts stack the other way."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from hgats.pages.charts.chart import COLORS, Chart, room_for
from hgats.pages.charts.scale import Scale
from hgats.pages.formats import Amount, number

_WIDEST_BAR = 12
_BAR_SHARE_OF_SLOT = 0.64


class _Piece(NamedTuple):
    color: int
    low: Fraction
    high: Fraction


def _stacked(values: list[Amount | None], colors: list[int]) -> list[_Piece]:
    pieces, below, above = [], Fraction(0), Fraction(0)
    for color, value in zip(colors, values, strict=True):
        if value and value > 0:
            pieces.append(_Piece(color, above, above := above + Fraction(value)))
        elif value:
            pieces.append(_Piece(color, below + Fraction(value), below))
            below += Fraction(value)
    return pieces


def _total(values: list[Any]) -> str:
    known = [value for value in values if value is not None]
    if any(isinstance(value, Fraction) for value in known):
        return number(sum(map(Fraction, known)))
    return number(sum(known, Decimal(0))) if known else ""


@dataclass(frozen=True, kw_only=True)
class BarChart(Chart):
    horizontal: bool = False
    """For long labels, such as names."""
    totals: bool = True
    """Whether upright bars have their sums above them."""

    def drawing(self) -> dict[str, object]:
        colors = [at % COLORS if s.color is None else s.color for at, s in enumerate(self.series)]
        stacks = [_stacked(values, colors) for _, values in self.rows]
        totals = [_total(values) for _, values in self.rows]
        ends = [end for stack in stacks for piece in stack for end in (piece.low, piece.high)]
        legend = [(f"series-{colors[at]}", each.label) for at, each in enumerate(self.series)]
        draw = self._lying if self.horizontal else self._upright
        return {"legend": legend if len(legend) > 1 else [], **draw(stacks, totals, ends)}

    def _upright(
        self, stacks: list[list[_Piece]], totals: list[str], ends: list[Fraction]
    ) -> dict[str, object]:
        scale = Scale(ends)
        width = round(min(_WIDEST_BAR, _BAR_SHARE_OF_SLOT * 100 / len(stacks)), 2)
        room = room_for(totals) if self.totals else None
        return {
            "template": "pages/charts/plot.html",
            "rules": scale.rules(),
            "labels": self.label_marks(),
            "bars": [
                {
                    "color": piece.color,
                    "x": round(self.center(position) - width / 2, 2),
                    "y": scale.from_top(piece.high),
                    "width": width,
                    "height": round(scale.from_top(piece.low) - scale.from_top(piece.high), 2),
                }
                for position, stack in enumerate(stacks)
                for piece in stack
            ],
            "totals": [
                {
                    "x": self.center(position),
                    "y": scale.from_top(max([Fraction(0), *(piece.high for piece in stack)])),
                    "label": totals[position],
                    "room": room,
                }
                for position, stack in enumerate(stacks)
                if room is not None
            ],
        }

    def _lying(
        self, stacks: list[list[_Piece]], totals: list[str], ends: list[Fraction]
    ) -> dict[str, object]:
        low = min([Fraction(0), *ends])
        span = max([Fraction(0), *ends]) - low or 1

        def percent(length: Fraction) -> float:
            return round(float(length / span * 100), 2)

        def marks(stack: list[_Piece]) -> list[tuple[int, float, float]]:
            return [
                (color, percent(start - low), percent(end - start)) for color, start, end in stack
            ]

        return {
            "template": "pages/charts/lying_bars.html",
            "zero": percent(-low),
            "rows": list(zip(self.labels, map(marks, stacks), totals, strict=True)),
        }
