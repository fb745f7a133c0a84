"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator

from allowance_tracking.assurance.models import Attribution, Determination
from hgats.program.assurance import applies, calculated_by, represented_on
from hgats.program.parameters import Program


def objections(*, old: Program, new: Program) -> Iterator[str]:
    stated = Attribution.objects.of(old).values_list("control_period", flat=True)
    determined = list(Determination.objects.of(old))
    for year in sorted({*stated, *(each.control_period for each in determined)}):
        if not applies(new, year):
            yield f"assurance: it must go on applying to {year}, for which it has been worked on"
            continue
        if represented_on(old, year) != represented_on(new, year):
            yield f"assurance.represented_on: it has decided the groups of {year}"
    for each in determined:
        if applies(new, year := each.control_period):
            before, after = _deciding(old, each), _deciding(new, each)
            for name in before:
                if before[name] != after[name]:
                    yield f"{name}: the assurance determination for {year} rests on it"


def _deciding(program: Program, determination: Determination) -> dict[str, object]:
    year, rule = determination.control_period, program.assurance
    keys = ("ratio", "vintages", "levels_by", "final_by", "deadline")
    return {
        **{f"assurance.{key}": getattr(rule, key) for key in keys},
        "assurance.calculated_by": calculated_by(program, year),
        "table": program.table_rule if rule.levels_by == "main_pool" else None,
        **{
            f"budgets.{state}": (
                program.budget(state, year),
                program.variability_limit(state, year),
            )
            for state in determination.figures
        },
    }
