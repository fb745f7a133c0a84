"""The certified quarters around one, whose readings it is computed with."""

from collections.abc import Callable, Iterator

import polars as pl

from accounts.models import Source
from accounts.queries.participation import programs_of
from allowance_tracking.emissions.computing.passes import GASES
from allowance_tracking.emissions.members import takes_hours
from allowance_tracking.emissions.models import Result
from compliance.queries.reports import is_program_quarter
from hgats.files import stored_content
from hgats.monitoring.clock import END_OF_TIME, hours_of, quarter_of
from hgats.monitoring.files.parquet import from_parquet
from hgats.monitoring.hours import Hours, LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.status import Statuses
from hgats.program.obligations import Period, spans

_READINGS, _WHEN = ("readings", "readings_hash", "fuel_hash"), ("year", "quarter")


class Shelf:
    """Readings by their hash, so that a job that checks many quarters fetches each once."""

    def __init__(self) -> None:
        self._read: dict[str, Hours] = {}

    def readings(self, result: Result) -> Hours:
        if result.readings_hash not in self._read:
            self._read[result.readings_hash] = from_parquet(stored_content(result, "readings"))
        return self._read[result.readings_hash]


class Neighbours:
    def __init__(self, source: Source, period: Period, shelf: Shelf) -> None:
        self._source, self._period, self._shelf = source, period, shelf
        certified = source.results.certified().only("source", "year", "quarter", *_READINGS)
        self._certified = {each.period: each for each in certified}
        self._usable = {at: each for at, each in self._certified.items() if each.readings_hash}
        self.earlier = [each for each in self._usable if each < period]
        self.later: list[Period] = []
        """Only as far as they follow without a gap: an hour past one is no "hour after"."""
        while (period := period.following) in self._usable:
            self.later.append(period)

    def later_until(self, clock: int) -> list[Period]:
        return [period for period in self.later if hours_of(period).start <= clock]

    def with_earlier(self, own: Hours, plan: Plan) -> Hours:
        """A gas that neither this file nor the plan has any more is no longer measured."""

        def gases(key: LocationKey) -> set[str]:
            at = plan.locations.get(key)
            named = (*at.gases, at.diluent) if at else ()
            return {name for name, gas in GASES.items() if name in own[key].schema or gas in named}

        return self._joined(own, self.earlier, gases)

    def with_later(self, readings: Hours) -> Hours:
        """They may end an outage, but bring no gas that was not measured yet."""

        def gases(key: LocationKey) -> set[str]:
            return {name for name in GASES if name in readings[key] and readings[key][name].count()}

        return self._joined(readings, self.later, gases)

    def _joined(
        self, own: Hours, periods: list[Period], gases: Callable[[LocationKey], set[str]]
    ) -> Hours:
        others = [self._shelf.readings(self._usable[period]) for period in periods]
        joined = {}
        for key, frame in own.items():
            unwanted = GASES.keys() - gases(key)
            frames = [each[key].drop(unwanted, strict=False) for each in others if key in each]
            words = (each.cast({pl.Categorical: pl.String}) for each in (frame, *frames))
            joined[key] = pl.concat(words, how="diagonal_relaxed").sort("clock")
        return joined

    def notes(self, joined: Hours, statuses: Statuses) -> Iterator[str]:
        """What the lookback lacks, from the first monitor's certification on."""
        dates = (each.certified for key in joined for each in statuses.get(key, {}).values())
        starts = [quarter_of(at) for at in dates if at is not None and at < END_OF_TIME]
        first = min([*starts, *self.earlier, self._period])
        drafts = {each.period for each in self._source.results.drafts().only("source", *_WHEN)}
        lacking: dict[str, list[Period]] = {}
        period, programs = self._period, programs_of(self._source.account)
        while (period := period.previous) >= first and takes_hours(programs, period):
            is_owed = any(is_program_quarter(each, *period) for each in programs)
            if period not in self._usable and (is_owed or period in drafts):
                why = "no hours"
                if certified := self._certified.get(period):
                    given = "metered fuel" if certified.fuel_hash else "an EPA download"
                    why = f"only {given}, without readings"
                elif period in drafts:
                    why = "hours that are not certified yet"
                lacking.setdefault(why, []).insert(0, period)
        for why, periods in lacking.items():
            has, it = ("has", "it") if len(periods) == 1 else ("have", "them")
            yield (
                f"{spans(periods)} {has} {why}. The lookback and the availability leave {it} "
                "out, as if nothing had operated."
            )
        if self.earlier:
            last = self._shelf.readings(self._usable[self.earlier[-1]])
            had = {name for frame in last.values() for name in frame.columns}
            has_now = {name for frame in joined.values() for name in frame.columns}
            for name in (name for name in GASES if name in had - has_now):
                yield f"{self.earlier[-1]} had {name}. This file has not, so it is left out."
