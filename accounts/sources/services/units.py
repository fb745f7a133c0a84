"""Changing a unit's place in the program. Each change is an event of the history.

`unit_statements` and `permits` decide when a change takes effect.
"""

from dataclasses import replace
from datetime import date

from accounts import hooks
from accounts.models import Retirement, Unit
from accounts.rights import Actor, Right, oversees, require, require_overseer
from accounts.sources.queries import binding_programs, standing_retirement, testing_program
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import day
from hgats.program.standard_requirements import budget_name
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


class CannotRetire(Refused):
    pass


class NotRetired(Refused):
    pass


def require_retired(unit: Unit, on: date | None = None) -> Retirement:
    retirement = standing_retirement(unit)
    if retirement is None:
        raise NotRetired(f"Unit {unit.identifier} is not retired.")
    if on and on < retirement.retired_on:
        raise NotRetired(f"Unit {unit.identifier} retired only on {day(retirement.retired_on)}.")
    return retirement


def check_retirement(unit: Unit, retired_on: date) -> None:
    if not binding_programs(unit):
        name = budget_name(testing_program(unit))
        raise CannotRetire(f"Unit {unit.identifier} is not a {name} unit, so needs no exemption.")
    if standing_retirement(unit):
        raise CannotRetire(f"Unit {unit.identifier} is already retired.")
    starts = [unit.commenced_operation, *unit.retirements.values_list("resumed_on", flat=True)]
    if retired_on < (start := max(filter(None, starts), default=date.min)):
        raise CannotRetire(
            f"Unit {unit.identifier} can't retire before it started, on {day(start)}."
        )


@atomic()
def set_applicability(
    *,
    actor: Actor,
    act: Act,
    unit: Unit,
    is_budget_unit: bool,
    commenced_operation: date | None,
    commenced_commercial_operation: date | None,
) -> None:
    """Only in a program with such a test. A date that is not given stays."""
    _begin(actor, unit)
    testing_program(unit)
    given = {
        "commenced_operation": commenced_operation,
        "commenced_commercial_operation": commenced_commercial_operation,
    }
    dates = {name: when for name, when in given.items() if when}
    Unit.objects.filter(pk=unit.pk).update(is_budget_unit=is_budget_unit, **dates)
    _journal(act, "determine_applicability", unit, is_budget_unit=is_budget_unit, **dates)


@atomic()
def retire_unit(*, actor: Actor, act: Act, unit: Unit, retired_on: date) -> None:
    _begin(actor, unit)
    check_retirement(unit, retired_on)
    Retirement.objects.create(unit=unit, retired_on=retired_on)
    _journal(act, "retire_unit", unit, retired_on=retired_on)


@atomic()
def void_retirement(*, actor: Actor, act: Act, unit: Unit) -> None:
    """Its owners did not prove it (§60.4105(b)(3)), so it is as if it had never been stated."""
    require_overseer(actor, unit.source.state)
    lock(unit.source.account_id)
    require_retired(unit).delete()
    _journal(act, "void_retirement", unit)


@atomic()
def end_exemption(
    *,
    actor: Actor,
    act: Act,
    unit: Unit,
    lost_on: date,
    resumes_on: date | None = None,
    resumed_on: date | None = None,
) -> None:
    """The earliest day of its loss stands (§60.4105(b)(6)). `resumes_on` is only a plan."""
    _begin(actor, unit)
    retirement = require_retired(unit, min(lost_on, resumed_on or lost_on))
    retirement.exemption_lost_on = min(
        filter(None, [lost_on, resumed_on, retirement.exemption_lost_on])
    )
    retirement.resumes_on, retirement.resumed_on = resumes_on or retirement.resumes_on, resumed_on
    retirement.save()
    _journal(
        act, "end_exemption", unit, lost_on=lost_on, resumes_on=resumes_on, resumed_on=resumed_on
    )


def _begin(actor: Actor, unit: Unit) -> None:
    lock(unit.source.account_id)
    if not oversees(actor, unit.source.state):
        require(actor, unit.source.account, Right.SIGN)


def _journal(act: Act, kind: str, unit: Unit, **facts: date | bool | None) -> None:
    details = {"facility_id": unit.source_id, "unit_id": unit.identifier} | {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in facts.items()
        if value is not None
    }
    enter(act=replace(act, kind=kind, account=unit.source.account_id, details=details))
    hooks.unit_changed(source=unit.source, now=act.at)
