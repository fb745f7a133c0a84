"""Submitting the results of monitors' tests. The registry judges each itself."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from django.urls import reverse

from accounts.models import Source
from accounts.signing.documents import Document, Signature
from allowance_tracking.certification import hooks
from allowance_tracking.certification.files import save_with
from allowance_tracking.certification.fuel_tests import (
    Test,
    identity,
    is_same,
    misfit,
    read_either,
    verdict_of,
)
from allowance_tracking.certification.models import Application, MonitorTest, ResultsFile
from allowance_tracking.certification.queries.plans import plan_of, revisions_of
from allowance_tracking.certification.queries.programs import has_gases
from allowance_tracking.certification.queries.results import kept_tests, plan_for
from allowance_tracking.certification.queries.standings import require_plan
from allowance_tracking.certification.services.acts import accept, document, officials, tell
from allowance_tracking.certification.systems import PARAMETERS, ROUTINE, TESTS
from allowance_tracking.certification.wording import hour_text
from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.qa import records
from hgats.monitoring.qa.judging import Verdict, has_small_span
from hgats.monitoring.qa.reported import differences
from hgats.pages.formats import number
from hgats.program.digests import hash_of
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.tabular.files import File
from hgats.wording import capital

Result = MonitorTest.Result


class Entry(NamedTuple):
    position: int
    test: Test
    verdict: Verdict
    replaces: MonitorTest | None
    has_small_span: bool

    @property
    def is_exempt(self) -> bool:
        return self.has_small_span and self.test.kind == "linearity"

    @property
    def name(self) -> str:
        test, parameter = self.test, capital(PARAMETERS[self.test.parameter])
        monitor = f"{parameter} at location {test.location}"
        return f"{monitor}, {TESTS[test.kind]}, {hour_text(test.clock)}"

    def __str__(self) -> str:
        was = f" (before: {self.replaces.get_result_display().lower()})" if self.replaces else ""
        return f"{Result(self.verdict.result).label}{was}: {self.name}"


@dataclass(frozen=True)
class Results:
    """A file that has passed its checks. Its entries are the tests that are new or corrected."""

    source: Source
    file: File
    entries: list[Entry]
    warnings: list[str]

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(str(each.verdict.result) for each in self.entries)
        return {result: counts[result] for result in Result.values}

    @property
    def notable(self) -> list[Entry]:
        """All but the daily and weekly tests that passed."""
        return [
            each
            for each in self.entries
            if each.replaces or not (each.verdict.passed and each.test.kind in ROUTINE)
        ]

    @property
    def document(self) -> Document:
        counts = (
            f"{number(n)} {Result(name).label.lower()}" for name, n in self.counts.items() if n
        )
        fields: dict[str, str | list[str]] = {
            "File": self.file.name,
            "SHA-256 of the file": hash_of(self.file.saved),
            "Tests": ", ".join(counts),
        }
        for result in (Result.FAIL, Result.INVALID, Result.PASS):
            found = (e for e in self.notable if e.verdict.result == result and not e.replaces)
            if lines := [each.name for each in found]:
                fields[str(result.label)] = lines
        if corrections := [str(each) for each in self.entries if each.replaces]:
            fields["Corrections"] = corrections
        return document(self.source, "monitor_tests", "Results of monitor tests", fields)


def read_results(*, source: Source, file: File, today: date) -> Results:
    require_plan(source)
    findings, entries = Findings(), []
    holding = revisions_of(source)
    tests = read_either(file, findings, lambda moment: plan_for(holding, moment))
    plans = [plan_of(each) for each in holding]
    known = {identity(test): (row, test) for row, test in kept_tests(source)}
    upheld = Application.objects.filter(source=source).exclude(
        status=Application.Status.DISAPPROVED
    )
    relied_on = set(upheld.values_list("tests", flat=True))
    for position, test in enumerate(tests):
        row, earlier = known.get(identity(test), (None, None))
        if is_same(test, earlier):
            continue
        cause = misfit(test, plans)
        if not cause and test.completed.date() > today:
            cause = "that day has not come yet"
        elif not cause and row and row.pk in relied_on:
            cause = "an application rests on this test as it was submitted, so it can't be changed"
        if cause:
            findings.refuse(Fault(f"{test.title}: {cause}", file=file.name))
        else:
            location = plan_for(holding, test.completed).locations.get(test.key)
            is_small = isinstance(test, records.MonitorTest) and has_small_span(test, location)
            entries.append(Entry(position, test, verdict_of(test), row, is_small))
    findings.raise_faults()
    if not entries:
        cause = "has no test that the registry does not have already"
        raise BadInput([Fault(cause, file=file.name), *findings.warnings])
    warnings = [str(each) for each in findings.warnings]
    if same := len(tests) - len(entries):
        warnings.append(f"Tests left out because the registry has them already: {number(same)}.")
    return Results(source, file, entries, warnings)


@atomic()
def submit_results(
    *, signature: Signature, source: Source, file: File, now: datetime
) -> ResultsFile:
    """A test with the monitor, kind and time of an earlier one corrects it. Both are kept."""
    lock(source.account_id)
    results = read_results(source=source, file=file, today=local_date(now))
    signed, entries = results.document, results.entries
    submission = accept(signature, source, signed, now, tests=len(entries))
    newest = revisions_of(source)[-1]
    kept = ResultsFile(source=source, plan=newest, submission=submission, received_at=now)
    save_with(kept, file)
    corrections = [each for each in entries if each.replaces]
    replaced = [each.replaces for each in entries if each.replaces]
    for row in replaced:
        row.replaced_at = now
    MonitorTest.objects.bulk_update(replaced, ["replaced_at"], batch_size=500)
    MonitorTest.objects.bulk_create(
        MonitorTest(
            source=source,
            file=kept,
            position=position,
            location=test.location,
            parameter=test.parameter,
            kind=test.kind,
            range=test.range or "",
            completed=test.clock,
            result=verdict.result,
            summary=verdict.summary,
            differences=[
                {name: getattr(each, name) for name in ("field", "where", "stated", "computed")}
                for each in differences(test)
            ],
            has_small_span=is_small,
        )
        for position, test, verdict, _, is_small in entries
    )
    first = min(each.test.clock for each in entries)
    hooks.standing_changed(source=source, first_hour=first, now=now)
    if corrections:
        subject = f"Test results corrected: {source.account.name}"
        path = reverse("monitor_tests", args=[source.account_id])
        tell(
            officials(source, with_administrator=has_gases(source)),
            subject,
            "\n".join(map(str, corrections)),
            path,
            now,
        )
    return kept
