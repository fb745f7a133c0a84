"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator

from accounts.models import Person
from accounts.queries.participation import sources_in
from hgats.program.parameters import Program
from hgats.registry.state import programs


def objections(*, old: Program, new: Program) -> Iterator[str]:
    elsewhere = {state for each in programs() if each.id != old.id for state in each.budgets}
    used = set(Person.objects.exclude(state="").values_list("state", flat=True)) - elsewhere
    used.update(sources_in(old).values_list("state", flat=True))
    for state in sorted(used - new.budgets.keys()):
        yield f"budgets.{state}: is missing, but it has sources or a permitting authority"
