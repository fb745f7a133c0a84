"""What a page prints can be typed into any field that asks for the like."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.test import Client
from django.urls import reverse

from accounts.models import Appeal
from accounts.views.account_field import AccountField
from allowance_tracking.commands.options import quarter
from allowance_tracking.disclosure.views.serials import typed_serials
from compliance.views.account_errors import ReversalForm
from hgats.api.shapes import Range
from hgats.pages import fields, formats
from hgats.program.obligations import Period
from hgats.program.serials import SerialRange
from hgats.tabular.kinds import Day, Spelling
from tests import world
from tests.signing import submit, with_password
from transfers.documents import trade_fields
from transfers.orders import Trade
from transfers.views.trade_forms import PriceField

MANY = SerialRange(2010, 1, 1200)


def client_of(person):
    client = Client()
    client.force_login(with_password(person))
    return client


@pytest.mark.parametrize(
    "between", ["..", " .. ", " to ", " TO ", "\u00a0to\u00a0", "–", " - ", "…"]
)
def test_a_range_is_read_however_its_ends_are_joined(between):
    text = f"2010-00000001{between}2010-00001200"
    assert fields.SerialRangesField().clean(text) == [MANY]
    assert Range().to_internal_value(text) == typed_serials(text) == MANY


def test_a_list_may_have_its_counts_and_its_programs_code():
    field = fields.SerialRangesField()
    fields.serials_are_of("CSOSG2", field)
    listed = field.clean(f"csosg2:{MANY} (1,200 allowances) 2011-00000001 (1 allowance)")
    assert listed == [MANY, SerialRange(2011, 1, 1)]
    with pytest.raises(ValidationError, match="is of TXSO2, and not of CSOSG2"):
        field.clean(f"TXSO2:{MANY}")


def test_the_heading_of_a_trace_can_be_searched_for(client, registry):
    desk = world.general()
    world.give(desk, str(MANY))
    heading = "2010-00000001 to 2010-00001200"
    assert f"<h1>{heading}" in client.get(reverse("public_serials"), {"serial": heading}).text
    found = client_of(world.representative(desk)).get(reverse("search"), {"q": heading})
    assert desk.name in found.text


def test_an_account_is_found_as_printed_and_a_reference_in_lower_case(registry):
    station, desk = world.source(10), world.general()
    world.give(desk, str(MANY))
    found = client_of(world.representative(desk)).get(reverse("search"), {"q": str(station)})
    assert [table.count for table in found.context["tables"]] == [1]
    reference = world.transfer(desk, station, str(MANY)).reference
    form = ReversalForm({"reference": reference.lower(), "reason": "A slip"})
    assert form.is_valid()
    assert form.cleaned_data["reference"] == reference


def test_days_numbers_dollars_and_quarters(registry):
    late = world.eastern("2011-03-01T23:59")
    for text in (formats.day(late), formats.instant(late), "3/1/2011", "2011-03-01", "1 mar 2011"):
        assert fields.DateField().clean(text) == date(2011, 3, 1)
    assert Day().parse(formats.instant(late), Spelling()) == date(2011, 3, 1)
    for amount in (Decimal("-1234.5"), Decimal("1234567.125")):
        assert fields.DecimalField(min_value=None).clean(formats.signed(amount)) == amount
    assert fields.WholeNumberField().clean(formats.number(1_234_567)) == 1_234_567
    price = Decimal("1850.0125")
    assert PriceField().clean(trade_fields(Trade(price=price))["Price"]) == price
    assert quarter(str(Period(2010, 4))) == quarter("2010q4") == Period(2010, 4)


@pytest.mark.parametrize(
    "text", ["Station 1", "station 1", "Station 1 (000001FACLTY)", "000001faclty", "1FACLTY", "1"]
)
def test_an_account_is_known_by_its_whole_name_its_number_or_its_facility(registry, text):
    station, _ = world.source(1), world.source(10)
    assert AccountField("Account").clean(text) == station


def test_every_form_that_asks_for_an_account_takes_its_name(registry):
    world.travel_to("2010-06-01")
    station, desk = world.source(10), world.general()
    world.give(desk, str(MANY))
    client = client_of(world.representative(desk))
    for route in ("succession_new", "objection_choose"):
        assert client.post(reverse(route), {"number": "station 10"}).status_code == 302
    plant = client.post(reverse("certificate_new"), {"facility_id": station.number})
    assert plant.url == reverse("certificate_file", args=[10])
    url = reverse("closing_request", args=[desk.number])
    assert f'<option value="{station}">' in client.get(url).text
    submit(client, url, {"transferee": "Station 10"})
    assert world.held_by(station) == [str(MANY)]

    appeal = {"docket": "1", "appellant": "A", "matter": "M", "filed_on": "June 1, 2010"}
    decision = Appeal.wording(next(iter(Appeal.Decision)))[0]
    answers = appeal | {"number": str(station), "decision": decision}
    client_of(world.administrator()).post(reverse("appeal_new"), answers)
    assert Appeal.objects.get().account == station
