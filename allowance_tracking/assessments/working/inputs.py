"""From an assessment's files, by the library calls that the commands make, to its results."""

from typing import NamedTuple

from allowance_tracking.assessments.models import Assessment, KeptFile
from allowance_tracking.assessments.subjects import ROLES, SUBJECTS
from allowance_tracking.assessments.working.limits import write_limits
from allowance_tracking.assessments.working.quarters import from_quarters
from allowance_tracking.certification.queries.plans import plan_of
from allowance_tracking.emissions.sheets import Writer
from allowance_tracking.emissions.sheets.fuels import write_fuels
from hgats.errors import BadInput, Fault, Findings
from hgats.files import stored_content
from hgats.monitoring.fuels.engine import compute_fuels
from hgats.monitoring.limits.assessing import Files, assess
from hgats.monitoring.plan import Plan, read_plan
from hgats.progress import Progress
from hgats.registry.clock import local_date
from hgats.tabular.files import File

_STAGES = 3


class Assessed(NamedTuple):
    outcome: str
    tone: str
    notes: list[str]
    archive: bytes


def assessed(assessment: Assessment, uploads: list[KeptFile], progress: Progress) -> Assessed:
    """Raises `BadInput`."""
    progress(0, _STAGES, "Reading the files")
    files = {
        file.role: File(file.name, stored_content(file), ROLES[file.role].limits)
        for file in uploads
    }
    plan, writer = _plan(assessment, files.pop("plan", None)), Writer()
    progress(1, _STAGES, "Computing")
    if assessment.subject == "fuels":
        days, tests = files.get("days"), files.get("fuel_tests")
        results = compute_fuels(plan, files["flows"], files["samples"], days, tests)
        progress(2, _STAGES, "Writing the working")
        outcome, warnings = write_fuels(writer, results), results.warnings
    else:
        findings = Findings()
        known = (
            from_quarters(assessment.source, plan, findings) if assessment.from_quarters else None
        )
        units = assess(plan, Files(**files), findings, known=known)
        units = [each for each in units if each.subpart.lower() == assessment.subject]
        progress(2, _STAGES, "Writing the working")
        outcome = write_limits(writer, units, local_date(assessment.made_at))
        warnings = findings.warnings
    return Assessed(*outcome, list(dict.fromkeys(map(str, warnings))), writer.finish())


def _plan(assessment: Assessment, own: File | None) -> Plan:
    if own:
        plan, name = read_plan(own), own.name
    else:
        assert assessment.plan
        plan, name = plan_of(assessment.plan), assessment.plan.name
    table, plant = SUBJECTS[assessment.subject].table, assessment.source_id
    keys = [*plan.units, *plan.facilities, *(each.key for each in plan.metered)]
    others = sorted({key.facility_id for key in keys} - {plant})
    causes = [f"facility_id is {other}, but this plant's is {plant}" for other in others[:1]]
    if not getattr(plan, table):
        causes.append(f"has no [[{table}]]")
    if causes:
        raise BadInput(Fault(cause, file=name) for cause in causes)
    return plan
