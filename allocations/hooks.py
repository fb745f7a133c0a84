from collections.abc import Collection, Iterable

from django.http import HttpRequest

from accounts.overview import Panel
from hgats.program.parameters import Program
from hgats.registry.hooks import Hook


@Hook
def state_panels(
    *, request: HttpRequest, program: Program, states: Collection[str]
) -> Iterable[Panel]:
    """What else a page of these States' allocations shows."""
    return ()
