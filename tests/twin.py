"""A NOₓ program of part 97 with mercury's years, States and budgets, so with the same serials."""

from collections import defaultdict

from django.apps import apps

from accounts.models import Participation, Unit
from accounts.rights import OPERATOR
from allowance_tracking.opening import open_holdings
from allowance_tracking.program_changes import add_program
from hgats.ledger.queries import held_blocks, merged
from hgats.program.files import load_program
from hgats.registry import clock
from hgats.registry.scopes import JournalledInProgram, OfProgram
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import world

CODE = "TWIN"
_MERCURY = load_program()
TEXT = f"""
extends = "CSOSG2"
name = "Twin Trading Program"
code = "{CODE}"
phases = [2010]
allocations = {{ initial_due = 2006-10-31, set_aside_percent = {{ 2010 = 5 }} }}
transfers = {{ later_deadlines = {{ 2012 = {{ month = 6, day = 1 }} }} }}
assurance = {{ from_year = 2199 }}
monitoring = {{ first_deadline = 2010-05-01, later_units_from = 2009-11-01 }}
[budgets]
""" + "".join(
    f'{state} = {{ name = "{each.name}", tons = [{_MERCURY.budget(state, 2010)}] }}\n'
    for state, each in _MERCURY.budgets.items()
)


@atomic()
def mirror():
    """Add it to a registry, with all its units, and with the serials that each account holds."""
    now, holdings = clock.now(), defaultdict(list)
    twin = add_program(actor=OPERATOR, text=TEXT, from_year=None, now=now)
    Participation.objects.bulk_create(
        Participation(program_id=twin.id, unit=unit) for unit in Unit.objects.all()
    )
    for (account,), serials in merged(held_blocks(world.first_program()), "account"):
        holdings[account].append(serials)
    open_holdings(actor=OPERATOR, program=twin, holdings=holdings, now=now)
    return twin


def rows():
    """All that the registry has of it."""
    twin = program_named(CODE)
    return {
        model.__name__: list(model.objects.of(twin).order_by("pk").values())
        for model in apps.get_models()
        if issubclass(model, OfProgram | JournalledInProgram)
    }


def tables():
    return {name: table for name, table in world.tables().items() if name.startswith(CODE)}
