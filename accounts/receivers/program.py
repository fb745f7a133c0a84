from collections.abc import Iterator
from datetime import datetime

from accounts import hooks
from accounts.models import Person, Source
from program.parameters import Program


@hooks.program_objections.connect
def objections(*, old: Program, new: Program, now: datetime) -> Iterator[str]:
    used = {*Source.objects.values_list("state"), *Person.objects.values_list("state")}
    for state in sorted({state for (state,) in used if state} - new.budgets.keys()):
        yield f"budgets.{state}: is missing, but it has sources or a permitting authority"
