"""Where one monitoring system stands, from its plan, applications and notices. No queries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum
from functools import cached_property

from django.urls import reverse

from accounts.models import Person, Source
from allowance_tracking.certification.evidence import Evidence, evidence, without_exempt
from allowance_tracking.certification.models import Application, Decision, MonitorTest
from allowance_tracking.certification.systems import INTEGRITY, System
from hgats.monitoring.clock import END_OF_TIME, clock_hour
from hgats.monitoring.status import MonitorStatus, Spell
from hgats.pages.formats import day
from hgats.program.parameters import Program

Kind = Decision.Kind


class State(Enum):
    UNCERTIFIED = "Not certified", "danger"
    EXEMPT = "Certified under part 75", "success"
    PROVISIONAL = "Provisionally certified", "info"
    CERTIFIED = "Certified", "success"
    DISAPPROVED = "Disapproved", "danger"
    DECERTIFIED = "Decertified", "danger"

    def __init__(self, label: str, tone: str) -> None:
        self.label, self.tone = label, tone


@dataclass
class CertificationStatus:
    """After the source come the fields of `Planned`."""

    source: Source
    system: System
    stated: int | None
    required: Sequence[str]
    units: Sequence[str]
    pollutants: Sequence[str]
    program: Program
    """The first of its units' programs that needs it."""
    today: date
    applications: list[Application] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    tests: list[MonitorTest] = field(default_factory=list)
    """Given only if it needs an application."""
    first_stated: int | None = None
    """The earliest `stated` of the revisions that hold in any quarter. A ruling is on them all."""

    def get_absolute_url(self) -> str:
        return system_url(self.source, self.system)

    @property
    def reviewer(self) -> str:
        return reviewer_of(self.program)

    def is_reviewed_by(self, person: Person) -> bool:
        if self.program.has_permits:
            return person.is_authority and person.state == self.source.state
        return person.is_administrator

    @property
    def ruling(self) -> Decision | None:
        """The authority's last word on the exemption of §60.4171(a)."""
        return self._last(Kind.EXEMPT, Kind.NOT_EXEMPT)

    @property
    def is_rejected(self) -> bool:
        return self.ruling is not None and self.ruling.kind == Kind.NOT_EXEMPT

    @property
    def exempt_from(self) -> int | None:
        return None if self.is_rejected else self.stated

    @property
    def upheld(self) -> list[Application]:
        return [each for each in self.applications if each.status != each.Status.DISAPPROVED]

    @property
    def certified(self) -> int | None:
        """The first hour of its history."""
        hours = [each.provisional for each in self.upheld if not each.is_recertification]
        return min(hours if self.exempt_from is None else [*hours, self.exempt_from], default=None)

    @property
    def open_applications(self) -> list[Application]:
        return [each for each in self.applications if each.is_open_on(self.today)]

    @property
    def loss(self) -> Decision | None:
        """The disapproval or decertification that no later application has made good."""
        unmended = [each for each, spell in self._losses() if spell.end == END_OF_TIME]
        return max(
            unmended, key=lambda each: (not _of_recertification(each), each.pk), default=None
        )

    @property
    def state(self) -> State:
        if self.loss:
            return State.DISAPPROVED if self.loss.application else State.DECERTIFIED
        if self.certified is None:
            return State.UNCERTIFIED
        if self.open_applications:
            return State.PROVISIONAL
        return State.CERTIFIED if self.upheld else State.EXEMPT

    @property
    def awaited(self) -> list[Decision]:
        """The notices and questions that the representative has yet to answer."""
        question = self._last(Kind.QUESTION, Kind.EXEMPT, Kind.NOT_EXEMPT)
        return [
            each
            for each in self.decisions
            if each.answer_by
            and not hasattr(each, "answer")
            and (each.application.is_open_on(self.today) if each.application else each == question)
        ]

    @property
    def answered_question(self) -> Decision | None:
        """A question whose answer the authority has yet to rule on."""
        last = self._last(Kind.QUESTION, Kind.EXEMPT, Kind.NOT_EXEMPT)
        return last if last and hasattr(last, "answer") else None

    @property
    def changed(self) -> int | None:
        """After a disapproved recertification, the change that still needs one."""
        return self.loss.application.changed if self.loss and self.loss.application else None

    @property
    def needs_application(self) -> bool:
        return self.certified is None or self.loss is not None

    @cached_property
    def evidence(self) -> Evidence | None:
        """For the application that it needs, if it needs one."""
        if not self.needs_application:
            return None
        if self.loss is None:
            return evidence(*without_exempt(dict.fromkeys(self.required, 0), self.tests))
        if (lost := self.loss.application) is None:
            again = clock_hour(self.loss.issued_on)
        else:
            again = lost.provisional + 1
        kinds = [test.kind for test in lost.tests.all()] if lost and self.changed else self.required
        needed = dict.fromkeys(kinds, self.changed or 0) | dict.fromkeys(self.loss.repeat, again)
        if self.changed or "linearity" in self.loss.repeat:
            return evidence(needed, self.tests)
        return evidence(*without_exempt(needed, self.tests))

    @property
    def lacking(self) -> list[str]:
        return self.evidence.lacking if self.evidence else []

    def without_converter(self) -> "CertificationStatus":
        """An Hg monitor that has none needs no system integrity check (§75.20(c)(1)(vi))."""
        return replace(self, required=[kind for kind in self.required if kind != INTEGRITY])

    @property
    def may_apply(self) -> bool:
        """At least if the signer states that it has no converter."""
        found = (self.without_converter() if INTEGRITY in self.lacking else self).evidence
        return bool(found and found.tests and not found.lacking)

    @property
    def invalid(self) -> list[Spell]:
        status = self.status()
        return sorted((*status.uncertified, *status.out_of_control))

    def status(self) -> MonitorStatus:
        """A recertification's invalid hours are only missing data (§60.4171(c)(3))."""
        waits = [
            Spell(each.changed, each.provisional, "changed, and not yet recertified", "75.20(b)")
            for each in self.upheld
            if each.changed is not None and each.changed < each.provisional
        ]
        losses = list(self._losses())
        return MonitorStatus(
            certified=END_OF_TIME if self.certified is None else self.certified,
            uncertified=tuple(spell for each, spell in losses if not _of_recertification(each)),
            out_of_control=(
                *waits,
                *(spell for each, spell in losses if _of_recertification(each)),
            ),
        )

    def _losses(self) -> Iterator[tuple[Decision, Spell]]:
        for each in self.decisions:
            lost, when = each.application, day(each.issued_on)
            if each.kind == Kind.DECERTIFICATION:
                start = after = clock_hour(each.issued_on)
                reason, section = f"decertified on {when}", self.program.cite("decertification")
            elif each.kind == Kind.DISAPPROVAL and lost:
                start, after = lost.changed or lost.provisional, lost.provisional + 1
                reason = f"{lost.purpose} disapproved on {when}"
                section = self.program.cite("loss_of_certification")
                section = "75.20(b)(5)" if lost.is_recertification else section
            else:
                continue
            ends = [
                later.provisional
                for later in self.upheld
                if later.provisional >= after
                and (_of_recertification(each) or not later.is_recertification)
            ]
            yield each, Spell(start, min(ends, default=END_OF_TIME), reason, section)

    def _last(self, *kinds: str) -> Decision | None:
        return next((each for each in reversed(self.decisions) if each.kind in kinds), None)


def reviewer_of(program: Program) -> str:
    """Where a program has no permits, the Administrator certifies (§97.831(d)(3))."""
    return "permitting authority" if program.has_permits else "Administrator"


def system_url(source: Source, system: System, page: str = "monitoring_system") -> str:
    return reverse(page, args=[source.account_id, system.key])


def _of_recertification(decision: Decision) -> bool:
    return bool(decision.application and decision.application.is_recertification)
