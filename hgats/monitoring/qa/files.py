"""Reads a file of tests: TOML, a table, or ECMPS JSON."""

import re
from dataclasses import replace

from pydantic import Field

from hgats.errors import Fault, Findings
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.ecmps.tests import PlanAt, read_ecmps_tests
from hgats.monitoring.plan import Plan
from hgats.monitoring.qa.records import MonitorTest
from hgats.monitoring.qa.table import read_test_table
from hgats.monitoring.toml_files import TOML_LIMITS, read_toml
from hgats.program.validation import Record
from hgats.tabular.files import File
from hgats.tabular.sniffing import is_workbook

_TOML = re.compile(r"^[ \t]*(\[\[?[ \t]*\"?tests?\b|test[ \t]*=)", re.MULTILINE | re.IGNORECASE)


class _File(Record):
    test: list[MonitorTest] = Field(min_length=1)


def read_tests(
    file: File,
    plan: Plan | None = None,
    findings: Findings | None = None,
    *,
    plan_at: PlanAt | None = None,
) -> list[MonitorTest]:
    """In the order of location, parameter and time. Raises `BadInput` with every fault.

    With a plan, a test of a location that is not in it is a fault. Warnings go to `findings`.
    An ECMPS file's IDs are those of the plan, or of whichever `plan_at` gives.
    """
    findings = findings or Findings()
    if is_json(file):
        placed = read_ecmps_tests(file, plan_at or (lambda _: plan), findings)
    else:
        placed = _read_toml(file) if _is_toml(file) else read_test_table(file, findings)
    seen = set()
    for place, test in placed:
        if test.identity in seen:
            findings.refuse(replace(place, cause=f"is there twice: {test.title}"))
        seen.add(test.identity)
        if plan and test.key not in plan.locations:
            findings.refuse(replace(place, cause=f"{test.key} is not in the plan"))
    findings.raise_faults()
    tests = [test for _, test in placed]
    return sorted(tests, key=lambda test: (test.key, test.parameter, test.completed, test.kind))


def _is_toml(file: File) -> bool:
    if is_workbook(file.content):
        return False
    return bool(_TOML.search(file.head())) or file.name.lower().endswith(".toml")


def _read_toml(file: File) -> list[tuple[Fault, MonitorTest]]:
    tests = read_toml(replace(file, limits=TOML_LIMITS), _File).test
    return [(Fault("", None, f"test[{at}]", file.name), test) for at, test in enumerate(tests)]
