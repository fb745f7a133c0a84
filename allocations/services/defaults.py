"""What the Administrator assumes when a State submits nothing (§60.4141(b)(2), (c)(2))."""

from datetime import datetime

from allocations.models import Draft, Pool
from allocations.queries.dates import default_section, due_day, is_overdue
from allocations.queries.defaults import default_of
from allocations.queries.plans import Plans
from allocations.queries.pools import allowances_of, draft_in_force, is_recorded
from allocations.services.drafts import Worked, keep_with_lines
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import day
from hgats.program.apportionment import Apportionment
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.steps import Step, figure
from hgats.program.working import rounding_text


def assume_default(
    *, program: Program, state: str, year: int, pool: Pool, now: datetime
) -> Draft | None:
    """Give the new default, if the pool is overdue and the year before leaves any to repeat.

    An earlier default is replaced if what it was made from has changed since. The caller is
    inside `changing_pools`, which tells people.
    """
    standing = draft_in_force(program, state, year, pool)
    if (
        not (standing.is_default if standing else is_overdue(program, state, year, pool, now))
        or not Plans(program).trades(state, year)
        or is_recorded(program, state, year, pool)
    ):
        return None
    default = default_of(program, state, year, pool)
    if standing:
        if default and allowances_of(standing) == default.repeated.allowances:
            return None
        standing.status = Draft.Status.REPLACED
        standing.save(update_fields=["status"])
    if not default:
        return None
    (previous, repeated), due = default, due_day(program, state, year, pool)
    section = default_section(program, pool)
    draft = Draft(
        program_id=program.id,
        state=state,
        year=year,
        pool=pool,
        method=Draft.Method.DEFAULT,
        status=Draft.Status.SUBMITTED,
        created_at=now,
        submitted_at=now,
    )
    text = f"No submission stands for {day(due)}, so the allocations of {year - 1} are repeated."
    if pool == Pool.SET_ASIDE:
        text += f" A unit in the main pool of {year} gets none."
    if repeated.pool != repeated.total_weight:
        budget = program.budget
        text += (
            f" They came to {figure(repeated.total_weight)}, and become {repeated.pool:,}: they "
            f"are scaled by {budget(state, year):,} ÷ {budget(state, year - 1):,}, as the budget "
            "is, and may not pass what the other pool leaves of it."
        )
    units = [
        Worked(unit, n, [Step("Default", _working(repeated, unit, previous[unit], year), section)])
        for unit, n in repeated.allowances.items()
    ]
    keep_with_lines(draft, [Step("Default", text, section)], units, {})
    details = {"state": state, "vintage": year, "pool": pool.value, "allowances": repeated.pool}
    enter(act=Act(kind="assume_default_allocation", at=now, program=program, details=details))
    return draft


def _working(repeated: Apportionment, unit: UnitKey, before: int, year: int) -> str:
    had = f"The unit had {before:,} for {year - 1}"
    if repeated.pool == repeated.total_weight:
        return f"{had}, and gets the same again."
    return (
        f"{had}: {before:,} × {repeated.pool:,} ÷ {figure(repeated.total_weight)} = "
        f"{figure(repeated.shares[unit].exact)}. {rounding_text(repeated, unit)}"
    )
