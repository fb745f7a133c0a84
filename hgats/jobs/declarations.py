"""What an app declares in its `tasks` module: kinds of job, dated actions, chores, errands."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from inspect import signature
from typing import Any, Concatenate, Generic, ParamSpec, Protocol

from hgats.jobs.models import Job
from hgats.jobs.progress import Reporter

P = ParamSpec("P")


@dataclass(frozen=True, slots=True)
class Run:
    """What a job's function is given first."""

    job: Job
    now: datetime
    progress: Reporter


@dataclass(frozen=True, slots=True)
class Work:
    """A kind of job, by name, and its arguments, which JSON must be able to hold."""

    kind: str
    arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Kind(Generic[P]):
    name: str
    title: str
    function: Callable[Concatenate[Run, P], object]
    is_one_transaction: bool
    result_label: str = "Result"

    def of(self, *args: P.args, **kwargs: P.kwargs) -> Work:
        """The work for these arguments, which a type checker holds against the function's."""
        if args:
            raise TypeError("A job's arguments are given by keyword.")
        return Work(self.name, dict(kwargs))

    def check(self, work: Work) -> None:
        signature(self.function).bind(None, **work.arguments)


@dataclass(frozen=True, slots=True, kw_only=True)
class Occurrence:
    """One date of a dated action. The key names it for good, so leave the instant out of it."""

    key: str
    at: datetime
    title: str
    section: str
    work: Work


class DatedAction(Protocol):
    def __call__(self, *, start: datetime, end: datetime) -> Iterable[Occurrence]: ...


class ChoreFunction(Protocol):
    def __call__(self, *, now: datetime) -> object: ...


@dataclass(frozen=True, slots=True)
class Chore:
    title: str
    function: ChoreFunction


kinds: dict[str, Kind[...]] = {}
dated_actions: list[DatedAction] = []
chores: dict[str, Chore] = {}
errands: dict[str, Callable[[], bool]] = {}


def job(
    name: str, *, title: str, one_transaction: bool = True, result_label: str = "Result"
) -> Callable[[Callable[Concatenate[Run, P], object]], Kind[P]]:
    """Declare a kind of job. What the function returns is kept as the result.

    A number needs a `result_label` that says what it counts.

    Its writes commit together with its being done, so they happen once. With
    `one_transaction=False` it commits its own steps, and must be safe to start again after any.
    """

    def declare(function: Callable[Concatenate[Run, P], object]) -> Kind[P]:
        if name in kinds:
            raise ValueError(f"Two kinds of job are named {name}.")
        kind = Kind(name, title, function, one_transaction, result_label)
        kinds[name] = kind
        return kind

    return declare


def dated(action: DatedAction) -> DatedAction:
    """Declare a function that lists its occurrences from `start` to `end`. More are ignored."""
    dated_actions.append(action)
    return action


def chore(name: str, *, title: str) -> Callable[[ChoreFunction], ChoreFunction]:
    """Declare a function to call at each tick. It must be quick, and harmless to repeat."""

    def declare(function: ChoreFunction) -> ChoreFunction:
        if name in chores:
            raise ValueError(f"Two chores are named {name}.")
        chores[name] = Chore(title, function)
        return function

    return declare


def errand(name: str) -> Callable[[Callable[[], bool]], Callable[[], bool]]:
    """Declare a function that may wait on others, and so is kept out of the tick.

    It runs on `dispatch(RUN_ERRANDS)`, in one runner at a time. It works for a few seconds, and
    says whether more is left: its next round then queues behind the mail and the jobs.
    """

    def declare(function: Callable[[], bool]) -> Callable[[], bool]:
        errands[name] = function
        return function

    return declare
