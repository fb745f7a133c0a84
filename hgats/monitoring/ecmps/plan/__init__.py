"""ECMPS monitoring plans, as the draft of a plan. What the files don't say is asked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from functools import cached_property
from pathlib import PurePath

from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.ecmps.plan.arrangement import arranged
from hgats.monitoring.ecmps.plan.records import ALWAYS, HOUR, NEVER, History, read_history
from hgats.monitoring.ecmps.plan.tables import Question, Table, comment
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.reading import BLANK
from hgats.program.digests import hash_of
from hgats.program.obligations import Period
from hgats.tabular.cells import Unreadable
from hgats.tabular.files import File
from hgats.wording import counted, listed

MAX_FILES = 20
MAX_CHANGES = 200
"""Quarters in which a file's records begin or end. Each is worked out."""


@dataclass
class Draft:
    files: Sequence[File]
    quarter: Period | None
    tables: list[Table] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    """The methods that a plan here can't state."""
    history: list[str] = field(default_factory=list)
    """Where the files have other plans for other times."""
    passed_over: list[str] = field(default_factory=list)
    answers: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def questions(self) -> dict[str, Question]:
        values = (value for table in self.tables for value in table.values.values())
        return {value.name: value for value in values if isinstance(value, Question)}

    @property
    def open_questions(self) -> list[Question]:
        return [each for name, each in self.questions.items() if name not in self.answers]

    @property
    def blanks(self) -> list[str]:
        """The names of the questions that must yet be answered."""
        return [each.name for each in self.open_questions if each.required]

    def answered(self, answers: Mapping[str, str]) -> "Draft":
        findings, values = Findings(), {}
        for name, answer in answers.items():
            try:
                if name not in self.questions:
                    raise Unreadable("the draft has no such question")
                values[name] = self.questions[name].value_of(answer.strip())
            except Unreadable as error:
                findings.refuse(Fault(str(error), column=name[:80]))
        findings.raise_faults()
        return replace(self, answers=values)

    @property
    def text(self) -> str:
        """The plan as TOML, with a blank for each question that has no answer."""
        lines = (line for table in self.tables for line in table.lines(self.answers))
        return "\n".join([*map(comment, self._preface()), *lines, ""])

    def as_file(self) -> File:
        return File(f"{PurePath(self.files[0].name).stem[:190]}.toml", self.text.encode())

    def _preface(self) -> Iterator[str]:
        when = f"in force at the end of {self.quarter}" if self.quarter else "that are the latest"
        yield f"A draft for review, from the ECMPS records {when} in:"
        yield from (f"  {PurePath(f.name).name} (SHA-256 {hash_of(f.saved)})" for f in self.files)
        if self.blanks:
            yield f"Replace each {BLANK}. One in a line that starts with # is optional."
        yield from self.history
        yield from self.left_out
        yield from (f"Passed over at {each}" for each in self.passed_over)


def draft_plan(files: Sequence[File], quarter: Period | None = None) -> Draft:
    """One plan from a plant's files, as of the end of that quarter, or else as it last stood."""
    if len(files) > MAX_FILES:
        raise BadInput(f"give at most {MAX_FILES} files")
    draft = Draft(files, quarter)
    seen: dict[LocationKey, File] = {}
    for file in files:
        if not is_json(file):
            raise file.refusal("is not JSON; give one TOML plan, or one or more ECMPS plans")
        history = read_history(file)
        moment = _moment(history, quarter)
        found = arranged(history, moment)
        left_out = list(found.left_out())
        if not found.tables:
            cause = f"has no method in force{f' in {quarter}' if quarter else ''} that is built"
            raise BadInput(Fault(each, file=file.name) for each in [cause, *left_out[:100]])
        for place in (each for each in found.places if each.find("method")):
            if (other := seen.setdefault(place.key, file)) is not file:
                raise file.refusal(f"{place.key} is in {other.name} too")
        draft.tables += found.tables
        draft.left_out += left_out
        draft.passed_over += found.passed_over()
        draft.history += _other_plans(file, history, quarter, found.tables)
    return draft


def whole_plan(file: File, quarter: Period | None = None) -> File:
    """For a reader that can't ask: the plan as TOML, if the file leaves nothing to decide."""
    draft = draft_plan([file], quarter)
    causes = [*draft.left_out, *([] if quarter else draft.history)]
    if lacking := draft.blanks:
        causes.append(f"It doesn't say {listed(lacking[:20])}.")
    if causes:
        lead = (
            "this ECMPS plan needs review. Run `hgats plan FILE.json > plan.toml`, or upload it on "
            "the plant's Monitoring page; fill in the draft, and give that"
        )
        raise BadInput(Fault(cause, file=file.name) for cause in [lead, *causes[:100]])
    return draft.as_file()


def _moment(history: History, quarter: Period | None) -> datetime:
    """The quarter's last hour, or the last with a method if the units were retired by then."""
    ends = (row.last for row in history.rows() if row.section == "method")
    last = max(ends, default=NEVER)
    if quarter is None:
        return last
    first, end = (datetime.combine(day, time()) for day in (quarter.first_day, quarter.last_day))
    return max(first, min(last, end + 23 * HOUR))


def _other_plans(
    file: File, history: History, quarter: Period | None, tables: list[Table]
) -> Iterator[str]:
    starts = (row.start for row in history.rows() if row.start > ALWAYS)
    stops = (row.last + HOUR for row in history.rows() if row.last < NEVER)
    if len(quarters := sorted({*map(Period.of, [*starts, *stops])})) > MAX_CHANGES:
        raise file.refusal(f"its records change in more quarters than the limit of {MAX_CHANGES}")
    begins, name = [], PurePath(file.name).name
    before: list[Table] = []
    for each in quarters:
        now = arranged(history, _moment(history, each)).tables
        begins += [each] if now and now != before else []
        before = now
    if len(begins) > 1:
        yield (
            f"The history of {name} gives {counted(len(begins), 'plan')}, which begin in "
            f"{listed(begins)}. Draft each one whose hours you compute, by its quarter."
        )
    if quarter:
        first = arranged(history, datetime.combine(quarter.first_day, time())).tables
        if first and first != tables:
            yield f"The plan in {name} changed during {quarter}. This is how it ended the quarter."
