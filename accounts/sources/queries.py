"""Where a unit stands with its programs and its exemption."""

from accounts.models import Retirement, Unit, UnitStatement
from accounts.queries.participation import is_subject, programs_of_unit
from hgats.program.parameters import NotInProgram, Program


def binding_programs(unit: Unit) -> list[Program]:
    """Those of its programs that no test of applicability has let it out of."""
    return [each for each in programs_of_unit(unit) if is_subject(each, unit.is_budget_unit)]


def testing_program(unit: Unit) -> Program:
    """The one whose test of applicability decides `is_budget_unit`."""
    for program in programs_of_unit(unit):
        if program.applicability_rule:
            return program
    raise NotInProgram(f"Unit {unit.identifier} is in no program that has a test of applicability.")


def standing_retirement(unit: Unit) -> Retirement | None:
    """The retirement from which the unit has not resumed."""
    return unit.retirements.filter(resumed_on=None).first()


def may_be_voided(statement: UnitStatement) -> bool:
    in_effect = (UnitStatement.Kind.RETIREMENT, UnitStatement.Status.IN_EFFECT)
    if (statement.kind, statement.status) != in_effect:
        return False
    retirement = standing_retirement(statement.unit)
    return retirement is not None and retirement.retired_on == statement.day
