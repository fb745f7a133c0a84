from django import template

from hgats.program.parameters import Program
from hgats.wording import counted

register = template.Library()


@register.filter
def season(program: Program) -> str:
    """Words to end a clause with, or none where the whole year counts."""
    year = program.first_control_period
    first, last = (f"{d:%B} {d.day}" for d in (program.first_day(year), program.last_day(year)))
    return f" from {first} to {last}" if program.is_seasonal else ""


@register.simple_tag
def penalty_vintages(program: Program) -> str:
    rule = program.deductions.penalty_vintages
    if rule.earliest is None:
        return f"any vintage up to {_after(rule.latest)}"
    if rule.earliest == rule.latest:
        return _after(rule.latest)
    return f"any vintage from {_after(rule.earliest)} to {_after(rule.latest)}"


def _after(years: int) -> str:
    far = f"{counted(abs(years), 'year')} {'later' if years > 0 else 'earlier'}"
    return {0: "that year", 1: "the next year"}.get(years, far)
