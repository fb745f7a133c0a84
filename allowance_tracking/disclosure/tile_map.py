"""The States as a grid of equal tiles, so that a small one is as easy to find as a large one."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from hgats.program.rounding import round_half_up

_GRID = """
    AK . . . . . . . . . ME
    WA . . . . WI . . . VT NH
    OR ID MT ND MN IL MI . NY MA .
    NV UT WY SD IA IN OH PA NJ CT RI
    CA UTE CO NE MO KY WV VA MD DE .
    . AZ NM KS AR TN NC SC DC . .
    . NAVAJO . OK LA MS AL GA . . .
    HI . . TX . . . . FL . .
"""
PLACES = {
    code: (row, column)
    for row, line in enumerate(_GRID.strip().splitlines(), 1)
    for column, code in enumerate(line.split(), 1)
    if code != "."
}
_TRIBES = ("NAVAJO", "UTE")
_SHADES = 4


class Tile(NamedTuple):
    code: str
    row: int = 0
    column: int = 0
    name: str = ""
    """Empty for a State outside the program, which is drawn only to give the map its shape."""
    amount: int | None = None
    shade: int = 0

    @property
    def short(self) -> str:
        """At most four characters, which is what a tile holds on a phone."""
        if self.amount is None or self.amount < 1000:
            return "–" if self.amount is None else str(self.amount)
        size, suffix = (10**3, "k") if self.amount < 999_500 else (10**6, "M")
        tenths = round_half_up(Fraction(self.amount * 10, size))
        if tenths < 100:
            return f"{tenths // 10}.{tenths % 10}{suffix}"
        return f"{round_half_up(Fraction(self.amount, size))}{suffix}"


class Band(NamedTuple):
    shade: int
    least: int
    most: int


class TileMap(NamedTuple):
    tiles: list[Tile]
    beside: list[Tile]
    """Those of a program's own that the grid has no place for."""
    bands: list[Band]

    @property
    def by_name(self) -> list[Tile]:
        return sorted((t for t in (*self.tiles, *self.beside) if t.name), key=lambda t: t.name)

    @property
    def has_outsiders(self) -> bool:
        return not all(each.name for each in self.tiles)


def tile_map(names: Mapping[str, str], amounts: Mapping[str, int | None]) -> TileMap:
    """Each shade has about as many of the different amounts as any other."""
    ranked = sorted({each for each in amounts.values() if each})
    shades = {n: -(-rank * _SHADES // len(ranked)) for rank, n in enumerate(ranked, 1)}

    def tile(code: str) -> Tile:
        amount = amounts.get(code)
        row, column = PLACES.get(code, (0, 0))
        return Tile(code, row, column, names.get(code, ""), amount, shades.get(amount or 0, 0))

    groups = {shade: [n for n in ranked if shades[n] == shade] for shade in shades.values()}
    is_drawn = not PLACES.keys().isdisjoint(names)
    return TileMap(
        [tile(code) for code in PLACES if is_drawn and (code in names or code not in _TRIBES)],
        [tile(code) for code in names if code not in PLACES],
        [Band(shade, group[0], group[-1]) for shade, group in groups.items()],
    )
