"""What all charts share."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import groupby
from math import ceil

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from hgats.pages.charts.scale import Scale
from hgats.pages.formats import Amount

COLORS = 6
"""The stylesheet has this many."""

_CHARACTERS_ON_A_PHONE = 34
_CHARACTERS_WITH_ROOM = 60


@dataclass(frozen=True)
class Series:
    label: str
    values: Sequence[Amount | None]
    """One for each of the chart's labels. None leaves a gap."""
    projected: bool = False
    """On a line chart: dashed, in the color of the series before it."""
    color: int | None = None
    """On a bar chart: one of the `COLORS`, in place of the next."""


@dataclass(frozen=True)
class Chart:
    title: str
    labels: Sequence[object]
    series: Sequence[Series]
    _: KW_ONLY
    axis: str = "Period"
    """What the labels are, such as "Vintage"."""
    description: str = ""
    """The chart's point in a sentence, for those who cannot see it."""
    table: bool = True
    """Turn this off only where the page has the same numbers in a table."""
    numbers: str = "Its numbers are in a table on this page."

    def __post_init__(self) -> None:
        if any(len(series.values) != len(self.labels) for series in self.series):
            raise ValueError(f"Each series of {self.title!r} needs one value for each label.")

    @property
    def rows(self) -> list[tuple[object, list[Amount | None]]]:
        return [
            (label, [series.values[position] for series in self.series])
            for position, label in enumerate(self.labels)
        ]

    def drawing(self) -> dict[str, object]:
        """The template that draws it, and the marks."""
        raise NotImplementedError

    def center(self, position: int) -> float:
        """Of a label's slot, in percent of the width."""
        return round((position + 0.5) / len(self.labels) * 100, 2)

    def runs(self, series: Series, scale: Scale) -> list[list[tuple[float, float]]]:
        """The points, split at each gap."""
        points = (
            None if value is None else (self.center(position), scale.from_top(value))
            for position, value in enumerate(series.values)
        )
        return [list(filter(None, run)) for known, run in groupby(points, key=bool) if known]

    def label_marks(self) -> list[dict[str, object]]:
        """As many labels as fit. The `roomy` ones give way on a narrow screen."""
        needed = len(self.labels) * (max(len(str(label)) for label in self.labels) + 1)
        wide = ceil(needed / _CHARACTERS_WITH_ROOM)
        narrow = wide * ceil(needed / _CHARACTERS_ON_A_PHONE / wide)
        return [
            {"x": self.center(position), "label": label, "roomy": position % narrow}
            for position, label in enumerate(self.labels)
            if position % wide == 0
        ]

    def __html__(self) -> SafeString:
        drawing = self.drawing() if self.labels and self.series else {}
        return SafeString(render_to_string("pages/charts/chart.html", {"chart": self, **drawing}))

    __str__ = __html__


def room_for(texts: Sequence[str]) -> str | None:
    """The class with which texts fit side by side, or None if they never do."""
    needed = len(texts) * (max(map(len, texts)) + 1)
    if needed > _CHARACTERS_WITH_ROOM:
        return None
    return "roomy" if needed > _CHARACTERS_ON_A_PHONE else ""
