"""The two ways in which hgats says no: the input is malformed, or the rule does not allow it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

MAX_FINDINGS = 200

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class Fault:
    cause: str
    line: int | None = None
    column: str | None = None
    file: str | None = None

    def __post_init__(self) -> None:
        # A name from a file may hold what a terminal would obey, or PostgreSQL refuse to store.
        for name in ("cause", "column", "file"):
            if text := getattr(self, name):
                escaped = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)
                object.__setattr__(self, name, escaped)

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.column]
        return ": ".join([*(part for part in place if part), self.cause])


class BadInput(Exception):
    """The input is malformed, and nothing was changed. Carries every fault that was found."""

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = [Fault(faults)] if isinstance(faults, str) else list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class Findings:
    """Gathers faults, so that all are told at once, and warnings, which stop nothing."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []

    def refuse(self, *faults: Fault) -> None:
        """Note faults. Past `MAX_FINDINGS` there is no use in reading on, so this raises."""
        for fault in faults:
            if len(self.faults) == MAX_FINDINGS:
                more = Fault(f"there are more faults than these {MAX_FINDINGS}")
                raise BadInput([*_in_order(self.faults), more])
            self.faults.append(fault)

    def warn(self, warning: Fault) -> None:
        if len(self.warnings) < MAX_FINDINGS:
            self.warnings.append(warning)
        elif len(self.warnings) == MAX_FINDINGS:
            self.warnings.append(Fault(f"there are more warnings than these {MAX_FINDINGS}"))

    def raise_faults(self) -> None:
        if self.faults:
            raise BadInput(_in_order(self.faults))


def quoted(value: object) -> str:
    """A value from the input, short and harmless enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "…")


def _in_order(faults: list[Fault]) -> list[Fault]:
    files = list(dict.fromkeys(fault.file for fault in faults))
    return sorted(faults, key=lambda fault: (files.index(fault.file), fault.line or 0))


class Refused(Exception):
    """The rule does not allow a well-formed request. The message is fit to show its maker."""


def why_refused(check: Callable[[], object]) -> str:
    """For a page to say in place of a button: the words of the service's own check, if it fails."""
    try:
        check()
    except Refused as refusal:
        return str(refusal)
    return ""


class ReviewOutOfDate(Refused):
    """What a person was shown on a review page is no longer what the act would do."""


class AlreadyDecided(Refused):
    """Somebody else's decision, or an earlier click, came first."""


class InputWarning(UserWarning):
    """Something in the input is suspect or was left out, though a result could be computed."""
