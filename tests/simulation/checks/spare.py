"""What the position calls spare can go without a penalty. It is tried, and then rolled back."""

from decimal import Decimal

from django.db import transaction

from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from compliance.figures import Figures
from compliance.models import Outcome
from compliance.queries.choosing import ask_for_orders
from compliance.queries.corrections import plan_correction
from compliance.services.corrections import correct_year
from compliance.services.reports import submit_reports
from hgats.registry import clock
from tests import world
from tests.compliance.plants import unit
from tests.simulation.reading import as_ranges
from tests.simulation.scene import DESK, PACE, PLANTS
from tests.simulation.users import url
from transfers.models import Safeguards
from transfers.orders import QuantityOrder
from transfers.queries.transfers import unsettled_transfers
from transfers.services.settling import record_pending_transfer, resume_transfer
from transfers.services.submitting import submit


def try_selling_the_spare(scene):
    year = scene.trading_year
    positions = [scene.positions[account, year] for account in PLANTS.values()]
    sellers = [each for each in positions if each["spare"] and not each["unprojected_units"]]
    if not sellers or year != scene.open_year or None in scene.ounces.values():
        return False
    is_owing = any(
        scene.emitted(each["account"], year - 1) > scene.outcomes[each["account"], year - 1][0]
        for each in sellers
        if scene.outcomes
    )
    scene.note("spare sold before a correction" if is_owing else "spare sold")
    for position in sellers:
        _check_word_is_given(scene, position)
    with transaction.atomic():
        _sell_and_close(scene, sellers, year)
        transaction.set_rollback(True)
    return True


def _check_word_is_given(scene, position):
    """To a plant that would sell what its closed year's correction needs."""
    account = position["account"]
    if position["for_corrections"]:
        older = as_ranges(each for each in scene.held[account] if each[0] < position["year"])
        order = {"from": account, "to": DESK, "serials": older}
        preview = scene.owner[account].send(url("api_preview"), order)
        assert "code" in preview or "have risen" in " ".join(preview["warnings"])


def _sell_and_close(scene, sellers, year):
    Safeguards.objects.all().delete()
    by_operator = {"actor": OPERATOR, "now": clock.now()}
    for transfer in unsettled_transfers(world.first_program()):
        if transfer.stay:
            transfer = resume_transfer(transfer=transfer, reason="Trial", **by_operator)
        if not transfer.is_settled:
            record_pending_transfer(transfer=transfer, **by_operator)
    closed = Outcome.all_programs.filter(account__in=[each["account"] for each in sellers])
    without_a_sale = {each: plan_correction(each) for each in closed}
    for position in sellers:
        _sell(scene, position)
    for outcome, plan in without_a_sale.items():
        if plan.changes_anything:
            which = {"account": outcome.account_id, "year": outcome.control_period}
            correction = correct_year(
                program=world.first_program(), **which, reason="Trial", **by_operator
            )
            assert correction.after.excess == plan.after.excess
    _report_as_projected(scene, year)
    world.run_year(year)
    for position in sellers:
        outcome = Outcome.all_programs.get(account=position["account"], control_period=year)
        assert outcome.excess == 0, position


def _sell(scene, position):
    """The newest vintage first."""
    account, left = position["account"], position["spare"]
    free = [vintage for vintage, _ in scene.held[account] - scene.promised(account)]
    for vintage in range(position["year"], 2009, -1):
        if quantity := min(left, free.count(vintage)):
            asked = QuantityOrder(world.first_program(), account, DESK, vintage, quantity)
            sent = submit(asked, signature=FROM_HISTORY, choose=ask_for_orders, now=clock.now())
            assert sent.status == "recorded"
            left -= quantity
    assert not left


def _report_as_projected(scene, year):
    rest = {}
    for facility, account in PLANTS.items():
        reported = sum(scene.quarters(account, year).values())
        rest[facility] = Decimal(max(0, scene.positions[account, year]["need"] - reported))
    figures = [
        Figures(
            program=world.first_program(),
            unit=unit(*key),
            year=year,
            quarter=quarter,
            quantity=rest.pop(key[0], Decimal(0)),
        )
        for key in PACE
        for quarter in (1, 2, 3, 4)
        if (*key, year, quarter) not in scene.ounces
    ]
    if figures:
        now = max(clock.now(), world.eastern(f"{year + 1}-01-25"))
        submit_reports(signature=FROM_HISTORY, figures=figures, now=now)
