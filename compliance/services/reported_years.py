"""Starting drafts from the heat input in the quarterly reports, in place of an upload."""

from datetime import datetime

from accounts.rights import Actor, require_authority
from allocations.models import Upload
from allocations.queries.dates import years_text
from allocations.services.uploads import upload_files
from compliance.queries.reported_years import (
    most_baseline_years,
    past_years,
    reported_years,
    unit_data_csv,
)
from hgats.errors import BadInput, Fault, Refused
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.transactions import atomic
from hgats.tabular.files import File
from hgats.wording import counted


class HeatInputUnknown(Refused):
    pass


@atomic()
def start_from_reported_years(
    *,
    actor: Actor,
    program: Program,
    state: str,
    baseline_years: range,
    years: range,
    now: datetime,
) -> Upload:
    """The figures are kept as the upload's file, so a later resubmission changes no draft."""
    require_authority(actor, state)
    rule, first = program.baseline, baseline_years.start
    most = most_baseline_years(program)
    if not 0 < len(baseline_years) <= most:
        cause = f"Give a last baseline year from {first} to {first + most - 1}."
        raise BadInput([Fault(cause, column="last_baseline_year")])
    reported = reported_years(
        program, state, [y for y in baseline_years if y in past_years(program, local_date(now))]
    )
    if absent := sorted(set(baseline_years) - {each.year for each in reported}):
        raise HeatInputUnknown(f"{absent[0]} is not a past year with quarterly reports.")
    for each in reported:
        if each.lacking:
            unit, others = min(each.lacking), len(each.lacking) - 1
            more = f", nor has all that of {counted(others, 'other unit')}" if others else ""
            raise HeatInputUnknown(
                f"The heat input of {unit} has not been reported for {each.lack(unit)} "
                f"{each.year}{more}. Choose other years, or download the file and complete it."
            )
    name = f"reported-{years_text(baseline_years).replace(' ', '-')}.csv"
    is_the_rules = baseline_years == range(rule.first_year, rule.last_year + 1)
    return upload_files(
        actor=actor,
        program=program,
        state=state,
        years=years,
        files=[File(name, unit_data_csv(program, state, reported))],
        baseline_years=None if is_the_rules else baseline_years,
        now=now,
    )
